"""A sequential binary partition, from a file."""

from typing import Any

from meanwise.base.errors import InputError
from meanwise.tables.reading import read_table

_SIGNS = dict.fromkeys(("1", "+1", "1.0", "+"), 1) | dict.fromkeys(("0", "0.0"), 0)
_SIGNS |= dict.fromkeys(("-1", "-1.0", "-", "−1"), -1)


def read_partition(source: Any) -> Any:
    """A row for each balance and a column for each part; or the reverse. Names are optional."""
    import pandas as pd

    table = read_table(source)
    columns = list(table.columns)
    rows = [list(row) for row in zip(*map(table._texts, range(len(columns))), strict=True)]
    named = not all(name in _SIGNS for name in columns)
    labelled = named and (
        (table._id == 0 and len(columns) != len(rows) + 1)
        or any(row[0] not in _SIGNS for row in rows if row[0])
    )
    index = [row.pop(0) for row in rows] if labelled else None
    for i, row in enumerate(rows):
        if odd := [cell for cell in row if cell and cell not in _SIGNS]:
            raise InputError(
                f"In {table.source}, '{odd[0]}' at {table._row_name(i)} is not 1, -1 or 0."
            )
    signs = [[_SIGNS.get(cell, 0) for cell in row] for row in (rows if named else [columns, *rows])]
    frame = pd.DataFrame(signs, index, columns[labelled:] if named else None)
    return frame.T if len(frame) == frame.shape[1] + 1 else frame
