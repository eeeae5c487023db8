"""What a result says, apart from how it is shown."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

BRIEF, VERBOSE, PAGE = range(3)
"""A passage is shown always, or with --verbose and on the page, or on the page alone."""


@dataclass(frozen=True)
class Passage:
    """One "answer", "caution", "heading", "text", "list", "table", "code" or "figures"."""

    kind: str
    level: int
    text: str = ""
    rows: Sequence[Sequence[str]] = ()  # A table's header and rows, or a list's items.
    labels: int = 1  # A table's leading columns of text, which align left.
    only_brief: bool = False  # A summary of what the fuller forms say at length.


@dataclass
class Document:
    """Blocks in reading order. All text is plain: each renderer escapes it."""

    title: str
    passages: list[Passage] = field(default_factory=list)

    def add(self, kind: str, text: str, level: int = BRIEF) -> None:
        """A passage of text, unless it is empty."""
        self.passages += [Passage(kind, level, text)] * bool(text or kind == "figures")

    def summary(self, text: str) -> None:
        """Text that only the brief form shows."""
        self.passages.append(Passage("text", BRIEF, text, only_brief=True))

    def opening(self, answer: str, cautions: Iterable[str]) -> None:
        """The answer, and what needs care."""
        self.add("answer", answer)
        for caution in cautions:
            self.add("caution", caution)

    def items(self, lines: Iterable[str], level: int = BRIEF) -> None:
        """A list, unless it is empty."""
        rows = [[line] for line in lines]
        self.passages += [Passage("list", level, rows=rows)] * bool(rows)

    def table(
        self,
        caption: str,
        header: Sequence[Any],
        rows: Iterable[Sequence[Any]],
        level: int = BRIEF,
        labels: int = 1,
        most: int = 200,
    ) -> None:
        """A table of at most so many rows, unless it has none."""
        cells = [list(map(str, row)) for row in rows]
        caption += f" (the first {most} of {len(cells):,}; the JSON has all)" * (len(cells) > most)
        self.passages += [
            Passage("table", level, caption, [list(map(str, header)), *cells[:most]], labels)
        ] * bool(cells)

    def shown(self, level: int) -> list[Passage]:
        """The passages of one form."""
        return [
            passage
            for passage in self.passages
            if passage.level <= level and not (passage.only_brief and level)
        ]


@singledispatch
def describe(result: Any) -> Document:
    """The document of a result. Each kind of result registers its own."""
    raise TypeError(f"No document describes a {type(result).__name__}.")
