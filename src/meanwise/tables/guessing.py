"""Which columns to analyse when the user has not said."""

import re
from collections import defaultdict
from collections.abc import Collection

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError, listing
from meanwise.tables import cells as c
from meanwise.tables.building import is_id_name
from meanwise.tables.table import Table
from meanwise.tables.units import common_unit

_USUAL_TOTALS = np.array([1, 24, 100, 1000, 1440, 1e6])


def numeric_columns(table: Table, used: Collection[int]) -> tuple[list[int], list[str]]:
    """The columns of numbers, or the features; and a note on those passed over.

    A column that is mostly numbers counts, so that its stray text is reported and not hidden.
    """
    span = table._features or range(table._own or len(table.columns))
    codes = table._codes[:, span.start : span.stop]
    text, numbers = (codes == c.TEXT).sum(axis=0), (codes == c.NUMBER).sum(axis=0)
    numeric = (text == 0) | (numbers > text)
    if table._features is None:
        numeric[
            [j for j, name in enumerate(table.columns[: min(50, span.stop)]) if is_id_name(name)]
        ] = False
    skipped = {*used, table._id}
    chosen = [j for j in (np.flatnonzero(numeric) + span.start).tolist() if j not in skipped]
    others = sorted(set(span) - set(chosen) - set(used))
    names = listing(repr(table.columns[j]) for j in others)
    return chosen, [f"Not analysed, being text or an ID: {names}."] * bool(others)


def _misfit(totals: Floats, spread: float) -> float:
    """How far these row totals are from one constant, relative to it; infinite if too far."""
    middle = float(np.median(totals))
    if middle <= 0:
        return np.inf
    usual = _USUAL_TOTALS[np.abs(np.log(_USUAL_TOTALS / middle)).argmin()]
    if totals.std() < min(1e-3 * middle, 0.02 * spread) and abs(middle / usual - 1) > 0.05:
        return float(totals.std() / middle)
    errors = np.abs(totals / usual - 1)
    close = np.median(errors) < 0.01 and np.quantile(errors, 0.9) < 0.03
    return float(errors.mean()) if close else np.inf


def _constant_sum(values: Floats) -> list[int]:
    """The set of columns that best sums to a constant: a run of them, or all but one."""
    values = values[:: max(1, len(values) // 500)]
    n = values.shape[1]
    sets = [list(range(n))]
    if n <= 60:
        sets += [[j for j in range(n) if j != out] for out in range(n)]
        sets += [list(range(a, b)) for a in range(n) for b in range(a + 2, n + 1)]
    else:
        sets += [list(range(a, n - b)) for a in range(8) for b in range(8)]
    misfits = []
    for chosen in sets:
        part = values[:, chosen]
        part = part[~np.isnan(part).any(axis=1)]
        fit = len(chosen) > 1 and len(part) > max(2, len(values) // 2) and part.min() >= 0
        misfits.append(
            _misfit(part.sum(axis=1), np.sqrt(part.var(axis=0).sum())) if fit else np.inf
        )
    best = min(misfits)
    good = [
        chosen for chosen, misfit in zip(sets, misfits, strict=True) if misfit <= 1.1 * best + 1e-12
    ]
    return max(good, key=len) if np.isfinite(best) else []


def _counts_with_prefix(names: list[str], values: Floats) -> list[int]:
    whole = (np.isnan(values) | ((values >= 0) & (values == np.round(values)))).all(axis=0)
    families = defaultdict(list)
    for j, name in enumerate(names):
        if prefix := re.match(r"[^\W\d_]+(?=_|[ .\-]?\d)", name):
            families[prefix[0].casefold()].append(j)
    sizes = sorted(
        (family for family in families.values() if whole[family].all()), key=len, reverse=True
    )
    clear = (
        sizes
        and len(sizes[0]) > 1
        and (len(sizes) == 1 or len(sizes[0]) > 2 * len(sizes[1]) or len(sizes[1]) == 1)
    )
    return sizes[0] if clear else []


def guess_parts(table: Table, used: Collection[int]) -> tuple[list[int], list[str]]:
    """The parts of the composition in a table, and a note on why they were taken."""
    numeric, notes = numeric_columns(table, used)
    if table._features is not None:
        return numeric, ["Took every feature as a part.", *notes]
    values = np.where(
        np.isin(table._codes[:, numeric], (c.BELOW, c.NOT_DETECTED)), 0, table.values[:, numeric]
    )
    seen = ~np.isnan(values)
    low, high = (
        np.where(seen, values, np.inf).min(axis=0),
        np.where(seen, values, -np.inf).max(axis=0),
    )
    totals = [bool(re.match(r"(total|sum|summe)\b", table.columns[j].lower())) for j in numeric]
    kept = np.flatnonzero(((high > low) | (high == 0)) & ~np.array(totals, bool))
    names, values = [table.columns[numeric[j]] for j in kept], values[:, kept]
    factors = common_unit(names, [table.units[numeric[j]] for j in kept], False)[0]
    found, why = _constant_sum(values * factors) if names else [], "they sum to a constant"
    if not found:
        found, why = (
            _counts_with_prefix(names, values),
            "they are counts whose names share a prefix",
        )
    if not found:
        listed = listing((repr(table.columns[j]) for j in numeric), 40) or "none"
        raise InputError(
            f"Which columns of {table.source} are the parts? No set of them sums to a constant. "
            f"The numeric ones are: {listed}. Name them with --parts A,B,C or --parts FIRST..LAST."
        )
    return [numeric[kept[j]] for j in found], [
        f"Took {listing(names[j] for j in found)} as the parts: {why}."
    ]
