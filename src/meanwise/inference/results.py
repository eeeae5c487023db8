"""The one shape in which every test answers."""

import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

import numpy as np

from meanwise.base.errors import MeanwiseWarning
from meanwise.base.numbers import is_at_floor, p_is
from meanwise.base.records import BULKY, Noted
from meanwise.inference.options import STATUSES, Outcome
from meanwise.inference.resampling import extremeness, reach

DIFFER, NO_EVIDENCE, UNDECIDED = "differ", "no evidence", "cannot decide"


class Interval(NamedTuple):
    """The ends of a confidence interval."""

    low: float
    high: float


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TestResult(Noted):
    """The result of one test. A field that does not apply to it is None.

    Attributes
    ----------
    name, title, hypothesis : str
        The test's short name, its name in words, and its null hypothesis.
    statistic, pvalue : float
        The statistic does not depend on the calibration.
    df : float or pair of floats
        Of the χ², t or F distribution that gave the p-value.
    calibration, alternative : str
        How the p-value was found, and against what.
    status : str
        "ok", "constant", "separated", "hulls do not overlap" or "not converged"; for Box's M,
        "not computable".
    sizes, dimension
        The rows in each group, and the number of directions in which they vary.
    estimate
        The first group's mean less the second's; with more groups, less each of the others'.
        For one sample, its mean; for WMW, the share of pairs in which the first is larger.
    effect_size, effect_measure
        A standardised size of the difference, and its name.
    confidence_interval, confidence_level
        For a difference in one variable.
    smallest_pvalue
        The least that a resampled or exact p-value could have been, however far apart the means.
    n_resamples, monte_carlo_error, n_degenerate, null_distribution
        Of a resampled p-value. A degenerate resample has no solution, and counts as extreme.
    n_planned
        Where a follow-up stopped once its verdict was settled: the resamples it would have had.
    weights, common_mean
        Of EL and EEL: each group's weights under the null hypothesis, and the mean they give.
    warnings, notes
        What needs care: as sentences, and as notes that each have a stable `code`.
    """

    __test__ = False  # Not a pytest class, whatever its name.

    name: str
    title: str
    hypothesis: str
    statistic: float
    pvalue: float
    df: Any = None
    calibration: str
    alternative: str = "two-sided"
    status: str = "ok"
    sizes: tuple[int, ...]
    dimension: int
    estimate: Any = None
    effect_size: float | None = None
    effect_measure: str | None = None
    confidence_interval: Interval | None = None
    confidence_level: float | None = None
    smallest_pvalue: float | None = None
    n_resamples: int | None = None
    monte_carlo_error: float | None = None
    n_degenerate: int | None = None
    n_planned: int | None = None
    null_distribution: Any = field(default=None, metadata=BULKY)
    weights: Any = field(default=None, metadata=BULKY)
    common_mean: Any = None


def _df(value: Any) -> Any:
    """Degrees of freedom as plain numbers, and whole where they are."""
    if value is None or isinstance(value, tuple):
        return value and tuple(map(_df, value))
    number = np.asarray(value).item()
    return round(number) if np.isfinite(number) and abs(number - round(number)) < 1e-10 else number


def numbers(outcome: Outcome, problem: int = 0, alternative: str = "two-sided") -> dict[str, Any]:
    """The fields of a result that one problem of an outcome gives."""
    p = float(outcome.pvalue[problem])
    statistic, status = float(outcome.statistic[problem]), STATUSES[outcome.status[problem]]
    fields = {"statistic": statistic, "pvalue": p, "status": status, "df": _df(outcome.df)}
    floor = outcome.floor
    if outcome.null is not None and outcome.n_resamples is not None:
        null, size = outcome.null[problem], outcome.n_resamples
        # An error of zero says that every arrangement was counted, so a sampled p of 1 has some.
        sampled = np.minimum(p, size / (size + 1))
        error = 0.0 if outcome.exact else np.sqrt(sampled * (1 - sampled) / size)
        turned = extremeness(null, alternative)
        top = reach(np.fmax.reduce(turned)) if outcome.exact else np.inf
        own = 0 if outcome.exact else 1  # Among sampled resamples, the data count as one more.
        planned = outcome.n_planned or size
        floor = max(floor, ((~(turned < top)).sum() * (planned / size) + own) / (planned + own))
        fields |= {
            "n_resamples": size,
            "monte_carlo_error": float(error if outcome.error is None else outcome.error[problem]),
            "n_degenerate": int((~np.isfinite(null)).sum()),
            "null_distribution": null,
            "n_planned": outcome.n_planned,
        }
    fields["smallest_pvalue"] = float(min(floor, p)) if floor and p >= 0 else None
    return fields


def verdict(result: TestResult, alpha: float) -> str:
    """Never "no evidence" if the test could not have found any, or if unsolved resamples hid it."""
    if result.pvalue <= alpha:
        return DIFFER
    if result.status == "constant":
        return NO_EVIDENCE
    unsolved = (result.n_degenerate or 0) / (1 + (result.n_resamples or 0))
    clear = result.pvalue - unsolved > alpha >= (result.smallest_pvalue or 0)
    return NO_EVIDENCE if clear else UNDECIDED


def at_floor(result: TestResult) -> bool:
    """Whether the p-value is the least that the test could give, and so only a bound."""
    return is_at_floor(result.pvalue, result.smallest_pvalue)


def stated_p(result: TestResult) -> str:
    """'p = 0.012'; or at its floor, 'p ≤ 0.0001'."""
    return p_is(result.pvalue, at_floor(result))


Result = TypeVar("Result", bound=Noted)


def announce(result: Result) -> Result:
    """At the public door, issue a result's warnings as Python warnings."""
    for message in result.warnings:
        warnings.warn(message, MeanwiseWarning, stacklevel=3)
    return result
