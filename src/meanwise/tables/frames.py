"""DataFrames as tables."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.building import assemble
from meanwise.tables.parsing.parsed import ColumnTexts, Parsed, settle_decimals
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.table import Table


def _objects(column: Any) -> Any:
    return np.where(column.isna(), None, column.astype(object))


def _with_index(frame: Any) -> tuple[Any, bool]:
    """An index that says something becomes the first column."""
    index = frame.index
    if index.nlevels == 1 and index.name is None and index.dtype.kind in "iu":
        return frame, False
    return frame.reset_index(allow_duplicates=True), True


def _column_text(frame: Any, j: int) -> list[str]:
    return list(map(c.as_label, _objects(frame.iloc[:, j])))


def _row_name(index: Any, i: int) -> str:
    return f"row {index[i]}"


def frame_table(frame: Any, source: str = "the DataFrame", decimal: str | None = None) -> Table:
    """A table with the frame's numbers as they are, and its text read as a file's would be."""
    labels, (frame, indexed) = frame.index, _with_index(frame)
    if frame.empty:
        raise InputError(f"There are no rows or no columns in {source}.")
    check_limit("CELLS", frame.size, f"The number of cells in {source}")
    parsed = Parsed.empty(len(frame), frame.shape[1], ColumnTexts(_column_text, frame))
    numeric = np.array([kind.kind in "fiu" for kind in frame.dtypes])
    values = frame.iloc[:, numeric].to_numpy(float, na_value=np.nan)
    parsed.numbers[:, numeric] = values
    if not np.isfinite(values).all():
        parsed.codes[:, numeric] = np.select(
            [np.isnan(values), np.isinf(values)], [c.MISSING, c.TEXT]
        )
        parsed.marks[:, numeric] = np.where(np.isnan(values), c.BLANK, 0)
    for j in np.flatnonzero(~numeric):
        parsed.fill((slice(None), j), _objects(frame.iloc[:, j]))
    settle_decimals(parsed, decimal, "")
    names = list(map(c.as_label, frame.columns))
    table = replace(
        assemble(source, names, [""] * len(names), parsed, ("row", labels)), _index=labels
    )
    return replace(table, _id=0, _row_name=partial(_row_name, labels)) if indexed else table


def frame_sheet(frame: Any, name: str) -> Sheet:
    """A frame as rows of cells under its header, for reading with samples in columns."""
    frame, indexed = _with_index(frame)
    if not indexed and (frame.empty or frame.dtypes.iloc[0].kind in "fiu"):  # No column of names.
        frame = frame.reset_index(allow_duplicates=True)
    rows = [list(frame.columns), *_objects(frame).tolist()]
    return Sheet(name, rows, list(range(len(rows))), noun="row")
