"""Summing parts into new ones, with their units and their detection limits."""

from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import listing
from meanwise.base.notes.data import LimitsAssumed
from meanwise.prepare.dataset import Dataset
from meanwise.tables.units import common_unit, is_unit


@dataclass(frozen=True)
class Merge:
    """A new part, and its members' places among the parts as they were read."""

    name: str
    members: list[int]
    limits: Floats | None = None  # For each row of the table, if the user stated the sum's own.


def _to_one_unit(data: Dataset, members: list[int]) -> None:
    """Bring variables that are to be summed to the first known unit among them."""
    names, units = [data.parts[j] for j in members], [data.units[j] for j in members]
    sizes, _, cautions = common_unit(names, units, compositional=True)
    data.notes += cautions
    known = [i for i, unit in enumerate(units) if is_unit(unit)]
    moved = [i for i in known if sizes[i] != sizes[known[0]]]
    if not moved:
        return
    lead = known[0]
    for i in moved:
        data.values[:, members[i]] *= sizes[i] / sizes[lead]
        data.limits[:, members[i]] *= sizes[i] / sizes[lead]
    data.units[members[0]] = units[lead]
    data.to_common_unit[members[0]] = data.to_common_unit[members[lead]]
    converted = listing(names[i] for i in moved)
    data.account.append(f"For the sum, converted {converted} to {units[lead]}.")


def _summed_limits(data: Dataset, members: list[int]) -> Floats:
    """The sum of the members' limits, in each row where any is stated.

    A member without one adds its smallest observed value, or nothing if it was never observed.
    """
    values, limits = data.values[:, members], data.limits[:, members]
    unstated = np.isnan(limits)
    smallest = np.where(values > 0, values, np.inf).min(axis=0)
    stands_in = unstated & np.isfinite(smallest) & ~unstated.all(axis=1, keepdims=True)
    assumed = stands_in[~values.any(axis=1)].any(axis=0)
    if assumed.any() and data.geometry.takes_logs:
        data.notes.append(LimitsAssumed(tuple(data.parts[j] for j in np.array(members)[assumed])))
    sums = np.nansum(np.where(stands_in, smallest, limits), axis=1)
    return np.where(unstated.all(axis=1), np.nan, sums)


def merge_parts(data: Dataset, merges: list[Merge]) -> None:
    """Put each sum in the place of its first member."""
    if not merges:
        return
    kept, data.limits = np.ones(len(data.parts), bool), data.limits.copy()
    for merge in merges:
        first, *rest = members = merge.members
        data.merges[merge.name] = [data.parts[j] for j in members]
        data.account.append(f"Merged {listing(data.merges[merge.name])} into '{merge.name}'.")
        if not data.geometry.compositional:
            _to_one_unit(data, members)
        if merge.limits is None:
            data.limits[:, first] = _summed_limits(data, members)
        else:
            data.limits[:, first] = merge.limits[data.rows] * data.factors[first]
        data.values[:, first] = data.values[:, members].sum(axis=1)
        zero = data.values[:, first] == 0
        data.censored[:, first] = zero & data.censored[:, members].any(axis=1)
        data.below[:, first] = zero & data.below[:, members].any(axis=1) & ~data.censored[:, first]
        data.parts[first], kept[rest] = merge.name, False
    data.keep_parts(kept)
