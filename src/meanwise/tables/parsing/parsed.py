"""From rows of cells to arrays of numbers and states."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints, Texts
from meanwise.base.errors import InputError, counted
from meanwise.base.limits import check_limit
from meanwise.base.parallel import run_pieces, slices
from meanwise.base.voice import option
from meanwise.tables.parsing import bulk
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.lines import Lines
from meanwise.tables.parsing.sheet import Sheet

_CHUNK_CELLS = 2**18
_SAMPLED_COLUMNS, _NARROW = 500, 16


class ColumnTexts:
    """Column j's text, by ``find(*sources, j)`` when first asked for. It can be pickled."""

    def __init__(self, find: Callable[..., Sequence[str]], *sources: Any) -> None:
        self._find = partial(find, *sources)
        self._found: dict[int, Sequence[str]] = {}

    def __call__(self, j: int) -> Sequence[str]:
        if j not in self._found:
            self._found[j] = self._find(j)
        return self._found[j]


@dataclass
class Parsed:
    """Parsed cells, as (rows, columns), and the way back to their text."""

    numbers: Floats
    codes: Ints
    marks: Ints
    texts: Callable[[int], Sequence[str]]
    notes: list[str]

    @classmethod
    def empty(
        cls,
        rows: int,
        columns: int,
        texts: Callable[[int], Sequence[str]],
        order: Literal["C", "F"] = "C",
    ) -> "Parsed":
        """Room for this many cells."""
        numbers, codes, marks = (
            np.zeros((rows, columns), kind, order) for kind in (np.float64, np.uint8, np.uint16)
        )
        return cls(numbers, codes, marks, texts, [])

    @classmethod
    def blank(cls, rows: int, columns: int, texts: Callable[[int], Sequence[str]]) -> "Parsed":
        """This many cells, all blank."""
        cells = cls.empty(rows, columns, texts)
        cells.numbers[:], cells.codes[:], cells.marks[:] = np.nan, c.MISSING, c.BLANK
        return cells

    def fill(self, where: Any, cells: Texts) -> None:
        """Parse an array of cells into these places."""
        parsed = (own.reshape(cells.shape) for own in c.parse_all(cells.ravel().tolist()))
        self.numbers[where], self.codes[where], self.marks[where] = parsed


def _text_columns(body: Sheet, width: int) -> Flags:
    """Those whose text is likely to be asked for: the first, and any with text in a few rows.

    In a narrow table, which may be a long one, so are those of blanks and whole numbers.
    """
    middle = len(body.rows) // 2
    as_text, has_decimals = np.arange(width) == 0, np.full(width, width > _NARROW)
    for i in range(middle, min(len(body.rows), middle + 1 + 500 // width)):
        for j, cell in enumerate(body.cells(i)[: min(width, _SAMPLED_COLUMNS)]):
            _, state, marks = c.parse(cell)
            as_text[j] |= state == c.TEXT
            has_decimals[j] |= state == c.NUMBER and marks > 0
    return as_text | ~has_decimals


def _rectangle(body: Sheet, rows: Sequence[int], width: int, short: dict[int, int]) -> Texts:
    """These rows' cells, padded to the header's width; `short` records those that needed it."""
    out = np.full((len(rows), width), "", object)
    for place, i in enumerate(rows):
        cells = body.cells(i)
        if any(map(c.as_label, cells[width:])):
            raise InputError(
                f"In {body.name}, {body.place(i)} has {len(cells):,} cells but the header has "
                f"{width:,}. Look for a separator inside a cell, such as a decimal comma, and "
                f"quote that cell; or set {option('separator')} or "
                f"{option('header_row')}."
            )
        if len(cells) < width:
            short[i] = len(cells)
        out[place, : len(cells)] = cells[:width]
    return out


def _column_text(cells: Texts, j: int) -> list[str]:
    return list(map(c.as_label, cells[:, j]))


def _kept_labels(body: Sheet, spellings: list[str], spelt: dict[int, Ints], j: int) -> list[str]:
    """From the cells that were kept as text, or else by splitting the rows again."""
    return bulk.Spelt(spellings, spelt[j]) if j in spelt else c.as_labels(body.column(j))


def parse_rows(body: Sheet, width: int) -> Parsed:
    """Parse the rows of a table whose header has this many cells."""
    n, short = len(body.rows), dict[int, int]()
    check_limit("CELLS", n * width, f"The number of cells in {body.name}")
    if isinstance(body.rows, Lines):
        parsed = _in_bulk(body, body.rows, width, short)
    else:
        cells = _rectangle(body, range(n), width, short)
        parsed = Parsed.empty(n, width, ColumnTexts(_column_text, cells))
        for rows in slices(n, _CHUNK_CELLS // width):
            parsed.fill(rows, cells[rows])
    if body.marks:
        parsed.marks |= np.array([body.marks[line] for line in body.lines])[:, :width]
        parsed.codes[parsed.marks & c.FORMULA > 0] = c.UNCOMPUTED
    _check_short_rows(body, parsed, short)
    return parsed


def _in_bulk(body: Sheet, lines: Lines, width: int, short: dict[int, int]) -> Parsed:
    n, as_text, spellings = len(lines), _text_columns(body, width), list[str]()
    spelt = np.empty((n, as_text.sum()), np.int32, "F")
    by_column = dict(zip(np.flatnonzero(as_text).tolist(), spelt.T, strict=True))
    parsed = Parsed.empty(n, width, ColumnTexts(_kept_labels, body, spellings, by_column))

    def parse(rows: slice) -> tuple[list[str], Ints, Ints]:
        into = parsed.numbers[rows], parsed.codes[rows], parsed.marks[rows]
        return bulk.parse_lines(lines[rows], body.separator, as_text, into)

    # Each piece parses its own spellings, so a narrow table, whose labels repeat, has large ones.
    pieces = slices(n, _CHUNK_CELLS // (width if width > _NARROW else 1))
    for rows, (own, places, left) in zip(pieces, run_pieces(parse, pieces), strict=True):
        irregular = rows.start + left
        cells = _rectangle(body, irregular.tolist(), width, short)
        parsed.fill(irregular, cells)
        labels = cells[:, as_text]
        places[left] = len(own) + np.arange(labels.size).reshape(labels.shape)
        spelt[rows] = len(spellings) + places
        spellings += [*own, *map(c.as_label, labels.ravel())]
    return parsed


def _check_short_rows(body: Sheet, parsed: Parsed, short: dict[int, int]) -> None:
    """A short row is safe only if what it lacks is trailing text: else its cells may have moved."""
    if not short:
        return
    counts = [(parsed.codes == state).sum(axis=0) for state in (c.NUMBER, c.TEXT)]
    numeric = np.flatnonzero(counts[0] > counts[1])
    for i, length in short.items():
        lacks = len(numeric) and length <= numeric[-1]
        moved = (parsed.codes[i, numeric] == c.TEXT).any()
        if (lacks or moved) and (length > 1 or parsed.codes[i, 0] != c.TEXT):
            raise InputError(
                f"In {body.name}, {body.place(i)} has {counted(length, 'cell')} but the header has "
                f"{parsed.codes.shape[1]:,}, so there is no telling which is missing. Complete the "
                "row (an empty cell or NA will do), or remove it."
            )
    first = body.place(next(iter(short)))
    parsed.notes.append(f"Padded {counted(len(short), 'short row')} with blanks, from {first} on.")


def settle_decimals(parsed: Parsed, decimal: str | None, separator: str) -> None:
    """Decide whether "1,234" and "1.234" are thousands: by the column, or else by the file."""
    marks = parsed.marks
    seen = np.bitwise_or.reduce(marks, axis=0)
    everywhere = int(np.bitwise_or.reduce(seen))
    if decimal is not None:
        style = np.full(len(seen), c.POINT if decimal == "." else c.COMMA)
        parsed.codes[marks & (c.COMMA if decimal == "." else c.POINT) > 0] = c.UNCLEAR
    else:
        usual = everywhere & (c.POINT | c.COMMA)
        if not usual and separator != ";" and not everywhere & c.MAYBE_COMMA:
            usual = c.POINT
        style = np.where(seen & (c.POINT | c.COMMA), seen & (c.POINT | c.COMMA), usual)
    for maybe, own in (c.MAYBE_POINT, c.POINT), (c.MAYBE_COMMA, c.COMMA):
        if everywhere & maybe and (style != own).any():
            doubtful, other = marks & maybe > 0, own ^ (c.POINT | c.COMMA)
            # Other columns may hold codes such as 1.2, so they alone never multiply a value by a
            # thousand, unless the separator agrees with them.
            agrees = decimal is not None or separator == ("," if other == c.POINT else ";")
            thousands = doubtful & (style == other) & (agrees | (seen & other > 0))
            parsed.numbers[thousands] = np.round(parsed.numbers[thousands] * 1000)
            parsed.codes[doubtful & (style != own) & ~thousands] = c.UNCLEAR
            if thousands.any() and decimal is None:
                mark = "." if own == c.POINT else ","
                how = option("decimal")
                parsed.notes.append(f"Read '{mark}' as separating thousands ({how} overrides).")


def implied_units(codes: Ints, numbers: Floats, marks: Ints, units: list[str]) -> None:
    """Give a column of percentages or clock times its unit. A bare number in it is suspect."""
    seen = np.bitwise_or.reduce(marks, axis=0)
    for mark, unit in (c.PERCENT, "%"), (c.DURATION, "min"):
        for j in np.flatnonzero(seen & mark):
            if unit != "%" or "%" not in units[j]:
                bare = (codes[:, j] == c.NUMBER) & (marks[:, j] & mark == 0) & (numbers[:, j] != 0)
                codes[bare, j], units[j] = c.MIXED, unit
