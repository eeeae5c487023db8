"""What can be told of an analysis while its options are still being chosen."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import product

import numpy as np

from meanwise.base.errors import InputError
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare.columns import choose_columns
from meanwise.prepare.counts import if_counts, tally_of
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.factors import crossed, groupings
from meanwise.prepare.parts import columns_merged
from meanwise.prepare.route import Selected
from meanwise.prepare.spec import DataSpec
from meanwise.tables.guessing import guess_parts
from meanwise.tables.names import Names, categories
from meanwise.tables.sums import is_closed
from meanwise.tables.table import Table, column_names


@dataclass(frozen=True)
class Sizes:
    """The independent units in each group, at each level of any further factors."""

    unit: str
    levels: tuple[str, ...]
    groups: dict[str, tuple[int, ...]]


def _found(names: Names, words: Iterable[object], ranges: bool = False) -> list[int]:
    places = []
    for word in filter(None, words):
        with suppress(InputError):
            places += names.find_all(word, ranges)
    return places


def columns_named(table: Table, words: Iterable[object]) -> list[int]:
    """Those that exist. An analysis refuses the others."""
    return _found(column_names(table), words, ranges=True)


def are_columns(table: Table, words: Iterable[str]) -> bool:
    """Whether each word names some."""
    return all(columns_named(table, [word]) for word in words if word)


def columns_with_roles(table: Table, spec: DataSpec) -> list[int]:
    """The group, factors, subject, covariates and weights; and those that choose rows."""
    conditions = [name for name in spec.where or () if not name.endswith("!")]
    roles = spec.group, spec.by, spec.subject, spec.adjust_for, spec.weights
    return columns_named(table, [*roles, *conditions])


def parts_of(table: Table, spec: DataSpec, by_column: bool) -> list[int]:
    """The columns that are named or guessed, which needs no group. It may ask a `Question`."""
    rows, geometry = np.arange(len(table)), GEOMETRIES.find(spec.geometry)
    used = columns_with_roles(table, spec)
    data = Dataset(table, spec, geometry, "", [""], rows, np.zeros_like(rows), used, by_column)
    return choose_columns(data, columns_merged(table, spec))


def looks_compositional(table: Table) -> bool:
    """Whether the guess at the parts finds counts, or shares that sum to a constant."""
    try:
        parts = guess_parts(table, (), or_all_counts=True)[0]
    except InputError:
        return False
    if len(parts) < 2 or len(table) < 2:
        return False
    values, names = table._numbers[:, parts], [table.columns[j] for j in parts]
    return is_closed(values) or if_counts(tally_of([values]), table._counts, names) is not None


def rows_by_level(table: Table, column: int) -> dict[str, int]:
    """In the whole table, before any row is left out."""
    levels, codes, _ = categories(table._labels(column))
    counts = np.bincount(codes[codes >= 0], minlength=len(levels))
    return dict(zip(levels, counts.tolist(), strict=True))


def levels_named(levels: list[str], words: Iterable[str]) -> list[str]:
    """Those that exist. An analysis refuses the others."""
    return [levels[k] for k in _found(Names(levels, "group", ""), words)]


def sizes_of(selected: Selected) -> Sizes:
    """A subject with several rows in a cell counts once."""
    first_rows = np.unique(selected.units.places, return_index=True)[1]
    factors = groupings(selected.data)
    group, *others = factors
    levels = tuple(map(", ".join, product(*(factor.levels for factor in others))))
    cells = crossed(factors, len(group.codes))[first_rows]
    counts = np.bincount(cells, minlength=len(group.levels) * len(levels)).reshape(-1, len(levels))
    groups = dict(zip(group.levels, map(tuple, counts.tolist()), strict=True))
    return Sizes(selected.design.kind.unit, levels, groups)
