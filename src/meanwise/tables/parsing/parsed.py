"""From rows of cells to arrays of numbers and states."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.errors import InputError, counted
from meanwise.base.limits import check_limit
from meanwise.base.parallel import spans
from meanwise.base.voice import reading_option
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.sheet import Sheet

_CHUNK_CELLS = 2**15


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
    def empty(cls, rows: int, columns: int, texts: Callable[[int], Sequence[str]]) -> "Parsed":
        """Room for this many cells."""
        codes, marks = np.zeros((2, rows, columns), np.uint8)
        return cls(np.empty((rows, columns)), codes, marks, texts, [])

    def fill(self, where: Any, cells: Texts) -> None:
        """Parse an array of cells into these places."""
        flat = cells.ravel().tolist()
        if c.are_names(flat):
            self.numbers[where], self.codes[where] = np.nan, c.TEXT
            return
        parsed = np.array(list(map(c.parse, flat)), float).reshape(*cells.shape, 3)
        self.numbers[where], self.codes[where], self.marks[where] = np.moveaxis(parsed, -1, 0)


def plain_columns(body: Sheet, width: int) -> Any:
    """The columns that look like plain numbers; None unless their point is plainly a decimal."""
    middle = len(body.rows) // 2
    sample = [body.cells(i) for i in range(middle, min(len(body.rows), middle + 1 + 500 // width))]
    if any(len(cells) != width for cells in sample):
        return None
    marks = {c.parse(cell)[2] for cells in sample for cell in cells[:2000]}
    if marks & {c.COMMA, c.MAYBE_COMMA} or (
        c.POINT not in marks and (c.MAYBE_POINT in marks or body.separator == ";")
    ):
        return None

    def is_number(cell: str) -> bool:
        try:
            return float(cell) is not None
        except ValueError:
            return c.parse(cell)[1] == c.MISSING

    plain: Any = np.array([list(map(is_number, cells)) for cells in sample]).all(axis=0)
    plain[0] = False  # The first column is often wanted as text.
    return plain


def _load_plain(
    lines: Sequence[Any], separator: str, plain: Any, parsed: Parsed, rows: slice, text: Texts
) -> bool:
    """Read lines with NumPy's parser, if each has the right width and the numbers expected."""
    ends = [0, *(np.flatnonzero(np.diff(plain)) + 1).tolist(), len(plain)]
    runs = [slice(a, b) for a, b in itertools.pairwise(ends)]
    layout = [
        (f"f{run.start}", "f8" if plain[run.start] else "O", (run.stop - run.start,))
        for run in runs
    ]
    if not isinstance(lines[0], str) or any(
        '"' in line and f'{separator} "' in line for line in lines
    ):
        return False
    try:
        found = np.loadtxt(
            lines, layout, comments=None, delimiter=separator, quotechar='"', ndmin=1
        )
    except ValueError:
        return False
    numbers = [(run, found[f"f{run.start}"]) for run in runs if plain[run.start]]
    if len(found) != len(lines) or not all(np.isfinite(values).all() for _, values in numbers):
        return False
    for run, values in numbers:
        parsed.numbers[rows, run] = values
    text[rows] = np.hstack([found[f"f{run.start}"] for run in runs if not plain[run.start]])
    return True


def _rectangle(body: Sheet, rows: range, width: int, short: dict[int, int]) -> Texts:
    """These rows' cells, padded to the header's width; `short` records those that needed it."""
    out = np.full((len(rows), width), "", object)
    for place, i in enumerate(rows):
        cells = body.cells(i)
        if any(map(c.as_label, cells[width:])):
            raise InputError(
                f"In {body.name}, {body.place(i)} has {len(cells):,} cells but the header has "
                f"{width:,}. Look for a separator inside a cell, such as a decimal comma, and "
                f"quote that cell; or set {reading_option('separator')} or "
                f"{reading_option('header_row')}."
            )
        if len(cells) < width:
            short[i] = len(cells)
        out[place, : len(cells)] = cells[:width]
    return out


def _column_text(body: Sheet, kept: Texts, places: dict[int, int], j: int) -> list[str]:
    """From the cells that were kept as text, or else by splitting the rows again."""
    if j in places:
        return list(map(c.as_label, kept[:, places[j]]))
    return [c.as_label("".join(body.cells(i)[j : j + 1])) for i in range(len(kept))]


def parse_rows(body: Sheet, width: int, decimal: str | None) -> Parsed:
    """Parse the rows of a table whose header has this many cells."""
    n, short = len(body.rows), dict[int, int]()
    worth_it = body.separator and n * width >= _CHUNK_CELLS and decimal != ","
    plain = plain_columns(body, width) if worth_it else None
    check_limit("CELLS", n * width, f"The number of cells in {body.name}")
    kept = np.arange(width) if plain is None else np.flatnonzero(~plain)
    text = np.empty((n, len(kept)), object)
    places = {j: place for place, j in enumerate(kept.tolist())}

    parsed = Parsed.empty(n, width, ColumnTexts(_column_text, body, text, places))
    for span in spans(n, _CHUNK_CELLS // width):
        rows = slice(span.start, span.stop)
        if plain is not None and _load_plain(
            body.rows[rows], body.separator, plain, parsed, rows, text
        ):
            parsed.fill((rows, kept), text[rows])
        else:
            cells = _rectangle(body, span, width, short)
            parsed.fill(rows, cells)
            text[rows] = cells[:, kept]
    if plain is not None:
        mark_points(parsed, plain)
    _check_short_rows(body, parsed, short)
    return parsed


def mark_points(parsed: Parsed, plain: Any) -> None:
    """Record the decimal points that a fast parser read without marking them."""
    if (parsed.numbers[: 1 + 2000 // len(plain), plain] % 1 > 0).any():
        parsed.marks[0, plain] |= c.POINT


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
                how = reading_option("decimal")
                parsed.notes.append(f"Read '{mark}' as separating thousands ({how} overrides).")


def implied_units(codes: Ints, numbers: Floats, marks: Ints, units: list[str]) -> None:
    """Give a column of percentages or clock times its unit. A bare number in it is suspect."""
    seen = np.bitwise_or.reduce(marks, axis=0)
    for mark, unit in (c.PERCENT, "%"), (c.DURATION, "min"):
        for j in np.flatnonzero(seen & mark):
            if unit != "%" or "%" not in units[j]:
                bare = (codes[:, j] == c.NUMBER) & (marks[:, j] & mark == 0) & (numbers[:, j] != 0)
                codes[bare, j], units[j] = c.MIXED, unit
