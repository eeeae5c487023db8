"""The further factors, and whether they cross the group well enough to be told from it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import counted, listing
from meanwise.base.limits import limit
from meanwise.base.remedies import Remedy
from meanwise.design.design import Design, Factor
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.level_order import natural_order
from meanwise.prepare.remedies import DesignError, leaving_out
from meanwise.tables.names import categories


@dataclass(frozen=True)
class Grouping:
    """A column that sorts the rows in use into levels."""

    name: str
    levels: tuple[str, ...]
    codes: Ints
    as_seen: bool = False  # Nothing but the file gives the levels an order.

    def nested_in(self, other: "Grouping") -> bool:
        """Whether each of its levels occurs with only one of the other's."""
        return len(np.unique(self.codes * len(other.levels) + other.codes)) == len(self.levels)


def grouping(data: Dataset, column: int) -> Grouping:
    """Its levels are in the order that `where` chose; or in their own; or as first seen."""
    labels = data.table._labels(column)
    names, codes, _ = categories(labels)
    present, firsts = np.unique(codes[np.sort(data.rows)], return_index=True)
    keys = data.table._column(column)[np.sort(data.rows)[firsts]]
    if column in data.chosen_levels:
        chosen = data.chosen_levels[column]
        keys = np.array([chosen.index(names[j]) for j in present])
    own = natural_order([names[j] for j in present]) if np.isnan(keys).any() else keys
    present = present[np.argsort(firsts if own is None else own, kind="stable")]
    places = np.zeros(len(names), int)
    places[present] = range(len(present))
    levels = tuple(names[j] for j in present)
    return Grouping(data.table.columns[column], levels, places[codes[data.rows]], own is None)


def groupings(data: Dataset) -> list[Grouping]:
    """The group, and then the further factors."""
    group = Grouping(data.group, tuple(data.names), data.codes)
    return [group, *(grouping(data, column) for column in data.by)]


def crossed(factors: Sequence[Grouping], n_rows: int) -> Ints:
    """Each row's combination of levels. The last factor changes fastest."""
    codes = np.zeros(n_rows, int)
    for factor in factors:
        codes = codes * len(factor.levels) + factor.codes
    return codes


def cells_of_rows(data: Dataset) -> tuple[list[str], Ints]:
    """The name of each combination of levels that occurs, and each row's."""
    if not data.by:
        return data.names, data.codes
    factors = groupings(data)
    _, firsts, codes = np.unique(crossed(factors, len(data.rows)), True, return_inverse=True)
    return [":".join(own.levels[own.codes[i]] for own in factors) for i in firsts], codes


def check_crossing(data: Dataset, factors: Sequence[Grouping]) -> None:
    """Refuse a factor of one level, one that only repeats another, and too many cells."""
    for factor in factors[1:]:
        if len(factor.levels) < 2:
            cause = (
                f"'{factor.name}' is '{factor.levels[0]}' in every row in use, so it is no factor."
            )
            raise DesignError(cause, other_roles(data, [factor.name]))
    for inner, outer in permutations(factors[::-1], 2):
        if inner.nested_in(outer):
            further = [factor.name for factor in (inner, outer) if factor is not factors[0]]
            remedies = list(other_roles(data, further))
            if data.subject is None and inner is not factors[0]:
                options = _without(data, inner.name) | {"subject": inner.name}
                remedies.insert(0, Remedy(f"take each '{inner.name}' as one unit", options))
            raise DesignError(
                f"'{inner.name}' is confounded with '{outer.name}': each '{inner.name}' occurs "
                f"with only one '{outer.name}', so no data can tell their effects apart.",
                remedies,
            )
    if (cells := math.prod(len(factor.levels) for factor in factors)) > limit("GROUPS"):
        most = max(factors[1:], key=lambda factor: len(factor.levels))
        raise DesignError(
            f"'{most.name}' has {len(most.levels):,} levels, which makes {cells:,} cells. The "
            f"limit is {limit('GROUPS'):,}, or else MEANWISE_MAX_GROUPS in the environment.",
            other_roles(data, [most.name]),
        )


def check_cells(data: Dataset, design: Design) -> None:
    """Refuse a cell that has too few units to show its own spread."""
    between = [factor for factor in design.factors if not factor.within]
    small = np.flatnonzero(np.array(design.sizes) < 2)
    if between and len(small):
        unit = design.kind.unit if len(design.occasions) == 1 else "complete subject"
        has = f"only 1 {unit}" if design.sizes[small[0]] else f"no {unit}s"
        _refuse_cells(data, between, small, has)


def check_combinations(data: Dataset, factors: Sequence[Grouping]) -> None:
    """Refuse a combination of levels, within subjects or between them, that has no rows."""
    n_cells = math.prod(len(factor.levels) for factor in factors)
    empty = np.setdiff1d(range(n_cells), crossed(factors, len(data.rows)))
    if len(empty):
        _refuse_cells(data, factors, empty, "no rows")


def _refuse_cells(
    data: Dataset, factors: Sequence[Factor | Grouping], cells: Ints, has: str
) -> None:
    levels = np.unravel_index(cells, [len(factor.levels) for factor in factors])
    which = listing(
        f"{f.name} '{f.levels[own[0]]}'" for f, own in zip(factors, levels, strict=True)
    )
    cause = f"The cell with {which} has {has}, and each cell needs at least two."
    if len(cells) > 1:
        cause += f" The same goes for {counted(len(cells) - 1, 'more cell')}."
    remedies = []
    for factor, own in zip(factors, levels, strict=True):
        lost = [factor.levels[j] for j in np.unique(own)]
        options = leaving_out(data.spec, factor.name, lost)
        if factor.name == data.group:
            options = {"groups": [name for name in factor.levels if name not in lost]}
        remedies.append(Remedy(f"leave out {factor.name} {listing(map(repr, lost), 4)}", options))
    raise DesignError(cause, [*remedies[::-1], *other_roles(data, data.by_names)])


def other_roles(data: Dataset, names: Sequence[str]) -> Iterator[Remedy]:
    """Each of these factors as a covariate, or not at all; and last, none of the factors."""
    for name in names:
        options = _without(data, name) | {"adjust_for": [*data.covariate_names, name]}
        yield Remedy(f"adjust for '{name}', with no interaction", options)
    for name in names:
        yield Remedy(f"do without '{name}'", _without(data, name))
    if len(data.by) > 1:
        yield Remedy("compare the groups alone", {"by": None})


def _without(data: Dataset, name: str) -> dict[str, list[str] | str | None]:
    return {"by": [other for other in data.by_names if other != name] or None}
