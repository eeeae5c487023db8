"""Some rows and columns of a table as they were read, with every unusual cell marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Flags, Ints
from meanwise.base.errors import counted
from meanwise.base.text import shortened
from meanwise.tables.extracting import settled
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.sheet import SkippedRow
from meanwise.tables.table import Table

_FIRST_ROWS, _LAST_ROWS, _FIRST_COLUMNS, _LAST_COLUMNS = 8, 2, 30, 10
_OF_EACH_MARK = 6  # Further rows and columns are shown for the sake of their marked cells.


@dataclass(frozen=True)
class Cell:
    """Its `mark` is "number", "text", "below", "missing" or "doubtful"."""

    text: str
    mark: str
    as_written: str = ""


@dataclass(frozen=True)
class Row:
    """A row of "data", which has `cells`; or one that was "skipped", or a "gap", with `text`."""

    kind: str
    name: str = ""
    cells: Sequence[Cell] = ()
    text: str = ""
    index: int = 0


@dataclass(frozen=True)
class Preview:
    """`counts` has the number of cells with each mark, in all the columns of numbers."""

    columns: list[str]
    units: list[str]
    limits: list[str]
    rows: list[Row]
    counts: dict[str, int]


def _marked(codes: Ints) -> dict[str, Flags]:
    return {"below": codes == c.BELOW, "missing": codes == c.MISSING, "doubtful": codes > c.BELOW}


def _chosen(n: int, first: int, last: int, marked: Sequence[Flags]) -> list[int]:
    if n <= 3 * (first + last):
        return list(range(n))
    further = (i for flags in marked for i in np.flatnonzero(flags)[:_OF_EACH_MARK].tolist())
    return sorted({*range(first), *further, *range(n - last, n)})


def _number(value: float) -> str:
    return "" if np.isnan(value) else f"{value:.12g}"


def _cell(written: str, value: float, state: int, limit: float) -> Cell:
    if state == c.NUMBER:
        return Cell(_number(value), "number", written)
    if state == c.BELOW:
        return Cell(f"< {_number(value if value > 0 else limit) or 'limit'}", "below", written)
    if state == c.MISSING:
        return Cell("missing", "missing", written)
    return Cell(f"{shortened(written)} ?", "doubtful", written)


def _label(text: str) -> Cell:
    return Cell(shortened(text), "text", text) if text else Cell("missing", "missing")


def _in_order(data: dict[int, Row], skipped: Sequence[SkippedRow]) -> Iterator[Row]:
    """Each skipped row in its place, and a gap wherever rows are not shown."""
    others = [(row.n_above, Row("skipped", row.place, text=row.text)) for row in skipped]
    n_above = 0
    for i, row in sorted([*others, *data.items()], key=lambda own: own[0]):
        if i > n_above:
            yield Row("gap", text=f"{counted(i - n_above, 'more row')}")
        yield row
        n_above = i + 1 if row.kind == "data" else i


def preview(
    table: Table, numeric: Sequence[int], parts: Sequence[int], compositional: bool
) -> Preview:
    """The columns that are not `numeric` are shown as their text, as a group or an ID is read."""
    n_rows, width = len(table), len(table.columns)
    values, codes = table._numbers.copy(), np.full((n_rows, width), c.NUMBER, np.uint8)
    every = np.arange(n_rows)
    if others := sorted({*numeric} - {*parts}):
        values[:, others], codes[:, others], _ = settled(table, every, others, are_parts=False)
    if parts:
        values[:, parts], codes[:, parts], _ = settled(
            table, every, parts, blank=table._readings.blank
        )
    if compositional:  # A negative part is in doubt, as text is.
        codes[(codes == c.NUMBER) & (values < 0) & np.isin(range(width), parts)] = c.TEXT
    marked = _marked(codes)
    rows = _chosen(n_rows, _FIRST_ROWS, _LAST_ROWS, [own.any(axis=1) for own in marked.values()])
    in_those_rows = [own[rows].any(axis=0) for own in marked.values()]
    columns = _chosen(width, _FIRST_COLUMNS, _LAST_COLUMNS, in_those_rows)
    of_numbers, limits = {*numeric, *parts}, table._column_limits

    texts = {j: table._texts(j) if j in of_numbers else table._labels(j) for j in columns}

    def cell(i: int, j: int) -> Cell:
        if j not in of_numbers:
            return _label(texts[j][i])
        return _cell(texts[j][i], values[i, j], codes[i, j], limits[j])

    data = {
        i: Row("data", table._row_name(i), [cell(i, j) for j in columns], index=i) for i in rows
    }
    return Preview(
        [table.columns[j] for j in columns],
        [table.units[j] if j in of_numbers else "" for j in columns],
        [_number(limits[j]) for j in columns],
        list(_in_order(data, table._skipped)),
        {mark: int(flags.sum()) for mark, flags in marked.items()},
    )
