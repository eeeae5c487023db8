"""What a finished run gives: the files to download, and the way to repeat it."""

from dataclasses import dataclass

from meanwise.app.messages import Message

REPORT = "report.html"


@dataclass(frozen=True)
class Download:
    """It is of the figures, or else of the tables."""

    label: str
    of_figures: bool = False


DOWNLOADS = {
    "figures.zip": Download("Figures (PNG, SVG, PDF)", of_figures=True),
    "tables.xlsx": Download("Tables (Excel)"),
    "tables.zip": Download("Tables (CSV)"),
}
"""By their files' names. Each is made when it is first asked for."""


@dataclass(frozen=True)
class Answer:
    """The command and the Python that repeat an analysis, and what its result suggests to try."""

    command: str
    call: str
    suggestions: list[Message]
