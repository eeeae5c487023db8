"""Deciding what to do about zeros in the log-ratio geometry, and saying what was done."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.choices import COUNT_METHODS, ZERO_METHODS
from meanwise.base.errors import counted, listing, without_ancestry
from meanwise.base.notes.data import AbsentFromGroup
from meanwise.base.remedies import RemediableError, Remedy
from meanwise.coda.patterns import ZeroPatterns, find_patterns
from meanwise.coda.rarefying import Rarefaction, common_depth
from meanwise.coda.zeros import JEFFREYS, CannotFitError, complete_limits, fill_zeros
from meanwise.prepare.censoring import censored_at
from meanwise.prepare.counts import tally_of
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.depth import has_limits, may_be_shares_of_counts, tally_if_counts
from meanwise.prepare.factors import cells_of_rows
from meanwise.tables.names import fold

_LONGEST_LIST = 240  # Characters of names, in a command that a message offers.


class AbsentPartsError(RemediableError):
    """Some parts are too often zero to be taken for non-detects unasked."""


@dataclass(frozen=True)
class Sensitivity:
    """The test of a `term` again, with the zeros replaced in another way."""

    change: str
    pvalue: float
    verdict: str
    term: str = ""


@dataclass(frozen=True)
class ZeroReport:
    """How the zeros were replaced, which parts had no stated limit, and whether it mattered."""

    method: str
    reason: str
    n_replaced: int
    assumed_limits: tuple[str, ...]
    patterns: ZeroPatterns
    sensitivity: tuple[Sensitivity, ...] = ()
    depth: float | None = None  # The common one, if the rows were rarefied.


def holds_counts(data: Dataset, method: str) -> bool:
    """Whether the user says so, or the values look it and nothing speaks of a detection limit."""
    return method in COUNT_METHODS or _chosen(data, "auto")[0] in COUNT_METHODS


def why_counts(data: Dataset | None) -> str:
    """The reason for taking the values as counts unasked."""
    declared = data is not None and data.table._counts
    return "the file's format holds counts" if declared else "the values look like counts"


def _chosen(data: Dataset, method: str) -> tuple[str, str]:
    """The method and the reason for it. It stays "auto" for measurements."""
    if method != "auto":
        return method, "as asked"
    if tally_if_counts(data) is not None:
        return "rarefy", why_counts(data)
    tally = None if has_limits(data) else tally_of([data.values])
    if tally is not None and tally.totals_vary and not tally.starts_large:
        return "counts", "the values are whole numbers with varying totals"
    return method, "the default"


def _measured(data: Dataset) -> Flags:
    """The cells known to hold something, even if they have since been censored."""
    return (data.values > 0) | data.censored


def _absent(data: Dataset, present: Flags) -> tuple[Flags, Flags]:
    """For each part: whether most rows lack it, and each group or cell that wholly does."""
    names, codes = cells_of_rows(data)
    wholly = np.array([~present[codes == j].any(axis=0) for j in range(len(names))])
    return (~present).mean(axis=0) > 0.5, wholly


def _describe(data: Dataset, mostly: Flags, wholly: Flags) -> str:
    names = cells_of_rows(data)[0]

    def one(j: int) -> str:
        groups = listing((names[g] for g in np.flatnonzero(wholly[:, j])), 3)
        share = f"zero in {1 - _measured(data)[:, j].mean():.0%} of rows"
        return f"{without_ancestry(data.parts[j])} ({f'absent from {groups}' if groups else share})"

    flagged = np.flatnonzero(mostly | wholly.any(axis=0))
    return listing([*map(one, flagged[:13]), *flagged[13:]], 12)


def _is_short(names: Iterable[str]) -> bool:
    return len(",".join(names)) <= _LONGEST_LIST


def _remedies(data: Dataset, rare: Flags) -> Iterator[Remedy]:
    tally = tally_of([data.values])
    if tally is None and may_be_shares_of_counts(data):
        yield Remedy("take them for estimates or shares of counts", {"zeros": "rarefy"})
    parts, merged, measured = np.array(data.parts, object), rare.copy(), _measured(data)

    def keeping(kept: Flags) -> dict[str, Any]:
        merges = {name: data.merges[name] for name in parts[kept] if name in data.merges}
        return {"parts": list(parts[kept])} | ({"merge": merges} if data.merges else {})

    # Merge the rare parts with the smallest others, until their sum is present enough.
    smallest = np.argsort(np.where(rare, np.inf, data.values.mean(axis=0)))[: (~rare).sum()]
    for j in () if data.by_column else smallest:
        mostly, wholly = _absent(data, measured[:, merged].any(axis=1, keepdims=True))
        if not mostly.any() and not wholly.any():
            taken = {fold(name) for name in (*data.table.columns, *parts)}
            name = next(name for name in ("rest" + "_" * i for i in count()) if name not in taken)
            members = [member for part in parts[merged] for member in data.merges.get(part, [part])]
            options = keeping(~merged) if data.merges else {"merge": {}}
            options["merge"][name] = members
            if _is_short([*members, *options.get("parts", ())]):
                yield Remedy("merge them", options)
            break
        merged[j] = True
    if (~rare).sum() >= 2 and _is_short(parts[~rare]):
        yield Remedy("leave them out", keeping(~rare))
    else:
        prevalence = (data.values > 0).mean(axis=0)
        least = math.floor(100 * prevalence[rare].max() + 1 + 1e-6) / 100
        if (prevalence >= least).sum() >= 2:
            yield Remedy("leave out the rarer parts", {"min_prevalence": least})
    yield Remedy("compare mean shares, for which zeros are fine", {"geometry": "linear"})
    if (data.values.any(axis=0) | ~np.isnan(data.limits).any(axis=0)).all():
        yield Remedy("take them for non-detects all the same", {"zeros": "multiplicative"})
    if tally is not None and (tally.totals_vary or may_be_shares_of_counts(data)):
        yield Remedy("take them for counts, and use no limit", {"zeros": "rarefy"})


def _drop_never_counted(data: Dataset) -> None:
    if (never := ~data.values.any(axis=0)).any() and (~never).sum() > 1:
        names = listing((data.parts[j] for j in np.flatnonzero(never)), 4)
        data.account.append(
            f"Left out {counted(never.sum(), 'part')} never counted in these rows: {names}."
        )
        data.keep_parts(~never)


def _rarefied(values: Floats, depth: float) -> Floats:
    return np.exp(Rarefaction(values.sum(axis=1), depth).harmonic(values))


def replace_in(data: Dataset, method: str) -> tuple[Floats, ZeroReport | None]:
    """The values with no zeros, and the report of it if they were changed."""
    if not data.geometry.takes_logs or (data.values.all() and method != "rarefy"):
        return data.values, None
    method, reason = _chosen(data, method)
    if method in COUNT_METHODS:
        _drop_never_counted(data)
        if data.values.all() and data.spec.zeros != "rarefy":
            return data.values, None
    if method != "rarefy":
        return _replaced(data, method, reason)
    data.depth = common_depth(data.values.sum(axis=1), cells_of_rows(data)[1])
    patterns = find_patterns(data.values, tuple(data.parts))
    report = ZeroReport(method, reason, int(patterns.zeros.sum()), (), patterns, depth=data.depth)
    return _rarefied(data.values, data.depth), report


def _replaced(data: Dataset, method: str, reason: str) -> tuple[Floats, ZeroReport]:
    mostly, wholly = _absent(data, _measured(data))
    if unasked := method == "auto":
        method = "em"
    if unasked and (rare := mostly | wholly.any(axis=0)).any():
        raise AbsentPartsError(
            "Log-ratios need every part, but some are seldom there: "
            f"{_describe(data, mostly, wholly)}. "
            "Such zeros may be real, and replacing them would decide the answer. Choose one:",
            list(_remedies(data, rare)),
        )
    wholly = _absent(data, data.values > 0)[1]
    if wholly.any():
        absent = wholly.any(axis=0)
        shown = (
            counted(absent.sum(), "part") if absent.sum() > 4 else _describe(data, absent, wholly)
        )
        data.notes.append(AbsentFromGroup(shown))
    limits, assumed = data.limits, np.zeros(len(data.parts), bool)
    if method != "counts":
        limits, assumed = complete_limits(data.values, limits, data.labels)
    try:
        filled = fill_zeros(data.values, limits, method, data.labels)
    except CannotFitError as error:
        if not unasked:
            raise
        method, reason = "multiplicative", f"EM cannot be fitted: {error.reason}"
        filled = fill_zeros(data.values, limits, method, data.labels)
    unstated = tuple(data.parts[j] for j in np.flatnonzero(assumed))
    patterns = find_patterns(data.values, tuple(data.parts))
    return filled, ZeroReport(method, reason, int(patterns.zeros.sum()), unstated, patterns)


def filled_alike(data: Dataset, method: str) -> Floats:
    """The values with no zeros, by a method that has been settled on other rows."""
    if data.depth is not None:
        return _rarefied(data.values, data.depth)
    if not data.geometry.takes_logs or data.values.all():
        return data.values
    if method == "auto":  # The other rows had no zeros, and were left as they are.
        method = "counts" if holds_counts(data, method) else "em"
    limits = data.limits
    if method != "counts":
        limits = complete_limits(data.values, limits, data.labels)[0]
    return _attempt(data, data.values, limits, (method, "multiplicative"))[1]


def _attempt(
    data: Dataset, values: Floats, limits: Floats, methods: tuple[str, ...]
) -> tuple[str, Floats]:
    """The first of these methods that can be fitted, and the values that it gives."""
    for name in methods:
        try:
            return name, fill_zeros(values, limits, name, data.labels)
        except CannotFitError:
            continue
    return "half", np.where(values == 0, limits / 2, values)


def _at_apparent_limits(data: Dataset, limits: Floats, method: str) -> Floats:
    values, limits = data.values.copy(), limits.copy()
    for part, limit in data.apparent_limits.items():
        j = data.parts.index(part)
        values[:, j], limits[:, j] = censored_at(values[:, j], limits[:, j], limit)
    if not values.any(axis=1).all():  # A row with nothing left gives EM nothing to go by.
        method = "multiplicative"
    return _attempt(data, values, limits, (method, "multiplicative"))[1]


def alternatives(data: Dataset, method: str) -> Iterator[tuple[str, Floats]]:
    """The values under another method, under smaller limits, and at any apparent common limit."""
    if data.depth is not None:  # Any replacement would bring back the effect of depth.
        yield "half the common depth", _rarefied(data.values, data.depth / 2)
        return
    values, limits = data.values, complete_limits(data.values, data.limits, data.labels)[0]
    other = "em" if method == "multiplicative" else "multiplicative"
    other, filled = _attempt(data, values, limits, (other,))
    yield ZERO_METHODS.get(other, "half of each limit"), filled
    if method == "counts":
        filled = fill_zeros(values, limits, method, data.labels, JEFFREYS / 10)
        yield "a ten times smaller prior", filled
    else:
        filled = _attempt(data, values, limits / 10, (method, "multiplicative"))[1]
        yield "ten times smaller limits", filled
    if data.apparent_limits:
        change = f"{listing(data.apparent_limits, 4)} censored at one limit"
        yield change, _at_apparent_limits(data, limits, method)
