"""From a statistic to a p-value: by an approximate distribution, or by resampling."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats, Ints
from meanwise.base.parallel import run_pieces, spans
from meanwise.inference.batch import Batch
from meanwise.inference.options import (
    APART,
    CONSTANT,
    NOT_CONVERGED,
    OK,
    SEPARATED,
    Options,
    Outcome,
)
from meanwise.kernels.draws import (
    BOOTSTRAP,
    ENUMERATION,
    IDENTITY,
    PERMUTATION,
    Scheme,
    arrangements,
)
from meanwise.kernels.lanes import WIDTH
from meanwise.kernels.statistics import Quadratic, Statistic


def chi2_tail(statistic: Floats, df: int) -> Floats:
    """P(χ² > statistic). One degree of freedom has a form that is fifty times as fast."""
    return special.erfc(np.sqrt(statistic / 2)) if df == 1 else special.chdtrc(df, statistic)


class Reference:
    """A statistic's approximate null distribution: as χ², or as a multiple of F."""

    def __init__(self, batch: Batch, calibration: str, pooled: bool = False) -> None:
        k, d = batch.groups, batch.dimension
        self.r = r = d * (k - 1)
        self.a: Floats | float = 1.0
        self.b: Floats | float = 0.0
        self.nu: Floats | float | None = None
        if pooled:
            self.nu = batch.rows - 1.0 - d
            self.a = (batch.rows - 2) * d / self.nu
        elif calibration != "chi2":
            t1, t2 = batch.james_traces
            t1 = np.maximum(t1, 1e-300)
            if calibration == "james":
                self.a, self.b = 1 + t1 / (2 * r), (t2 + t1 / 2) / (r * (r + 2))
            elif d == 1:  # Welch's ANOVA, which for two groups is his t.
                self.nu, self.a = (k * k - 1) / (3 * t1), r * (1 + 2 * (k - 2) / (k * k - 1) * t1)
            else:
                nu = (d + d * d) / (t1 + t2)
                self.nu = np.where(nu > d - 1 + 1e-9, nu - d + 1, np.nan)
                self.a = nu * d / self.nu
        self.df = (
            r if self.nu is None else self.nu if calibration == "t" and r == 1 else (r, self.nu)
        )

    def tail(self, statistic: Floats) -> Floats:
        """The chance of a larger statistic."""
        if self.nu is not None:
            return special.fdtrc(self.r, self.nu, statistic / self.a)
        # The root c of c (a + b c) = statistic.
        root = 2 * statistic / (self.a + np.sqrt(self.a**2 + 4 * self.b * statistic))
        return chi2_tail(root, self.r)

    def critical(self, tail: float) -> Floats:
        """The statistic whose tail this is."""
        if self.nu is not None:
            return self.a * special.fdtri(self.r, self.nu, 1 - tail)
        c = special.chdtri(self.r, tail)
        return c * (self.a + self.b * c)


def extremeness(signed: Floats, alternative: str) -> Floats:
    """A signed statistic, turned so that larger is further toward the alternative."""
    if alternative == "two-sided":
        return np.abs(signed)
    return -signed if alternative == "less" else signed


def reach(observed: Floats) -> Floats:
    """What a resample must reach to count: the observed value, less room for rounding."""
    return observed * (1 - 1e-9 * np.sign(observed)) - 1e-12


def permutation_scheme(edges: Ints, n_resamples: int) -> Scheme:
    """Every arrangement if there are no more than were asked for, and a sample otherwise."""
    total = arrangements(edges)
    return Scheme(ENUMERATION, total) if total <= n_resamples else Scheme(PERMUTATION)


def by_resampling(
    observed: Floats,
    simulate: Callable[[range], Floats],
    options: Options,
    step: int,
    total: int = 0,
    signed: bool = False,
) -> Outcome:
    """Count the simulated statistics that are at least as extreme as the observed ones.

    `simulate` gives (problems, resamples) for the resamples with the numbers given, at most `step`
    at a time. A `total` says that this many of them are all the arrangements there are.
    """
    size = total or options.n_resamples
    threshold = reach(extremeness(observed, options.alternative) if signed else observed)

    def count(numbers: range) -> tuple[Ints, Floats | None]:
        null = simulate(numbers)
        turned = extremeness(null, options.alternative) if signed else null
        # Counting those below leaves a resample with no solution among the extreme.
        below = (turned < threshold[:, None]).view(np.uint8)
        below = below.sum(axis=1, dtype=np.uint16 if len(numbers) < 2**16 else np.int32).astype(int)
        return len(numbers) - below, null if options.keep_null else None

    extreme, nulls = np.zeros(len(observed), np.int64), []
    for found, null in run_pieces(count, spans(size, step), options.n_jobs):
        extreme += found
        nulls += [] if null is None else [null]
    pvalue = np.maximum(extreme, 1) / size if total else (1 + extreme) / (size + 1)
    return Outcome(
        observed,
        np.where(np.isnan(observed), np.nan, pvalue),
        np.zeros(len(observed), np.int8),
        n_resamples=size,
        exact=total > 0,
        threshold=threshold,
        null=np.concatenate(nulls, axis=1) if nulls else None,
    )


def _by_kernel(
    batch: Batch, statistic: Statistic, observed: Floats, options: Options, signed: bool
) -> Outcome:
    scheme = Scheme(BOOTSTRAP)
    if options.calibration == "permutation":
        scheme = permutation_scheme(batch.edges, options.n_resamples)
        # Far-apart groups lose precision here, and the observed arrangement must still count.
        own = batch.resample(statistic, Scheme(IDENTITY), options.keys, range(1))[:, 0]
        observed = np.where(np.isfinite(observed), np.minimum(observed, own), observed)
    observed = observed * batch.sign if signed else observed
    if batch.shares_draws(options.keys):
        step = 2**18 // max(batch.problems, batch.rows)
    else:
        share = -(-(scheme.total or options.n_resamples) // options.n_jobs)
        step = min(share, 2**16, 2**30 // batch.tables(scheme.mode == BOOTSTRAP).size + 1)
        step = -(-step // WIDTH) * WIDTH
    limits = None if options.keep_null else observed

    def simulate(numbers: range) -> Floats:
        return batch.resample(statistic, scheme, options.keys, numbers, signed, limits)

    return by_resampling(observed, simulate, options, step, scheme.total, signed)


def settle(
    outcome: Outcome, batch: Batch, observed: Floats, options: Options, unbounded: int
) -> Outcome:
    """Give each problem its status, and no p-value that its data cannot support."""
    status = np.full(batch.problems, OK, np.int8)
    status[np.isinf(observed)], status[np.isnan(observed)] = unbounded, NOT_CONVERGED
    status[batch.constant] = CONSTANT
    pvalue, floor = outcome.pvalue, outcome.floor
    if "bootstrap" in options.calibration and (status == unbounded).any():
        # Groups with no spread give resamples with none, though chance alone separates this often.
        smallest = min(batch.design.sizes)
        chance = batch.groups / arrangements(np.array([0, smallest, batch.rows]))
        chance = 2.0 ** (1 - smallest) if batch.hypothesis.of_one_mean else chance
        pvalue, floor = np.where(status == unbounded, np.maximum(pvalue, chance), pvalue), chance
    untested = status == CONSTANT
    return replace(
        outcome,
        statistic=np.where(untested, np.nan, observed),
        pvalue=np.where(untested, np.nan, pvalue),
        status=status,
        floor=floor,
    )


def calibrate(
    batch: Batch,
    statistic: Statistic,
    options: Options,
    observed: Floats | None = None,
    signed: bool = False,
) -> Outcome:
    """Test each problem by one of the kernels' statistics. `signed` keeps the null's signs."""
    observed = batch.observe(statistic) if observed is None else observed
    one_sided = options.alternative != "two-sided"
    quadratic = isinstance(statistic, Quadratic)
    if options.calibration in ("bootstrap", "permutation"):
        outcome = _by_kernel(batch, statistic, observed, options, signed or one_sided)
    else:
        reference = Reference(batch, options.calibration, pooled=quadratic and statistic[0])
        pvalue = reference.tail(np.where(np.isfinite(observed), observed, np.nan))
        if one_sided:
            agrees = extremeness(batch.sign, options.alternative) > 0
            pvalue = np.where(agrees, pvalue / 2, 1 - pvalue / 2)
        outcome = Outcome(observed, pvalue, np.empty(0), reference.df)
    return settle(outcome, batch, observed, options, SEPARATED if quadratic else APART)


def signed_root(signed: Floats) -> Floats:
    """From a signed χ²-like statistic to a t-like one."""
    return np.copysign(np.sqrt(np.abs(signed)), signed)


def critical_root(batch: Batch, outcome: Outcome, options: Options) -> float:
    """How far a one-variable statistic's signed root may go before the test rejects.

    A resampled outcome's null must be on the χ² scale.
    """
    alpha = 1 - options.confidence_level
    if outcome.null is None:
        tail = alpha if options.alternative == "two-sided" else 2 * alpha
        root = np.sqrt(Reference(batch, options.calibration).critical(min(tail, 2 - tail)))
        return float(np.copysign(root, 1 - tail).item())
    null = np.sort(extremeness(outcome.null[0], options.alternative))
    rank = int(alpha * (len(null) + (not outcome.exact)) + 1e-9) + outcome.exact
    # Just past that value, as the count allows for rounding.
    edge = float(signed_root(null[-rank])) + 1e-8 if rank else np.inf
    return np.inf if np.isnan(edge) else edge
