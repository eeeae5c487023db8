"""Taking numbers out of what a user passes, and putting the labels back on the answer."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import InputError


def is_pandas(value: Any) -> bool:
    """Whether this is a DataFrame or a Series, found out without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def as_floats(data: Any, what: str) -> Floats:
    """An array of floats, with missing entries as NaN, or an error that names the bad cell."""
    if isinstance(data, np.ma.MaskedArray):
        data = np.where(np.ma.getmaskarray(data), np.nan, data.data)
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
    """The row and column labels of a pandas input; None where there are none."""

    rows: Any = None
    columns: Any = None

    @classmethod
    def of(cls, data: Any) -> "Labels":
        """The labels of a DataFrame, or of a Series taken as one column."""
        return cls(data.index, getattr(data, "columns", None)) if is_pandas(data) else cls()

    def row(self, i: int) -> str:
        """How a message names row i."""
        return f"row {i if self.rows is None else self.rows[i]}"

    def column(self, j: int) -> str:
        """How a message names column j."""
        return f"column {j}" if self.columns is None else f"column '{self.columns[j]}'"

    def cell(self, i: int, j: int | None = None) -> str:
        """How a message names a cell."""
        return self.row(i) if j is None else f"{self.row(i)}, {self.column(j)}"

    def first(self, flags: Flags, values: Floats) -> str:
        """'-0.5 at row 2, column 1', for the first flagged cell."""
        i, j = np.argwhere(flags)[0]
        return f"{values[i, j]:g} at {self.cell(i, j)}"


def labelled(values: Floats, index: Sequence[Any] | None, columns: Any = None) -> Any:
    """A Series or DataFrame if there are labels to keep, and otherwise the array."""
    if index is None and (columns is None or values.ndim == 1):
        return values
    import pandas as pd

    return pd.Series(values, index) if values.ndim == 1 else pd.DataFrame(values, index, columns)
