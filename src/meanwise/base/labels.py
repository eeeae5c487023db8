"""Taking numbers out of what a user passes, and putting the labels back on the answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.dataframes import as_pandas, is_pandas, with_names
from meanwise.base.errors import InputError


def _unmasked(data: Any) -> Any:
    """With NaN for what a mask hides, in an array or in a list of rows."""
    if isinstance(data, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(data), np.nan, data.data)
    if isinstance(data, list | tuple) and any(isinstance(row, np.ma.MaskedArray) for row in data):
        return list(map(_unmasked, data))
    return data


def as_floats(data: Any, what: str) -> Floats:
    """An array of floats, with missing entries as NaN, or an error that names the bad cell."""
    data = as_pandas(_unmasked(data))
    try:
        if is_pandas(data):
            kinds = {kind.kind for kind in (data.dtypes if data.ndim == 2 else [data.dtype])}
            raw = data.to_numpy(float if kinds <= set("fiub") else object, na_value=np.nan)
        else:
            raw = np.asarray(data)
    except (ValueError, TypeError):
        raise InputError(f"{what} is not a table of numbers: its rows differ in length.") from None
    if raw.dtype.kind in "cmM":
        raise InputError(f"{what} holds values of type {raw.dtype}. Convert them to real numbers.")
    try:
        return raw.astype(float, copy=False)
    except (ValueError, TypeError):
        for place, cell in np.ndenumerate(raw):
            try:
                float(np.nan if cell is None else cell)
            except (ValueError, TypeError):
                where = Labels.of(data).cell(*place[:2]) if place else "its one value"
                raise InputError(
                    f"{what} holds '{cell}' at {where}, which is not a number. "
                    "Correct it, or leave that column out."
                ) from None
        raise


@dataclass(frozen=True)
class Labels:
    """The labels of an input; None where there are none.

    An answer gets the `rows` and `columns` of a pandas input. Any other frame is answered with
    arrays, and its `headers` serve only to match and name its columns.
    """

    rows: Any = None
    columns: Any = None
    headers: Any = field(default=None, kw_only=True)

    @classmethod
    def of(cls, data: Any) -> "Labels":
        """The labels of a dataframe, or of a Series taken as one column."""
        if is_pandas(data):
            return cls(data.index, getattr(data, "columns", None))
        frame = as_pandas(data)
        return cls(headers=frame.columns) if is_pandas(frame) and frame.ndim == 2 else cls()

    @classmethod
    def of_one_row(cls, data: Any) -> "Labels":
        """The labels of a Series that holds a value for each column."""
        if is_pandas(data):
            return cls(None, data.index)
        row = as_pandas(data)
        return cls(headers=row.index) if is_pandas(row) else cls()

    @property
    def names(self) -> Any:
        """The columns' names, from whichever library."""
        return self.headers if self.columns is None else self.columns

    def put_on(self, values: Floats, rows: Any = None, columns: Any = None) -> Any:
        """An answer in the form of the input, with its columns unless `columns` names new ones."""
        if columns is None or self.names is None:
            columns = self.names
        if self.headers is not None:
            return with_names(values, columns)
        return labelled(values, columns) if values.ndim == 1 else labelled(values, rows, columns)

    def row(self, i: int) -> str:
        """How a message names row i."""
        return f"row {i if self.rows is None else self.rows[i]}"

    def column(self, j: int) -> str:
        """How a message names column j."""
        return f"column {j}" if self.names is None else f"column '{self.names[j]}'"

    def cell(self, i: int, j: int | None = None) -> str:
        """How a message names a cell."""
        return self.row(i) if j is None else f"{self.row(i)}, {self.column(j)}"

    def first(self, flags: Flags, values: Floats) -> str:
        """'-0.5 at row 2, column 1', for the first flagged cell."""
        i, j = np.argwhere(flags)[0]
        return f"{values[i, j]:g} at {self.cell(i, j)}"


def floats_and_labels(data: Any, what: str) -> tuple[Floats, Labels]:
    """Both, converting another library's frame only once."""
    frame = as_pandas(data)
    if frame is not data and frame.ndim == 2:
        return as_floats(frame, what), Labels(headers=frame.columns)
    return as_floats(data, what), Labels.of(data)


def labelled(values: Floats, index: Sequence[Any] | None, columns: Any = None) -> Any:
    """A Series or DataFrame if there are labels to keep, and otherwise the array."""
    if index is None and (columns is None or values.ndim == 1):
        return values
    import pandas as pd

    if values.ndim == 2:
        return pd.DataFrame(values, index, columns)
    if isinstance(index, list) and len(index) <= 1000 and set(map(type, index)) == {str}:
        index = _index_of(*index).copy()
    return pd.Series(values, index)


@lru_cache(maxsize=8)  # Every pair of a comparison has the same, and pandas is slow to make it.
def _index_of(*names: str) -> Any:
    import pandas as pd

    return pd.Index(names)
