"""Which parts are zero together, and how often."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.records import Record
from meanwise.coda.checks import checked


@dataclass(frozen=True)
class Pattern:
    """A set of rows in which the same parts are zero and the same parts are missing."""

    zero: tuple[str, ...]
    missing: tuple[str, ...]
    n: int


@dataclass(frozen=True, repr=False, eq=False)
class ZeroPatterns(Record):
    """The `patterns` of a table, commonest first, and each part's `zeros` and `missing` cells."""

    parts: tuple[str, ...]
    n: int
    zeros: Ints
    missing: Ints
    patterns: tuple[Pattern, ...]


def distinct_rows(flags: Flags) -> tuple[Ints, Ints]:
    """The first row with each distinct pattern of flags, and each row's pattern."""
    packed = np.ascontiguousarray(np.packbits(flags, axis=1))
    keys = packed.view(f"V{packed.shape[1]}")[:, 0]
    return np.unique(keys, return_index=True, return_inverse=True)[1:]


def find_patterns(values: Floats, parts: tuple[str, ...]) -> ZeroPatterns:
    """`zero_patterns`, unchecked."""
    zero, missing, names = values == 0, np.isnan(values), np.array(parts, dtype=object)
    first, which = distinct_rows(np.hstack([zero, missing]))
    counts = np.bincount(which)
    patterns = tuple(
        Pattern(tuple(names[zero[first[p]]]), tuple(names[missing[first[p]]]), int(counts[p]))
        for p in np.argsort(-counts, kind="stable")
    )
    return ZeroPatterns(parts, len(values), zero.sum(axis=0), missing.sum(axis=0), patterns)


def zero_patterns(x: Any) -> ZeroPatterns:
    """Tabulate the zeros of a table. A missing value (NaN) is counted apart from a zero.

    Examples
    --------
    >>> found = zero_patterns([[60, 40, 0], [55, float("nan"), 5]])
    >>> found.zeros, found.missing
    (array([0, 0, 1]), array([0, 1, 0]))
    """
    rows = checked(x, "missing")
    columns = range(rows.values.shape[1]) if rows.labels.names is None else rows.labels.names
    return find_patterns(rows.values, tuple(map(str, columns)))
