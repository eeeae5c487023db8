"""Which groups differ, and in which parts and balances."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.defaults import Choice, verdict
from meanwise.base.arrays import Floats
from meanwise.base.dataframes import as_pandas, is_pandas
from meanwise.base.errors import InputError
from meanwise.base.labels import as_floats
from meanwise.coda.bases import sbp_basis
from meanwise.coda.summaries import ward_partition
from meanwise.inference.corrections import adjusted
from meanwise.inference.intervals import Contrast, contrast_intervals, standard_errors
from meanwise.inference.means.hotelling import HOTELLING
from meanwise.inference.method import run_test
from meanwise.inference.options import Options
from meanwise.inference.results import TestResult
from meanwise.prepare.response import Design
from meanwise.tables.names import Names

Pairs = list[tuple[int, int]]
"""Each pair is (group, reference): ratios are the first over the second."""

BALANCE_TESTS = ("welch", "pooled")
_TAIL_RESAMPLES, _MOST_RESAMPLES, _FEWEST_ROWS = 10, 100_000, 8


@dataclass(frozen=True)
class PairTest:
    """A `first` and a `second` group, by the main `test` and by `hotelling`'s where it applies.

    `adjusted` and `hotelling_adjusted` are their p-values corrected for the number of pairs.
    """

    first: str
    second: str
    test: TestResult
    adjusted: float
    verdict: str
    hotelling: TestResult | None
    hotelling_adjusted: float


@dataclass(frozen=True)
class PartRatio:
    """One part in a `group` over a `reference` (or, outside log-ratios, less it), and its interval.

    `status` is "ok", or "degenerate" for a part that does not vary.
    """

    group: str
    reference: str
    part: str
    estimate: float
    low: float
    high: float
    differs: bool
    status: str


@dataclass(frozen=True)
class PartRatios:
    """Intervals that all hold at once with chance `confidence_level`.

    `measure` is "ratio" or "difference", and `interval` is their kind.
    """

    measure: str
    interval: str
    confidence_level: float
    n_resamples: int | None
    rows: tuple[PartRatio, ...]


@dataclass(frozen=True)
class BalanceTest:
    """The t-test of one balance between a `group` and a `reference`."""

    group: str
    reference: str
    difference: float
    statistic: float
    df: float
    pvalue: float
    adjusted: float


@dataclass(frozen=True)
class Balance:
    """A log-ratio of two sets of parts: each group's mean and variance, and the `tests`."""

    name: str
    numerator: tuple[str, ...]
    denominator: tuple[str, ...]
    means: Floats
    variances: Floats
    tests: tuple[BalanceTest, ...]


def choose_pairs(names: tuple[str, ...], reference: Any) -> Pairs:
    """Each group against the reference, or else against each earlier group."""
    if reference is None:
        return [(later, earlier) for earlier, later in combinations(range(len(names)), 2)]
    base = Names(names, "group", "this comparison").find(reference)
    return [(j, base) for j in range(len(names)) if j != base]


def pair_tests(
    design: Design,
    pairs: Pairs,
    choice: Choice,
    main: TestResult | None,
    correction: str,
    alpha: float,
) -> tuple[PairTest, ...]:
    """Test each pair, in the groups' own order. For two groups that is any `main` test."""
    tests, classical, names = [], [], design.units.names
    for pair in pairs:
        samples = design.samples(sorted(pair))
        tests.append(main if main and len(names) == 2 else choice.run(samples))
        try:
            applies = design.kind != "paired" and samples.covariates is None and not choice.wide
            classical.append(
                run_test(HOTELLING, samples, replace(choice.options, calibration="f"))
                if applies
                else None
            )
        except InputError:
            classical.append(None)
    ours, theirs = (
        adjusted(np.array([np.nan if test is None else test.pvalue for test in found]), correction)
        for found in (tests, classical)
    )
    found = []
    for (a, b), test, p, other, q in zip(
        pairs, tests, ours.tolist(), classical, theirs.tolist(), strict=True
    ):
        # A pair that could not have passed the correction is undecided, not alike.
        level = alpha if p <= alpha else alpha / len(pairs)
        found.append(
            PairTest(
                names[min(a, b)],
                names[max(a, b)],
                test,
                p,
                verdict(replace(test, pvalue=p), level),
                other,
                q,
            )
        )
    return tuple(found)


def part_ratios(
    design: Design, pairs: Pairs, kind: str | None, alpha: float, options: Options
) -> PartRatios:
    """Intervals for every part and pair, at the level corrected for their number (Bonferroni)."""
    units, closed = design.units, design.geometry == "logratio"
    level = alpha / (len(pairs) * len(units.columns))
    needed = max(options.n_resamples, math.ceil(2 * _TAIL_RESAMPLES / level))
    if needed > max(options.n_resamples, _MOST_RESAMPLES):
        if kind not in (None, "t"):
            raise InputError(f"So many intervals need --resamples {needed}, or --interval t.")
        kind = "t"
    kind = kind or ("t" if min(units.sizes) < _FEWEST_ROWS else "bootstrap-t")
    rows = []
    for a, b in pairs:
        *ends, flat = contrast_intervals(
            design.contrast(a, b), kind, level, replace(options, n_resamples=needed)
        )
        differs = (ends[1] > 0) | (ends[2] < 0)
        with np.errstate(over="ignore"):
            shown = (np.exp(ends) if closed else np.array(ends)).T.tolist()
        rows += [
            PartRatio(
                units.names[a],
                units.names[b],
                part,
                *shown[j],
                bool(differs[j]),
                "degenerate" if flat[j] else "ok",
            )  # type: ignore[call-arg]
            for j, part in enumerate(units.columns)
        ]
    measure = "ratio" if closed else "difference"
    return PartRatios(measure, kind, 1 - alpha, None if kind == "t" else needed, tuple(rows))


def partition(sbp: Any, parts: list[str], filled: Floats) -> tuple[Floats, list[str]]:
    """The user's partition with its columns in the parts' order, or else one derived; and names."""
    sbp = as_pandas(sbp)
    signs = ward_partition(filled) if sbp is None else as_floats(sbp, "The partition")
    names = [f"b{i + 1}" for i in range(len(signs))]
    if is_pandas(sbp) and sbp.ndim == 2 and sbp.columns.dtype.kind not in "iu":
        places = Names(parts, "part", "this comparison").find_all(list(sbp.columns))
        signs = signs[:, np.argsort(places)]
        names = names if sbp.index.dtype.kind in "iu" else list(map(str, sbp.index))
    if signs.ndim == 2 and signs.shape[1] != len(parts):
        raise InputError(
            f"The partition has {signs.shape[1]} columns, but there are {len(parts)} parts."
        )
    sbp_basis(signs if sbp is None else sbp)
    return signs, names


def balance_tests(
    design: Design, pairs: Pairs, signs: Floats, labels: list[str], pooled: bool, correction: str
) -> tuple[Balance, ...]:
    """A t-test of each balance in each pair, corrected for all of them."""
    units, basis = design.adjusted, sbp_basis(signs).T
    if pooled and (design.kind == "paired" or design.units.covariates is not None):
        raise InputError("Pooled t-tests are for independent groups without covariates.")
    found = []
    for a, b in pairs:
        parts = design.contrast(a, b)
        contrast = Contrast(parts.means @ basis, parts.pulls @ basis, parts.edges, closed=False)
        difference, (error, df) = (
            contrast.parameter(contrast.means),
            standard_errors(contrast, pooled),
        )
        t = difference / np.where(error > 1e-13, error, np.nan)
        found.append([difference, t, df, 2 * special.stdtr(df, -np.abs(t))])
    table = np.array(found)
    table = np.concatenate([table, adjusted(table[:, 3], correction)[:, None]], axis=1)
    groups, parts_of = units.split(units.values @ basis), np.array(units.columns, object)
    return tuple(
        Balance(
            name,
            tuple(parts_of[signs[i] > 0]),
            tuple(parts_of[signs[i] < 0]),
            np.array([group[:, i].mean() for group in groups]),
            np.array([group[:, i].var(ddof=1) for group in groups]),
            tuple(
                BalanceTest(units.names[a], units.names[b], *row[:, i].tolist())
                for (a, b), row in zip(pairs, table, strict=True)
            ),
        )
        for i, name in enumerate(labels)
    )
