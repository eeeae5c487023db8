"""What a command prints and writes."""

import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

import click

from meanwise import kernels
from meanwise.base.errors import InputError
from meanwise.base.files import check_output, explained
from meanwise.base.parallel import Progress
from meanwise.base.paths import as_path
from meanwise.base.text import printable
from meanwise.cli.options import command_line


def fail(*lines: str) -> NoReturn:
    """End with one message and exit status 2."""
    click.echo("Error: " + "\n".join(map(printable, lines)), err=True)
    raise click.exceptions.Exit(2)


@contextmanager
def announce_compiling() -> Iterator[None]:
    """Say, once, why a first run is slow, and whether the next will be."""
    said: set[str] = set()

    def say_once(topic: str, text: str) -> None:
        if topic not in said:
            said.add(topic)
            click.echo(printable(text), err=True)

    def compiling() -> None:
        say_once(
            "compiling",
            "Compiling for this computer. It takes some seconds, and later runs skip it.",
        )

    def unsaved(reason: str) -> None:
        say_once(
            "unsaved",
            f"The next run will compile again, unless NUMBA_CACHE_DIR names a folder with room for "
            f"the code. {reason}",
        )

    kernels.on_compile.append(compiling)
    kernels.on_unsaved.append(unsaved)
    try:
        yield
    finally:
        kernels.on_compile.remove(compiling)
        kernels.on_unsaved.remove(unsaved)


@contextmanager
def advising() -> Iterator[None]:
    """Turn the remedies for absent parts into whole commands."""
    from meanwise.analysis.replacing import AbsentPartsError

    try:
        yield
    except AbsentPartsError as error:
        known = {
            flag for option in click.get_current_context().command.params for flag in option.opts
        }
        usable = [remedy for remedy in error.remedies if set(remedy.flags()) <= known]
        fail(
            error.cause,
            *(
                line
                for r in usable
                for line in (f"- {r.action}:", f"    {command_line(r.flags())}")
            ),
        )


@contextmanager
def progress_bar(label: str, wanted: bool = True) -> Iterator[Progress]:
    """A bar on standard error, on a terminal only."""
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress as Bar

    with Bar(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


def _check_figures(path: str, inputs: Sequence[str]) -> None:
    with explained(f"write figures in {path}"):
        folder = Path(os.path.realpath(as_path(path)))
        images = [name for name in inputs if name.endswith((".png", ".svg", ".pdf"))]
        homes = [Path(os.path.realpath(as_path(name))).parent for name in images]
        if folder.is_file() or folder in homes:
            raise InputError(f"Figures in {path} could overwrite a file. Choose another folder.")


@dataclass(frozen=True)
class Outputs:
    """Where a result goes."""

    as_json: bool
    verbose: bool
    report: str | None = None
    figures: str | None = None
    out: str | None = None

    @classmethod
    def take(cls, given: dict[str, Any], inputs: Sequence[str]) -> "Outputs":
        """Remove these options from those given, and refuse now any that could not be written."""
        outputs = cls(
            **{name: given.pop(name) for name in cls.__dataclass_fields__ if name in given}
        )
        if outputs.report is not None:
            check_output(outputs.report, [*inputs, outputs.out])
        if outputs.out is not None:
            check_output(outputs.out, inputs)
        if outputs.figures is not None:
            _check_figures(outputs.figures, inputs)
        return outputs

    def deliver(self, result: Any) -> None:
        """Write the files, and print the result."""
        if hasattr(result, "command"):
            result = replace(result, command=command_line({"--seed": [str(result.seed)]}))
        if self.out is not None:
            result.to_csv(self.out)
        if self.report is not None:
            result.to_html(self.report)
        if self.figures is not None:
            from meanwise.figures import save

            save(result, self.figures)
        if self.as_json:
            click.echo(json.dumps(result.to_dict(), allow_nan=False))
            return
        from meanwise.report import as_printed

        answer, gap, rest = as_printed(result, self.verbose).partition("\n\n")
        click.echo(click.style(answer, bold=True) + gap + rest)
        for path in filter(None, (self.out, self.report, self.figures)):
            click.echo(f"Wrote {printable(path)}.")
