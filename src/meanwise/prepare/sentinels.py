"""Noticing a code for a missing value, such as 9999, among the measurements."""

from collections.abc import Iterator, Sequence

import numpy as np

from meanwise.base.arrays import Floats, Texts
from meanwise.base.notes import Note
from meanwise.base.notes.tables import SentinelCodes
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import declaring_missing
from meanwise.tables.parsing.cells import as_label

MOST_COLUMNS = 1000  # A code that is in a wider table is among its first columns too.

_NINES = [10**digits - 1 for digits in range(3, 10)]
_LARGE = [
    *(nines - less for nines in _NINES for less in (0, 1, 2)),
    *(nines // 9 * digit for nines in _NINES for digit in (7, 8)),
    *(nines + decimals for nines in _NINES[:3] for decimals in (0.9, 0.99)),
]
_CODES = np.array(
    [
        77,
        88,
        97,
        98,
        99,
        *_LARGE,
        -1,
        -7,
        -8,
        -9,
        -77,
        -88,
        -99,
        -99.9,
        -99.99,
        *(-x for x in _LARGE),
    ]
)
_NEAR = 0.05


def _stand_out(column: Floats) -> dict[float, int]:
    """The counts of the codes that lie beyond all else in a column, and are far off or frequent."""
    column = column[~np.isnan(column)]
    found = {}
    for sign in 1, -1:
        values = np.sort(sign * column)
        is_code = np.isin(sign * values, _CODES) & (values > 0)
        end = np.flatnonzero(~is_code).max(initial=-1) + 1
        if end < 3:
            continue
        low, high = values[0], values[end - 1]
        for code, count in zip(*np.unique(values[end:], return_counts=True), strict=True):
            gap = (code - high) / max(high - low, 1e-300)
            if count == 1:
                is_odd = gap > 3 and code >= (999 if sign > 0 else 99)
            elif 0 < sign * code < 99:
                is_odd = gap > 4 and 2 * np.median(values[:end]) > high
            else:
                is_odd = (
                    gap > 1 or (count > 2 and code > 99) or (sign < 0 and high <= 0 and code > 1)
                )
            if is_odd:
                found[sign * float(code)] = int(count)
    return found


def cautions_on_codes(
    data: Dataset, values: Floats, names: Sequence[str] | Texts
) -> Iterator[Note]:
    """The `values` are as the file has them. Now and then a count is a code by chance."""
    values = values[:, :MOST_COLUMNS]
    extremes = np.fmax.reduce(values, axis=0), np.fmin.reduce(values, axis=0)
    counts: dict[float, dict[str, int]] = {}
    for j in np.flatnonzero(np.isin(extremes, _CODES).any(axis=0)).tolist():
        for code, count in _stand_out(values[:, j]).items():
            counts.setdefault(code, {})[str(names[j])] = count
    codes = []
    for code, by_column in counts.items():
        neighbours = (np.abs(values - code) <= _NEAR * abs(code)) & ~np.isin(values, _CODES)
        count = sum(by_column.values())
        # Of the whole numbers that are so near, chance would put one in this many on the code.
        expected = neighbours.sum() / max(1, 2 * _NEAR * abs(code))
        is_lone = count == 1 and values.shape[1] > 60
        if not is_lone and count > 30 * expected and (values == code).sum() > expected * 10:
            codes.append(code)
    if codes:
        columns = tuple(dict.fromkeys(name for code in codes for name in counts[code]))
        words = tuple(map(as_label, codes))
        n_cells = int(np.isin(values, codes).sum())
        yield SentinelCodes(words, n_cells, columns, declaring_missing(data, words))
