"""Noticing, from a part's smallest values, that one group has a higher detection limit.

A group with zeros shows its limit in its smallest value. That is taken for a higher limit than the
others' only if two tests both say so. Each covers the other's weakness: the first is exact if the
groups are alike, but mistakes a real shift for a limit; the second allows any shift, but rests on
a log-normal shape.
"""

from decimal import ROUND_FLOOR, Context

import numpy as np
from scipy import special

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.notes.data import LimitsSeemToDiffer
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.factors import cells_of_rows
from meanwise.prepare.zeros import holds_counts

_LEVEL = 0.05
"""For all the parts and groups together. As both tests must pass, far fewer alarms are false."""


def _log_choose(n: Ints, k: Ints) -> Floats:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)


def all_zeros_pvalue(own_zeros: Ints, other_zeros: Ints, other_values: Ints) -> Floats:
    """Of the rows under a group's smallest value, the chance that all its own are zeros.

    With one limit and one population, the zeros fall among those rows at random: Fisher's test.
    """
    zeros = own_zeros + other_zeros
    return np.exp(_log_choose(zeros, own_zeros) - _log_choose(zeros + other_values, own_zeros))


def _expected_spacings(n: int, zeros: int) -> Floats:
    """Between n ordered standard normals, from the last that is censored upwards (Blom)."""
    return np.diff(special.ndtri((np.arange(max(zeros, 1), n + 1) - 0.375) / (n + 0.25)))


def _scaled_spacings(values: Floats) -> Floats:
    """The gaps between ordered logs, over those of a normal: nearly exponential, with mean σ."""
    logs = np.log(np.sort(values[values > 0]))
    expected = _expected_spacings(len(values), len(values) - len(logs))
    return np.diff(logs) / (expected if values.all() else expected[1:])


def gap_pvalue(groups: list[Floats], own: int) -> float:
    """The chance of so wide a gap from the smallest value of all to that of one group.

    With one limit, that gap is at most one spacing of the group's ordered logs. Over σ as estimated
    from r others, it is about F(2, 2r). σ is the larger of the group's own and the pooled one.
    """
    values, spacings = groups[own], list(map(_scaled_spacings, groups))
    pooled = np.concatenate(spacings)
    if not pooled.any():
        return 1.0
    sigma = max(pooled.mean(), spacings[own].sum() / max(len(spacings[own]), 1))
    smallest = min(group[group > 0].min(initial=np.inf) for group in groups)
    gap = np.log(values[values > 0].min() / smallest)
    expected = sigma * _expected_spacings(len(values), int((values == 0).sum()))[0]
    return float(special.fdtrc(2, 2 * len(pooled), gap / expected))


def apparent_limits(values: Floats, codes: Ints) -> Floats:
    """For each part, the highest limit that some group seems to have alone; otherwise NaN."""
    groups = [values[codes == code] for code in np.unique(codes)]
    all_zeros, limits = (values == 0).sum(axis=0), np.full(values.shape[1], np.nan)
    n_parts, n_other_groups = values.shape[1], len(groups) - 1
    level = _LEVEL / (n_parts * n_other_groups)
    for own, group in enumerate(groups):
        zeros, smallest = (group == 0).sum(axis=0), np.where(group > 0, group, np.inf).min(axis=0)
        under = ((values > 0) & (values < smallest)).sum(axis=0)
        unlikely = all_zeros_pvalue(zeros, all_zeros - zeros, under) < level
        for j in np.flatnonzero(unlikely & np.isfinite(smallest)):
            if gap_pvalue([rows[rows[:, j] >= 0, j] for rows in groups], own) < level:
                limits[j] = np.fmax(limits[j], smallest[j])
    return limits


def _may_be_censored(data: Dataset) -> Flags:
    """The parts with zeros. In an ordinary variable, those are real unless marked otherwise."""
    if data.geometry.compositional:
        return (data.values == 0).any(axis=0)
    marked = data.below | ((data.values == 0) & ~np.isnan(data.limits))
    return marked.any(axis=0) & ~(data.values < 0).any(axis=0)


def _rounded_down(limit: float) -> float:
    """Short enough to type, and still not above the value that it came from."""
    return float(Context(prec=6, rounding=ROUND_FLOOR).create_decimal(repr(limit)))


def note_apparent_limits(data: Dataset, method: str) -> None:
    """Caution, and keep for the sensitivity check, each part whose limits seem to differ."""
    places = np.flatnonzero(_may_be_censored(data))
    if not places.size or holds_counts(data, method):
        return
    typed = []
    limits = apparent_limits(data.values[:, places], cells_of_rows(data)[1])
    for j, limit in zip(places.tolist(), limits, strict=True):
        if limit > 0:
            shown = _rounded_down(data.in_own_unit(j, limit))
            data.apparent_limits[data.parts[j]] = shown * data.factors[j]
            typed.append(f"{data.parts[j]}={shown:g}")
    if typed:
        data.notes.append(LimitsSeemToDiffer(tuple(data.apparent_limits), ",".join(typed)))
