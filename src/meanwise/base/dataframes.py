"""Any library's dataframe as a pandas one, and arrays that remember their columns' names."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats


class NamedArray(np.ndarray):
    """The answer to a polars or Arrow frame: an array whose columns the next call can match.

    Only this very array has the names: a slice of it, or a sum with it, has none.
    """

    column_names: tuple[Any, ...] | None = None

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        return plain[()] if return_scalar else plain

    def __reduce__(self) -> tuple[Any, ...]:
        return with_names, (self.view(np.ndarray), self.column_names)


def with_names(values: Floats, names: Sequence[Any] | None) -> Floats:
    """The array, with these names for its last axis if there are any."""
    if names is None:
        return values
    named = values.view(NamedArray)
    named.column_names = tuple(names)
    return named


def is_pandas(value: Any) -> bool:
    """Whether this is a DataFrame or a Series, found out without importing pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame | pandas.Series)


def as_pandas(value: Any) -> Any:
    """A pandas object if the value has named columns, and otherwise the value itself."""
    if isinstance(value, NamedArray) and value.column_names is not None:
        import pandas as pd

        values, names = value.view(np.ndarray), list(value.column_names)
        return pd.Series(values, names) if value.ndim == 1 else pd.DataFrame(values, columns=names)
    if is_pandas(value) or not hasattr(type(value), "columns"):
        return value
    arrow = sys.modules.get("pyarrow")
    if arrow is not None and isinstance(value, arrow.Table | arrow.RecordBatch):
        return value.to_pandas()  # Only Arrow knows which of its columns were once an index.
    return _through_narwhals(value)


def _through_narwhals(value: Any) -> Any:
    import narwhals.stable.v2 as nw
    import pandas as pd

    frame = nw.from_native(value, pass_through=True)
    if isinstance(frame, nw.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, nw.DataFrame):
        return value
    if frame.implementation.is_pandas_like():
        return frame.to_pandas()
    # A type at a time: polars needs pyarrow for the whole, and 55,000 columns singly are slow.
    by_type = defaultdict(list)
    for name, kind in frame.schema.items():
        by_type[kind].append(name)
    blocks = [_block(frame[:, names], kind) for kind, names in by_type.items()]
    return pd.concat(blocks, axis=1)[frame.columns] if blocks else pd.DataFrame()


def _block(frame: Any, kind: Any) -> Any:
    """Columns of one type. Whole numbers beside a null stay objects, lest an ID be rounded."""
    import pandas as pd

    if kind.is_float() or kind.is_integer():
        values = frame.to_numpy()
        if kind.is_float() or values.dtype.kind in "iu":
            return pd.DataFrame(values, columns=frame.columns, copy=False)
    return pd.DataFrame(frame.to_dict(as_series=False), dtype=object)


def only_row(value: Any) -> Any:
    """As `as_pandas`, with a frame of one row taken as a value for each column."""
    value = as_pandas(value)
    return value.iloc[0] if is_pandas(value) and value.ndim == 2 and len(value) == 1 else value
