"""Sums among columns: one that is a subtotal of others, and sets whose total is constant."""

from collections.abc import Iterator, Sequence

import numpy as np

from meanwise.base.arrays import Floats

EXACT = 5e-4  # Totals this close differ only by rounding.
MOST_COLUMNS = 60  # Among more, only the likeliest sets are tried.
_USUAL_TOTALS = np.array([1, 24, 100, 1000, 1440, 1e6])
_THREE_FIGURES = 0.005
_LOG_ODDS = 12  # Against a coincidence, after allowing for the number of sets that could be tried.


def thinned(values: Floats, rows: int = 500) -> Floats:
    """About so many rows, from all over the table."""
    return values[:: max(1, len(values) // rows)]


def _complete(values: Floats) -> Floats:
    return values[~np.isnan(values).any(axis=1)]


def _plainly_varies(totals: Floats) -> bool:
    """A quick sign that the misfit is infinite: the quartiles are further apart than it allows."""
    ordered, quarter = np.sort(totals), (len(totals) + 1) // 4
    return bool(ordered[-1 - quarter] > 1.1 * ordered[quarter])


def misfit(totals: Floats, variances: Floats) -> float:
    """How far some columns' totals are from one constant, relative to it; infinite if too far."""
    if _plainly_varies(totals):
        return np.inf
    spread = np.sqrt(variances.sum())
    middle = float(np.median(totals))
    if middle <= 0:
        return np.inf
    usual = _USUAL_TOTALS[np.abs(np.log(_USUAL_TOTALS / middle)).argmin()]
    if totals.std() < min(1e-3 * middle, 0.02 * spread) and abs(middle / usual - 1) > 0.05:
        # Two columns may have a constant sum by accident, as age and year of birth do.
        return float(totals.std() / middle) if len(variances) > 2 else np.inf
    errors = np.abs(totals / usual - 1)
    close = np.median(errors) < 0.01 and np.quantile(errors, 0.9) < 0.03
    return float(errors.mean()) if close else np.inf


def _misfits(values: Floats, sets: Sequence[list[int]]) -> Iterator[float]:
    """Each set's, on the rows that have it whole. With no gap in a wide table, none is copied."""
    if values.shape[1] > MOST_COLUMNS and len(values) > 2 and (values >= 0).all():
        variances = values.var(axis=0)
        for run in (slice(chosen[0], chosen[-1] + 1) for chosen in sets):
            yield misfit(values[:, run].sum(axis=1), variances[run])
        return
    for chosen in sets:
        part = _complete(values[:, chosen])
        fit = len(chosen) > 1 and len(part) > max(2, len(values) // 2) and part.min() >= 0
        yield misfit(part.sum(axis=1), part.var(axis=0)) if fit else np.inf


def _best_set(values: Floats) -> tuple[list[int], float]:
    """The columns that best sum to a constant (a run of them, or all but one), and their misfit."""
    values = thinned(values)
    n = values.shape[1]
    sets = [list(range(n))]
    if n <= MOST_COLUMNS:
        sets += [[j for j in range(n) if j != out] for out in range(n)]
        sets += [list(range(a, b)) for a in range(n) for b in range(a + 2, n + 1)]
    else:
        sets += [list(range(a, n - b)) for a in range(8) for b in range(8)]
    misfits = list(_misfits(values, sets))
    best = min(misfits)
    # Rough totals cannot show whether a trace part belongs, so it is kept.
    # Among many parts, one can also be smaller than the rounding of the rest.
    room = (1.1 if n <= MOST_COLUMNS else 3) * best + 1e-12 if best < EXACT else best + 0.003
    good = [chosen for chosen, own in zip(sets, misfits, strict=True) if own <= room]
    return max(good, key=len) if np.isfinite(best) else [], best


def constant_sum(values: Floats) -> tuple[list[int], float]:
    """The same, but a column of codes, such as sex, is a part only of an exact sum."""
    measured = np.flatnonzero(
        ~np.isin(np.nan_to_num(values), range(6)).all(axis=0) | ~values.any(axis=0)
    )
    found, best = _best_set(values[:, measured]) if len(measured) else ([], np.inf)
    if best > 1e-9 and len(measured) < values.shape[1]:
        every, own = _best_set(values)
        if own <= 1e-9 and set(every) & set(measured):
            return every, own
    return measured[found].tolist(), best


def is_closed(values: Floats) -> bool:
    """Whether the totals are one constant, though the columns vary far more than they do."""
    values = _complete(thinned(values))
    if len(values) < 4 or values.shape[1] < 2:
        return False
    totals, variances = values.sum(axis=1), values.var(axis=0)
    return bool(totals.var() < variances.sum() / 9 and misfit(totals, variances) < np.inf)


def closed_runs(values: Floats) -> list[list[int]]:
    """The columns as runs that each have a constant sum; one run if they cannot be cut so."""
    values, runs, start = _complete(thinned(values)), list[list[int]](), 0
    while len(values) > 3 and start < values.shape[1] - 3:
        sums = values[:, start:].cumsum(axis=1)[:, :-2]
        spreads = sums.std(axis=0) / np.maximum(sums.mean(axis=0), 1e-300)
        cuts = (
            start + 1 + k for k in np.argsort(spreads.round(9), stable=True) if spreads[k] < 0.03
        )
        cut = next(
            (k for k in cuts if is_closed(values[:, start:k]) and _is_whole(values[:, k:])), 0
        )
        if not cut:
            break
        runs, start = [*runs, list(range(start, cut))], int(cut)
    return [*runs, list(range(start, values.shape[1]))]


def _is_whole(values: Floats) -> bool:
    """Closed; or made of closed sets, whose totals together are no usual one."""
    return is_closed(values) or (values.shape[1] > 3 and len(closed_runs(values)) > 1)


def scattered_set(values: Floats) -> list[int]:
    """Columns with a constant sum, wherever they stand. A regression of 1 on them all finds it."""
    values = _complete(thinned(values))
    if len(values) < values.shape[1] + 4 or not 1 < values.shape[1] <= MOST_COLUMNS:
        return []
    weights = np.linalg.lstsq(values, np.ones(len(values)), rcond=None)[0]
    weight = weights[(weights * values.mean(axis=0)).argmax()]
    found = np.flatnonzero(np.abs(weights - weight) < 0.4 * weight).tolist()
    return found if is_closed(values[:, found]) else []


def rounding_steps(values: Floats) -> Floats:
    """For each column, the unit of its last digit."""
    steps = 1e-7 * np.nanmax(np.abs(values), axis=0, initial=1e-300)
    for step in 10.0 ** np.arange(-6, 1):
        fits = ~(np.abs(values / step - np.rint(values / step)) > 1e-4).any(axis=0)
        steps[fits] = np.maximum(step, steps[fits])
    return steps


def subtotals(values: Floats) -> dict[int, list[int]]:
    """Each column that is the sum of two or more others, with those."""
    values = _complete(thinned(values, 200))
    if len(values) < 4 or values.shape[1] < 3 or values.min() < 0:
        return {}
    steps, order = rounding_steps(values), np.argsort(values.sum(axis=0)).tolist()
    found: dict[int, list[int]] = {}
    for j in order if len(order) <= MOST_COLUMNS else order[-1:]:
        within = (values <= values[:, [j]] + steps + steps[j]).mean(axis=0) >= 0.9
        smaller = [k for k in np.flatnonzero(within).tolist() if k != j and k not in found]
        for members in _likely_members(values, j, smaller):
            if _is_sum(values[:, j], values[:, members], steps[[j, *members]], len(steps)):
                found[j] = members
                break
    return found


def _likely_members(values: Floats, j: int, smaller: list[int]) -> Iterator[list[int]]:
    """All the smaller columns; those that a regression picks; or else a run or a pair."""
    if len(smaller) < 2:
        return
    yield smaller
    if len(smaller) > MOST_COLUMNS:
        return
    if len(values) > len(smaller) + 1:
        weights = np.linalg.lstsq(values[:, smaller], values[:, j], rcond=None)[0]
        yield [k for k, weight in zip(smaller, weights, strict=True) if weight > 0.5]
    means, total = values[:, smaller].mean(axis=0), values[:, j].mean()
    edges = np.append(0, means.cumsum())
    for start, stop in np.argwhere(np.abs(edges - edges[:, None] - total) < 0.02 * total).tolist():
        yield smaller[start:stop]
    for pair in np.argwhere(np.triu(np.abs(means + means[:, None] - total) < 0.02 * total, 1)):
        yield [smaller[k] for k in pair]


def _is_sum(total: Floats, members: Floats, steps: Floats, n_columns: int) -> bool:
    """But for rounding, in nine rows of ten; and in too many rows for that to be chance."""
    if members.shape[1] < 2:
        return False
    errors = np.abs(total - members.sum(axis=1))
    if (errors <= steps.sum() / 2 + _THREE_FIGURES * total).mean() < 0.9:
        return False
    width = max(2 * np.sort(errors)[int(0.9 * len(errors))], steps.min())
    telling = (members > width).sum(axis=1) > 1
    if telling.sum() < 4:
        return False
    spread = np.sort(members[telling].std(axis=0))[-2]
    n_sets = min(members.shape[1] + 1, 4) * np.log(n_columns)
    return bool(0.9 * telling.sum() * np.log(max(1, 2.5 * spread / width)) > n_sets + _LOG_ODDS)
