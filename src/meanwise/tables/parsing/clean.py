"""A short cut for large, tidy text files: pandas parses their numbers much faster than we can.

It is taken only where the result is certain to be the general reader's. At the first surprise (a
blank, a remark, a ragged row) it gives up, and the general reader starts afresh.
"""

import io
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import limit
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.layout import Layout, find_layout
from meanwise.tables.parsing.parsed import ColumnTexts, Parsed, mark_points, plain_columns
from meanwise.tables.parsing.sheet import Sheet, text_sheet

_LEAST_BYTES, _END_BYTES, _MOST_COLUMNS = 2**19, 2**16, 1000


class _Lines(Sequence[str]):
    """The lines under the header, split only if a number's own spelling is ever asked for."""

    def __init__(self, data: bytes, count: int) -> None:
        self.data, self.size = data, count

    @cached_property
    def lines(self) -> list[bytes]:
        return self.data.splitlines()[1:]

    def __len__(self) -> int:
        return self.size

    def __getitem__(self, i: Any) -> Any:
        return self.lines[i].decode()


def _layout_of_ends(name: str, data: bytes) -> Layout | None:
    """The layout of the file's first and last lines, if it is a header and rows and no more."""
    head, tail = data[:_END_BYTES].rpartition(b"\n")[0], data[-_END_BYTES:].partition(b"\n")[2]
    text = b"\n".join([*head.splitlines()[:12], *tail.splitlines()[-4:]]).decode("utf-8-sig")
    sheet = text_sheet(name, text, None)
    layout = find_layout(sheet)
    tidy = layout.body.lines == list(range(2, text.count("\n") + 2)) and not layout.notes
    return layout if tidy and sheet.separator and len(sheet.rows) > 10 else None


@cache
def _exact_options() -> dict[str, str]:
    """Before version 3.1, pandas drops digits unless it is told not to."""
    import pandas as pd

    hard = "0.00000000000000000012345678901234567", "0.30000000000000004", "8.988465674311579e307"
    found = pd.read_csv(io.StringIO("\n".join(hard)), header=None)[0].tolist()
    return {} if found == list(map(float, hard)) else {"float_precision": "round_trip"}


def _read_frame(path: Path, separator: str, plain: Any) -> Any:
    import pandas as pd

    kinds = dict.fromkeys(np.flatnonzero(~plain).tolist(), object)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of mixed types, which the caller looks for itself.
        options: Any = {"na_filter": False, "skip_blank_lines": False, "compression": None}
        options |= {"header": 0, "names": range(len(plain)), "dtype": kinds, **_exact_options()}
        return pd.read_csv(path, sep=separator, **options)


def _column_text(body: Sheet, labels: dict[int, Any], j: int) -> list[str]:
    cells = labels[j].tolist() if j in labels else [body.cells(i)[j] for i in range(len(body.rows))]
    return list(map(str.strip if "".join(cells).isascii() else c.as_label, cells))


def read_clean(path: Path, data: bytes) -> Layout | None:
    """The layout of the file with these bytes, its cells parsed already; or None."""
    if not _LEAST_BYTES <= len(data) == path.stat().st_size or len(data) > limit("CELLS"):
        return None
    try:
        layout = _layout_of_ends(path.name, data)
        if layout is None or len(layout.header) > _MOST_COLUMNS or b"\0" in data:
            return None
        plain = plain_columns(layout.body, len(layout.header))
        if plain is None or not plain.any():
            return None
        frame = _read_frame(path, layout.body.separator, plain)
    except (InputError, ValueError):
        return None
    n = len(frame)
    labels = {j: frame[j].to_numpy(object) for j in np.flatnonzero(~plain).tolist()}
    # A quote in a label is one that the two parsers might read differently.
    odd = any(mark in text for text in map("".join, labels.values()) for mark in '"\n\r')
    if odd or frame.index.dtype != int or frame.index[-1] != n - 1:
        return None
    body = replace(layout.body, rows=_Lines(data, n), lines=range(2, n + 2))
    texts = ColumnTexts(_column_text, body, labels)
    codes, marks = np.zeros((2, len(plain), n), np.uint8)
    parsed = Parsed(np.empty((len(plain), n)).T, codes.T, marks.T, texts, [])
    for j, column in frame.items():
        if j in labels:
            parsed.fill((slice(None), j), labels[j])
            continue
        values = column.to_numpy()
        if values.dtype.kind not in "fi" or not np.isfinite(values.sum()):
            return None
        parsed.numbers[:, j] = values
    mark_points(parsed, plain)
    return replace(layout, body=body, parsed=parsed)
