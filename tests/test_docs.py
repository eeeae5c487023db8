"""Every example in the README and the manual runs, and shows what it says."""

import re
import shlex
from pathlib import Path

import pytest
from support import ROOT, all_notes

import meanwise as mw
from meanwise.base.limits import DEFAULTS
from meanwise.studies.study import built_in_studies

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = ROOT / "docs" / "examples.md"


def blocks(page):
    """Each fenced block in order: its kind, the name of the file that it shows, and its text."""
    return re.findall(r"^```(\w+) ?(.*)\n((?s:.*?))^```", page.read_text(encoding="utf-8"), re.M)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.usefixtures("no_figures")
def test_examples(page, run):
    # The page on choosing uses the files that the worked examples make.
    borrowed = blocks(EXAMPLES) if page.name == "choosing.md" else []
    for kind, file, block in [own for own in borrowed if own[0] != "console"] + blocks(page):
        if kind == "console":
            for example in block.split("$ meanwise ")[1:]:
                command, _, shown = example.partition("\n")
                printed = " ".join(run(*shlex.split(command)).split())
                for passage in shown.split("...\n"):
                    assert " ".join(passage.split()) in printed
        elif kind == "python":
            exec(block, {})
        elif kind == "csv":
            Path(file).write_text(block, encoding="utf-8")
        elif kind == "toml":
            Path("study.toml").write_text(block)
            assert mw.simulate("study.toml", replicates=10).rates


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_names_exist(page):
    text = page.read_text(encoding="utf-8")
    for file, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", text):
        target = (page.parent / file if file else page).read_text(encoding="utf-8")
        headings = (
            re.sub(r"[^\w -]", "", line).strip() for line in re.findall("^#+ .*", target, re.M)
        )
        assert anchor in ["", *(heading.lower().replace(" ", "-") for heading in headings)]
    for name in re.findall(r"\bmw\.[\w.]*\w", text):
        eval(name, {"mw": mw})


def test_the_manual_is_complete(run):
    def page(name):
        return (ROOT / "docs" / name).read_text(encoding="utf-8")

    for name in {*mw.__all__, *mw.coda.__all__, *mw.figures.__all__} - {"__version__"}:
        assert re.search(rf"`(mw\.)?{name}[`(]", page("api.md")), name
    for note in all_notes():
        assert f"`{note.code}`" in page("api.md")
    for name, value in DEFAULTS.items():
        assert re.search(rf"`{name}`.*\| {value:,} \|", page("input.md"))
    for name in built_in_studies():
        assert f"`{name}`" in page("studies.md")
        assert name in run("simulate --help")
    assert f"version: {mw.__version__}" in (ROOT / "CITATION.cff").read_text()
