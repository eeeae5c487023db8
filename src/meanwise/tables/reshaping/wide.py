"""The cells and columns of a wide table, once each long row has its sample and its name."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from meanwise.base.arrays import Ints, Texts
from meanwise.base.errors import counted, listing
from meanwise.base.limits import check_limit
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.parsed import ColumnTexts, Parsed
from meanwise.tables.parsing.rowkinds import is_id_name
from meanwise.tables.rearranging import beside, noted, taken, with_labels
from meanwise.tables.reshaping.results import Results
from meanwise.tables.reshaping.samples import (
    describing_rows,
    without_case,
)
from meanwise.tables.table import Table


@dataclass(frozen=True)
class Long:
    """The table, and the sample and the name that each of its rows belongs to."""

    table: Table
    samples: Ints
    names: Ints
    headers: list[str]

    @property
    def shape(self) -> tuple[int, int]:
        return int(self.samples.max()) + 1, len(self.headers)


def first_rows(codes: Ints) -> Ints:
    """Of codes that are numbered as first seen."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))


def _parts(long: Long, cells: Parsed, units: Sequence[str]) -> Table:
    no_limits = np.full(len(units), np.nan)
    arrays = cells.numbers, cells.codes, cells.texts
    return Table("", tuple(long.headers), tuple(units), *arrays, str, no_limits, _marks=cells.marks)


def _spread_text(
    texts: Callable[[int], Sequence[str]], value: int, rows: Ints, j: int
) -> list[str]:
    labels = texts(value)
    return [labels[i] if i >= 0 else "" for i in rows[:, j].tolist()]


def spread(long: Long, results: Results) -> Table:
    """Each result in its own cell. A cell that has none is blank."""
    table, value = results.table, results.value
    check_limit("CELLS", long.shape[0] * long.shape[1], f"The number of cells in {table.source}")
    rows, place = np.full(long.shape, -1), (long.samples, long.names)
    rows[place] = np.arange(len(table))
    cells = Parsed.blank(*long.shape, ColumnTexts(_spread_text, table._texts, value, rows))
    cells.numbers[place] = table._numbers[:, value]
    cells.codes[place], cells.marks[place] = table._codes[:, value], table._marks[:, value]
    return _parts(long, cells, results.units)


def _number_text(numbers: np.ndarray, j: int) -> list[str]:
    return list(map(c.as_label, numbers[:, j].tolist()))


def tallied(long: Long, results: Results | None) -> Table:
    """The sum of each cell's results; or with none, the number of its rows."""
    n, width = long.shape
    check_limit("CELLS", n * width, f"The number of cells in {long.table.source}")
    weights = None if results is None else results.table._column(results.value)
    sums = np.bincount(long.samples * width + long.names, weights, n * width).reshape(n, width)
    cells = Parsed.empty(n, width, partial(_number_text, sums))
    cells.numbers[:] = sums
    cells.codes[np.isnan(sums)] = c.MISSING
    if results is None:
        counts = _parts(long, cells, [""] * width)
        return replace(noted(counts, "Each is a count of rows."), _counts=True)
    return noted(_parts(long, cells, results.units), "Each is the sum of a sample's rows.")


def with_descriptions(
    long: Long, key: Sequence[int], others: Mapping[int, Ints], parts: Table
) -> Table:
    """The columns that describe the samples, an ID first; and then the parts."""
    table, firsts = long.table, first_rows(long.samples)
    rows = {j: describing_rows(long.samples, codes) for j, codes in others.items()}
    for j, codes in others.items():
        if rows[j] is None and codes.max() <= 2 * len(firsts) and table._codes[0, j] == c.TEXT:
            rows[j] = describing_rows(long.samples, without_case(table, j, codes))
    kept = [*key, *(j for j, own in rows.items() if own is not None and j not in key)]
    wide = taken(table, firsts, kept[:1] if key else [])
    if not key:
        wide = with_labels(wide, "row", [str(i + 1) for i in range(len(firsts))])
    for j in kept[len(key[:1]) :]:
        wide = beside(wide, taken(table, rows[j], [j]))  # type: ignore[arg-type]
    start, ids = len(wide.columns), listing(repr(table.columns[j]) for j in key)
    notes = [
        f"Made {counted(len(table), 'long row')} into {counted(len(firsts), 'sample')}"
        f"{ids and f', by {ids},'} with {counted(len(long.headers), 'column')}.",
        *parts.notes,
    ]
    annotations = _annotations(long, {j: others[j] for j, own in rows.items() if own is None})
    if varying := listing(repr(table.columns[j]) for j, own in rows.items() if own is None):
        notes.append(f"Set aside as varying within a sample: {varying}.")
    whole = noted(beside(wide, parts), *notes)
    has_id = not key or is_id_name(wide.columns[0]) or len(key) == 1
    features = range(start, len(whole.columns))
    whole = replace(whole, _features=features, _annotations=annotations, _counts=parts._counts)
    return replace(whole, _id=0 if has_id else None, _own=None)


def _annotations(long: Long, others: Mapping[int, Ints]) -> dict[str, Texts]:
    """The columns of text that describe the names, as a taxonomy does."""
    table, annotations = long.table, {}
    for j, codes in others.items():
        rows = describing_rows(long.names, codes) if (table._codes[:, j] == c.TEXT).any() else None
        if rows is not None:
            labels = table._texts(j)
            annotations[table.columns[j]] = np.array([labels[i] for i in rows.tolist()], object)
    return annotations
