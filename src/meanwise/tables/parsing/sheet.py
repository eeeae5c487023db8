"""Rows of cells, before anything is known of what they mean."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, islice
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit, limit
from meanwise.tables.parsing.cells import FORMULA, MERGED, SHOWN_AS_PERCENT
from meanwise.tables.parsing.lines import Lines

Row = str | list[Any]
"""A line of text that has not been split yet, or its cells."""

_LARGE = 2**20  # Bytes. With fewer, it takes longer to load the kernel than to do without.
_PADDING = ' \t"\xa0'
_QUOTED = re.compile(r'"[^"]*"')
_DECLARED = re.compile(r'"?sep=(.)"?\n')
_WIDE_GAP, _WORD = re.compile(r" *\t[ \t]*| {2,}"), re.compile(r'"((?:[^"]|"")*)"|(\S+)')


@dataclass(frozen=True)
class SkippedRow:
    """A title, a footnote or the like: where it is, how it begins, and the data rows above it."""

    place: str
    text: str
    n_above: int


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with its number in the file."""

    name: str
    rows: Sequence[Row]
    lines: Any  # A sequence or an array of numbers.
    separator: str = ""  # Empty where the rows come split.
    noun: str = "line"
    marks: Mapping[int, Any] = field(default_factory=dict)  # A workbook's own, by line.
    merged: Sequence[tuple[range, range]] = ()  # Lines and columns.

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

    def column(self, j: int) -> list[str]:
        """Cell j of each row of text, or a blank if the row is too short."""
        rows = (
            row.split(self.separator, j + 1)
            if isinstance(row, str) and '"' not in row
            else self.cells(i)
            for i, row in enumerate(self.rows)
        )
        return [cells[j] if j < len(cells) else "" for cells in rows]

    def place(self, i: int) -> str:
        """How a message names row i."""
        return f"{self.noun} {self.lines[i]}"

    def between(self, start: int, end: int, less: Collection[int] = ()) -> "Sheet":
        """These rows alone."""
        if not any(start <= i < end for i in less):
            return replace(self, rows=self.rows[start:end], lines=self.lines[start:end])
        kept = [i for i in range(start, end) if i not in less]
        rows = (
            self.rows[np.array(kept)]
            if isinstance(self.rows, Lines)
            else [self.rows[i] for i in kept]
        )
        return replace(self, rows=rows, lines=[self.lines[i] for i in kept])

    def fill_merged(self) -> None:
        """Give every cell of a merged block its value, if the block begins among these rows."""
        rows: dict[int, Any] = dict(zip(self.lines, self.rows, strict=True)) if self.merged else {}
        for lines, columns in self.merged:
            if lines.start not in rows:
                continue
            value, marks = rows[lines.start][columns.start], self.marks[lines.start][columns.start]
            for line in filter(
                rows.__contains__, range(lines.start, min(lines.stop, self.lines[-1] + 1))
            ):
                for j in columns[1:] if line == lines.start else columns:
                    rows[line][j] = value
                    self.marks[line][j] |= MERGED | (marks & (FORMULA | SHOWN_AS_PERCENT))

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


def _find_separator(head: list[str]) -> str:
    """The separator that the most lines, the header among them, hold equally often."""
    lines = [line for line in head if line.strip()][: 4 + 2**18 // max(1, *map(len, head))]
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


def text_sheet(name: str, text: str | bytes, separator: str | None) -> Sheet:
    """Cut text, or its UTF-8, into rows, finding the separator unless it is given."""
    if len(text) >= _LARGE:
        data = text.encode(errors="replace") if isinstance(text, str) else text
        if sheet := _sheet_of_bytes(name, data, separator):
            return sheet
    return _sheet_of_strings(name, text if isinstance(text, str) else text.decode(), separator)


def _sheet_of_bytes(name: str, data: bytes, separator: str | None) -> Sheet | None:
    """If each row is one line, and the separator is a byte that is no part of a number."""
    if len(data) > limit("CELLS"):  # Every cell takes a byte, so a shorter text has fewer.
        check_limit("CELLS", max(map(data.count, (b"\n", b"\r"))), f"The number of lines in {name}")
    lines = Lines.of(data)
    if declared := _DECLARED.match(f"{lines[0][:9]}\n"):
        separator = separator or declared[1]
    separator = separator or _find_separator(list(lines[:200][lines.starts[:200] < 2**23]))
    if separator not in "\t;|," or lines.leave_a_quote_open():
        return None
    if len(data) > limit("CELLS"):
        check_limit(
            "CELLS", data.count(separator.encode()) + len(lines), f"The number of cells in {name}"
        )
    filled = lines.filled(separator + _PADDING)
    filled[0] &= not declared
    return Sheet(name, lines[filled], np.flatnonzero(filled) + 1, separator)


def _sheet_of_strings(name: str, text: str, separator: str | None) -> Sheet:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if declared := _DECLARED.match(text):
        text, separator = text[declared.end() - 1 :], separator or declared[1]
    large = len(text) > limit("CELLS")  # Every cell takes a character, so a shorter text has fewer.
    check_limit("CELLS", large and text.count("\n"), f"The number of lines in {name}")
    if separator is None:
        separator = _find_separator(text[: 2**23].split("\n", 200)[:200])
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
    if rows and isinstance(rows[0], str):
        filled = [row.lstrip(separator + _PADDING) for row in rows]
    else:
        filled = ["".join(row).strip() for row in rows]
    return Sheet(name, list(compress(rows, filled)), list(compress(lines, filled)), separator)
