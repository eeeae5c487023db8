"""Rows of cells, before anything is known of what they mean."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit, limit

Row = str | list[Any]
"""A line of text that has not been split yet, or its cells."""

_QUOTED = re.compile(r'"[^"]*"')
_WIDE_GAP, _WORD = re.compile(r" *\t[ \t]*| {2,}"), re.compile(r'"((?:[^"]|"")*)"|(\S+)')


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its number in the file."""

    name: str
    rows: Sequence[Row]
    lines: Sequence[int]
    separator: str = ""  # Empty where the rows come split.
    noun: str = "line"

    def cells(self, i: int) -> list[Any]:
        """Row i, split."""
        row = self.rows[i]
        if not isinstance(row, str):
            return row
        if '"' not in row:
            return row.split(self.separator)
        try:
            return next(csv.reader([row], delimiter=self.separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"Cannot read {self.place(i)} of {self.name}: {error}.") from None

    def place(self, i: int) -> str:
        """How a message names row i."""
        return f"{self.noun} {self.lines[i]}"

    def take(self, kept: Any) -> "Sheet":
        """These rows alone."""
        return replace(self, rows=[self.rows[i] for i in kept], lines=[self.lines[i] for i in kept])

    def head(self, start: int = 0) -> range:
        """Enough rows to tell the layout from, however long they are."""
        longest = max(map(len, self.rows[start : start + 200]), default=1)
        return range(start, min(len(self.rows), start + max(6, min(200, 400_000 // longest))))


def _agreement(counts: list[int]) -> tuple[int, int]:
    """How many lines share the commonest count other than zero, and the first of them."""
    tally = Counter(count for count in counts if count)
    if not tally:
        return 0, 0
    count = max(tally, key=lambda count: (tally[count], count))
    return tally[count], counts.index(count)


def _find_separator(lines: list[str]) -> str:
    """The separator that the most lines, the header among them, hold equally often."""
    lines = [_QUOTED.sub("q", line) for line in lines]
    scores = {mark: _agreement([line.count(mark) for line in lines]) for mark in "\t;|,"}
    best = max(scores, key=lambda mark: scores[mark][0])
    if best == "," and scores[";"][0] + scores["\t"][0]:
        # Decimal commas can agree by chance, but unlike separators they are not in the header.
        other = ";" if scores[";"][0] > scores["\t"][0] else "\t"
        if scores[other][1] < scores[best][1] and 2 * scores[other][0] > scores[best][0]:
            best = other
    spaces = {
        "  ": _agreement([len(_WIDE_GAP.split(line.strip())) - 1 for line in lines]),
        " ": _agreement([len(line.split()) - 1 for line in lines]),
    }
    gap = max(spaces, key=lambda mark: spaces[mark][0])
    agreed, first = spaces[gap]
    if agreed > scores[best][0] and (best not in lines[first] or 2 * scores[best][0] < agreed):
        return gap
    return best


def _split_spaces(line: str, separator: str) -> list[str]:
    if separator == "  " and '"' not in line:
        return _WIDE_GAP.split(line.strip())
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def _split_records(name: str, text: str, separator: str) -> tuple[list[Row], list[int]]:
    """For text in which a quoted cell may run over several lines."""
    reader = csv.reader(io.StringIO(text + "\n\0\n"), delimiter=separator, skipinitialspace=True)
    rows: list[Row] = []
    lines = [1]
    try:
        for row in reader:
            # Two stray quotes would swallow the rows between them, and nothing else would show it.
            if any("\n" in cell and cell.count(separator) >= max(2, len(row) - 1) for cell in row):
                break
            rows.append(row)
            lines.append(reader.line_num + 1)
    except csv.Error:
        lines.append(0)
    if not rows or rows[-1] != ["\0"]:
        line = lines[-2] if not lines[-1] or (rows and "\0" in rows[-1][-1]) else lines[-1]
        raise InputError(
            f"A quotation mark on line {line} of {name} is not closed where its cell ends."
        )
    return rows[:-1], lines


def text_sheet(name: str, text: str, separator: str | None) -> Sheet:
    """Cut text into rows, finding the separator unless it is given."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := re.match(r'"?sep=(.)"?\n', text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    large = len(text) > limit("CELLS")  # Every cell takes a character, so a shorter text has fewer.
    check_limit("CELLS", large and text.count("\n"), f"The number of lines in {name}")
    if separator is None:
        head = text[: 2**23].split("\n", 200)[:200]
        separator = _find_separator(
            [line for line in head if line.strip()][: 4 + 2**18 // max(1, *map(len, head))]
        )
    if large:
        count = text.count(separator)
        if not separator.strip(" "):
            count = sum(1 for _ in islice(_WORD.finditer(text), limit("CELLS") + 1))
        last_cells = 0 if separator == " " else text.count("\n")
        check_limit("CELLS", count + last_cells, f"The number of cells in {name}")
    rows: list[Any] = text.split("\n")
    lines: Any = range(1, len(rows) + 1)
    if separator.strip(" ") == "":
        rows, separator = [_split_spaces(row, separator) for row in rows], ""
    elif '"' in text and any(row.count('"') % 2 for row in rows):
        rows, lines = _split_records(name, text, separator)
    blank = separator + ' \t"\xa0'
    kept = [
        i
        for i, row in enumerate(rows)
        if (row.lstrip(blank) if isinstance(row, str) else "".join(row).strip())
    ]
    return Sheet(name, [rows[i] for i in kept], [lines[i] for i in kept], separator)
