"""A table as it was read: nothing in it is yet chosen, converted or left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.errors import counted
from meanwise.base.notes import Note
from meanwise.base.notes.data import PercentFormat
from meanwise.tables.names import Indexes, Names
from meanwise.tables.parsing.cells import (
    BELOW,
    LABELLED,
    MISSING,
    NAN,
    NUMBER,
    SHOWN_AS_PERCENT,
    STATES,
    TEXT,
    as_label,
    parse,
)
from meanwise.tables.parsing.sheet import SkippedRow
from meanwise.tables.spec import ReadSpec


@dataclass(frozen=True, repr=False, eq=False)
class Table:
    """What `read_table` returns, and what `compare`, `scan` and `power` take. Rows are samples.

    Attributes
    ----------
    source : str
        The file's name.
    columns, units : tuple of str
        Each column's name, and its unit or "".
    values : (rows, columns) array
        As written, in each column's own unit; NaN where a cell is not a plain number.
    states : (rows, columns) array of str
        "number", "missing", "below" (a limit), "text", or one of the kinds that need a decision.
    limits : (rows, columns) array
        The detection limit from the cell or from a limit row, or NaN.
    notes, warnings : tuple of str
        What was decided or left out in reading, and what needs care.
    """

    source: str
    columns: tuple[str, ...]
    units: tuple[str, ...]
    _numbers: Floats  # Where a cell is below or above a limit, that limit.
    _codes: Ints
    _texts: Callable[[int], Sequence[str]]
    _row_name: Callable[[int], str]
    _column_limits: Floats
    _id: int | None = None
    _marks: Ints = field(kw_only=True)
    _index: Any = field(default=None, kw_only=True)  # Of the DataFrame, if it was one.
    _features: range | None = None  # The features, where the file had samples in columns.
    _annotations: dict[str, Any] = field(default_factory=dict, kw_only=True)  # Of those features.
    _counts: bool = field(default=False, kw_only=True)  # Its format says that it holds counts.
    _own: int | None = None  # The number of columns before any metadata.
    _readings: ReadSpec = field(default_factory=ReadSpec)  # How doubtful cells are to be read.
    _of_occasions: frozenset[str] = field(default=frozenset(), kw_only=True)  # The stacked columns.
    _workbook: Any = field(default=None, kw_only=True)  # Its file, if that has other sheets.
    _other_sheets: tuple[str, ...] = field(default=(), kw_only=True)
    _sheets: tuple[str, ...] = field(default=(), kw_only=True)  # All that its workbook has.
    _skipped: tuple[SkippedRow, ...] = field(default=(), kw_only=True)
    _origin: Any = field(default=None, kw_only=True)  # For trying other options: see reading.py.
    notes: tuple[str, ...] = ()
    _cautions: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self._numbers)

    def __repr__(self) -> str:
        shape = f"{counted(len(self), 'row')}, {counted(len(self.columns), 'column')}"
        return f"<Table of {self.source!r}: {shape}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(str, self._cautions_on_all))

    @property
    def _cautions_on_all(self) -> tuple[Note, ...]:
        """With that on percentages, which an analysis gives only for the cells that it uses."""
        has_percent = (self._marks & SHOWN_AS_PERCENT).any()
        return (*self._cautions, PercentFormat(self.source)) if has_percent else self._cautions

    @cached_property
    def values(self) -> Floats:
        return np.where(self._codes == NUMBER, self._numbers, np.nan)

    @cached_property
    def states(self) -> Texts:
        return np.array(STATES, object)[self._codes]

    @cached_property
    def limits(self) -> Floats:
        stated = (self._codes == BELOW) & (self._numbers > 0)
        return np.where(stated, self._numbers, self._column_limits)

    @cached_property
    def _name_indexes(self) -> Indexes:
        return {}

    @property
    def _span(self) -> range:
        """The columns among which parts are looked for: the features, or all but the metadata."""
        return self._features or range(self._own or len(self.columns))

    @property
    def _missing_numbers(self) -> list[float]:
        """The codes for a missing value, as numbers. One that is a word is NaN."""
        return [parse(code)[0] for code in self._readings.missing]

    def _column(self, j: int) -> Floats:
        """One column of `values`, without making them all."""
        return np.where(self._codes[:, j] == NUMBER, self._numbers[:, j], np.nan)

    def _labels(self, j: int) -> Sequence[str]:
        """A column of labels, blank where the user has declared a code for a missing value."""
        codes = {code.casefold() for code in self._readings.missing}
        labels = self._texts(j)
        if codes and (self._marks[:, j] & LABELLED).any():  # The code may be the number under one.
            numbers = map(as_label, self._numbers[:, j].tolist())
            labels = [
                "" if own in codes else label for own, label in zip(numbers, labels, strict=True)
            ]
        return ["" if label.casefold() in codes else label for label in labels] if codes else labels

    def text(self, column: str) -> list[str]:
        """A column's cells as text, exactly as written but for padding."""
        return list(self._texts(column_names(self).find(column)))

    def to_frame(self) -> Any:
        """A DataFrame. A column is of numbers only if that loses nothing; otherwise it is text."""
        import pandas as pd

        frame = pd.DataFrame(self.values, copy=True)
        plain = np.isin(self._codes, (NUMBER, MISSING, NAN)).all(axis=0)
        for j in np.flatnonzero(~plain | (np.arange(len(self.columns)) == self._id)).tolist():
            frame.isetitem(j, list(self._texts(j)))
        return frame.set_axis(self.columns, axis=1)


def column_names(table: Table, of_numbers: bool = False) -> Names:
    """For looking up a table's columns: those of labels, unless those `of_numbers` are wanted."""

    def likely() -> list[int]:
        has_text = (table._codes[:1000] == TEXT).any(axis=0)
        is_metadata = np.arange(len(has_text)) >= (table._own or len(has_text))
        return np.flatnonzero((has_text | is_metadata) != of_numbers).tolist()

    return Names(table.columns, "column", table.source, likely, indexes=table._name_indexes)
