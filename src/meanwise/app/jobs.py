"""What a worker does: an analysis, or a file to download. A fault is returned as a message."""

import pickle
import shutil
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from meanwise.analysis.compare.compare import run_comparison
from meanwise.analysis.power.power import run_power
from meanwise.analysis.scan.scan import run_scan
from meanwise.app.choices import TABLE, Choices
from meanwise.app.downloads import DOWNLOADS, REPORT, Answer
from meanwise.app.messages import Message, PageVoice
from meanwise.base.files import write_whole
from meanwise.base.stages import listening
from meanwise.base.voice import speaking
from meanwise.figures import save
from meanwise.report.table_files import write_tables

Tell = Callable[..., None]
"""Takes the name of a stage; and how much is done, of how much, if that can be counted."""

_RESULT = "result.pickle"
_ANALYSES: dict[str, tuple[Callable[..., Any], str]] = {  # With the work that each counts.
    "compare": (run_comparison, "Checking the size"),
    "scan": (lambda table, spec: run_scan([table], spec), "Scanning"),
    "power": (run_power, "Simulating"),
}


def analyse(choices: Choices, folder: Path, tell: Tell) -> Answer | Message:
    """Leave the report in the folder, and the result beside it for the other downloads."""
    with speaking(voice := PageVoice(choices)), listening(tell):
        try:
            return _analyse(choices, folder, tell, voice)
        except Exception as error:
            return voice.of_error(error)


def _analyse(choices: Choices, folder: Path, tell: Tell, voice: PageVoice) -> Answer:
    run, counted_stage = _ANALYSES[choices.command]
    tell(f"Reading {choices.files[TABLE].name}")
    table = choices.table()
    tell("Checking the rows and columns")
    result = run(table, replace(choices.spec(), progress=partial(tell, counted_stage)))
    named = getattr(result, "_named", {}) | {"rng": result.seed}
    result = replace(result, command=choices.command_line(named))
    tell("Writing the report")
    result.to_html(folder / REPORT)
    write_whole(folder / _RESULT, pickle.dumps(result))
    sentences = result.answer, *getattr(result, "findings", ())
    said = [*map(voice.of_note, result.notes), *map(voice.message, sentences)]
    suggestions = [message for message in said if message.names_an_option]
    return Answer(result.command, choices.python_call(named), suggestions)


def export(choices: Choices, folder: Path, name: str, tell: Tell) -> Message | None:
    """Write one of the `DOWNLOADS` beside the report."""
    with speaking(voice := PageVoice(choices)), listening(tell):
        try:
            result, path = pickle.loads((folder / _RESULT).read_bytes()), folder / name
            write = save if DOWNLOADS[name].of_figures else write_tables
            if path.suffix == ".zip":
                shutil.rmtree(contents := path.with_suffix(""), ignore_errors=True)
                write(result, contents)
                shutil.make_archive(str(contents), "zip", contents)
            else:
                write(result, path)
        except Exception as error:
            return voice.of_error(error)
    return None


JOBS: dict[str, Callable[..., Any]] = {"analyse": analyse, "export": export}
