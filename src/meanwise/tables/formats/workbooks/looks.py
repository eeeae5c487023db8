"""What a sheet shows that its values do not, and putting that into its cells."""

import operator
import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.sheet import Sheet

Place = tuple[int, int]  # Row and column, from 0.

_LITERAL = r'"[^"]*"|\\.'
_SECTION = re.compile(rf"(?:{_LITERAL}|[^;])*")
_NOT_SHOWN = re.compile(rf"({_LITERAL})|\[[^\]]*\]|[_*].")
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d*\.?\d+)\]")
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}


@dataclass
class Looks:
    """Only the number `formats` that `may_mislead` are kept."""

    merged: list[tuple[range, range]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    formats: dict[Place, str] = field(default_factory=dict)
    uncomputed: dict[Place, str] = field(default_factory=dict)  # The formulas.


@dataclass(frozen=True)
class _Section:
    """The part of a number format that applies to some values."""

    condition: re.Match[str] | None
    text: str  # As it is shown, with any digits' placeholders.
    has_digits: bool
    is_percent: bool


@lru_cache(256)
def _sections(code: str) -> list[_Section]:
    sections, at = [], 0
    while at <= len(code) and (found := _SECTION.match(code, at)):
        shown, at = _NOT_SHOWN.sub(lambda own: own[1] or "", found[0]), found.end() + 1
        bare, text = re.sub(_LITERAL, "", shown), re.sub(r'["\\]', "", shown).strip()
        has_digits = re.search("[0#?@]|general", bare, re.IGNORECASE) is not None
        sections.append(_Section(_CONDITION.search(found[0]), text, has_digits, "%" in bare))
    return sections


def _shows_a_limit(section: _Section) -> bool:
    if section.has_digits:
        return section.text.startswith(tuple("<>≤≥"))
    return c.parse(section.text)[1] in (c.BELOW, c.ABOVE)


def may_mislead(code: str) -> bool:
    """Whether a number format shows some value as a percentage, or as beyond a limit."""
    return any(own.is_percent or _shows_a_limit(own) for own in _sections(code))


def _section_for(code: str, value: float) -> _Section | None:
    """With no conditions, the sections are for positive values, negative ones and zero."""
    sections = _sections(code)[:3]
    if not any(own.condition for own in sections):
        place = 0 if value > 0 else 1 if value < 0 else 2
        return sections[place if place < len(sections) else 0]
    for own in sections:
        if not own.condition or _RELATIONS[own.condition[1]](value, float(own.condition[2])):
            return own
    return None


def _as_shown(code: str, cell: Any) -> tuple[Any, int]:
    """The cell, as text if it shows a limit; and its marks."""
    section = _section_for(code, cell) if type(cell) in (int, float) else None
    if section is None:
        return cell, 0
    if _shows_a_limit(section):
        cell = f"{section.text[0]}{c.as_label(abs(cell))}" if section.has_digits else section.text
    return cell, c.SHOWN_AS_PERCENT if section.is_percent else 0


def _letters(column: int) -> str:
    """A for 0, and AA for 26."""
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def sheet_as_it_looks(name: str, rows: list[list[Any]], corner: Place, looks: Looks) -> Sheet:
    """Of the `rows` of values, which begin at the `corner`."""
    top, left = corner
    width = len(rows[0]) if rows else 0
    formulas = {
        (i - top, j - left): text
        for (i, j), text in looks.uncomputed.items()
        if i >= top and 0 <= j - left < width
    }
    height = max([len(rows), *(i + 1 for i, _ in formulas)])
    rows = rows + [[""] * width for _ in range(height - len(rows))]
    marks = np.zeros((height, width), np.uint16)
    for span in looks.hidden_rows:
        marks[max(0, span.start - top) : max(0, span.stop - top)] |= c.HIDDEN_ROW
    for span in looks.hidden_columns:
        marks[:, max(0, span.start - left) : max(0, span.stop - left)] |= c.HIDDEN_COLUMN
    for (i, j), code in looks.formats.items():
        if 0 <= i - top < height and 0 <= j - left < width:
            rows[i - top][j - left], mark = _as_shown(code, rows[i - top][j - left])
            marks[i - top, j - left] |= mark
    for (i, j), text in formulas.items():
        rows[i][j] = f"{_letters(left + j)}{top + i + 1}={text}"
        marks[i, j] |= c.FORMULA
    kept = [i for i, row in enumerate(rows) if any(str(cell).strip() for cell in row)]
    merged = [
        (
            range(down.start + 1, down.stop + 1),
            range(across.start - left, min(across.stop - left, width)),
        )
        for down, across in looks.merged
        if 0 <= across.start - left < width
    ]
    lines = [top + i + 1 for i in kept]
    by_line = dict(zip(lines, marks[kept], strict=True)) if marks.any() or merged else {}
    return Sheet(name, [rows[i] for i in kept], lines, noun="row", marks=by_line, merged=merged)
