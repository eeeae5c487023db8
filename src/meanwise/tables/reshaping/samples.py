"""Which rows of a long table belong to one sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.tables.names import fold, numbered
from meanwise.tables.parsing.cells import MISSING
from meanwise.tables.parsing.rowkinds import names_a_unit
from meanwise.tables.table import Table

_FEW_MORE = 1.5  # A column that describes the results, as a method does, at least doubles the rows.
_MOST_KEYS = 6


def level_codes(table: Table, j: int) -> Ints:
    """The cells of a column, numbered from 1 so that equal ones agree. A blank is 0."""
    has_decimals = (table._numbers[:1000, j] % 1 > 0).any() and not names_a_unit(table.columns[j])
    is_measured = has_decimals and table._codes[:, j].max() <= MISSING
    if is_measured and j not in (0, table._id):  # Its text is not needed, and is slow to get.
        numbers = table._column(j)
        return np.where(np.isnan(numbers), 0, np.unique(numbers, return_inverse=True)[1] + 1)
    return numbered(table._texts(j))[1]


def without_case(table: Table, j: int, codes: Ints) -> Ints:
    """The `level_codes`, made one for labels that differ only in case or in look-alike letters."""
    rows = np.zeros(codes.max() + 1, int)
    rows[codes] = np.arange(len(codes))
    labels, places = table._texts(j), {"": 0}
    merged = [places.setdefault(fold(labels[i]), len(places)) for i in rows[1:].tolist()]
    return np.array([0, *merged])[codes]


def combined(first: Ints, second: Ints) -> Ints:
    """A number from 0 for each pair of codes that occurs."""
    pairs = first * (second.max() + 1) + second
    if pairs.max() > 8 * len(pairs):
        return np.unique(pairs, return_inverse=True)[1]
    return (np.cumsum(np.bincount(pairs) > 0) - 1)[pairs]


@dataclass(frozen=True)
class Key:
    """Some columns, the sample that they give to each row, and each row's name."""

    columns: tuple[int, ...]
    samples: Ints
    names: Ints

    @classmethod
    def of(cls, columns: Sequence[int], codes: Mapping[int, Ints], names: Ints) -> "Key":
        """With no column, all the rows are one sample."""
        key = cls((), np.zeros(len(names), int), names)
        for j in columns:
            key = key.with_column(j, codes[j])
        return key

    def with_column(self, j: int, codes: Ints) -> "Key":
        """With its samples split by one more."""
        return Key((*self.columns, j), combined(self.samples, codes), self.names)

    @cached_property
    def cells(self) -> Ints:
        """Each row's pair of sample and name."""
        return combined(self.samples, self.names)

    @cached_property
    def n_repeats(self) -> int:
        """The rows whose sample already has a result of that name."""
        return len(self.cells) - 1 - int(self.cells.max())

    @cached_property
    def results(self) -> Ints:
        """For each row, how many its cell has."""
        return np.bincount(self.cells)[self.cells]

    @cached_property
    def rows_needed(self) -> Ints:
        """For each sample, to hold all its results."""
        most = np.zeros(self.samples.max() + 1, int)
        np.maximum.at(most, self.samples, self.results)
        return most


def completed(key: Key, candidates: Mapping[int, Ints]) -> Key:
    """With the columns that tell repeated results apart, and yet keep a sample's names together."""
    while key.n_repeats and len(key.columns) < _MOST_KEYS:
        wider = (key.with_column(j, codes) for j, codes in candidates.items())
        most = len(key.names) / _FEW_MORE if key.names.any() else np.inf
        if key.columns:  # Until then: each sample of a sparse table has only a few of the names.
            most = min(most, _FEW_MORE * key.rows_needed.sum())
        helpful = (
            own for own in wider if own.n_repeats < key.n_repeats and own.rows_needed.sum() < most
        )
        best = min(helpful, key=lambda own: (own.n_repeats, own.rows_needed.sum()), default=None)
        if best is None:
            break
        key = best
    return key


def describing_rows(samples: Ints, codes: Ints) -> Ints | None:
    """For each sample a row where the column is filled; None if it varies within a sample."""
    rows = np.zeros(samples.max() + 1, int)
    filled = np.flatnonzero(codes)
    rows[samples] = np.arange(len(samples))
    rows[samples[filled]] = filled
    return rows if (codes[filled] == codes[rows][samples[filled]]).all() else None
