"""For one variable: the signed root of a statistic, which an interval inverts."""

from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import extremeness
from meanwise.inference.results import Interval, TestResult


def signed_root(signed: Floats) -> Floats:
    """From a signed χ²-like statistic to a t-like one."""
    return np.copysign(np.sqrt(np.abs(signed)), signed)


def critical_root(outcome: Outcome, options: Options) -> float:
    """How far the signed root may go before the test rejects. A null must be on the χ² scale."""
    alpha = 1 - options.confidence_level
    if outcome.distribution is not None:
        tail = alpha if options.alternative == "two-sided" else 2 * alpha
        root = np.sqrt(outcome.distribution.critical(min(tail, 2 - tail)))
        return float(np.copysign(root, 1 - tail).item())
    assert outcome.null is not None
    null = np.sort(extremeness(outcome.null[0], options.alternative))
    if outcome.exact:
        rank = int(alpha * len(null) + 1e-9) + 1
    else:  # The data count as one more resample.
        rank = int(alpha * (len(null) + 1) + 1e-9)
    # Just past that value, as the count allows for rounding.
    edge = float(signed_root(null[-rank])) + 1e-8 if rank else np.inf
    return np.inf if np.isnan(edge) else edge


def with_t_interval(
    result: TestResult, standard_error: float, outcome: Outcome, options: Options
) -> TestResult:
    """The result with its estimate's interval, so many standard errors to one side or both."""
    margin, middle = critical_root(outcome, options) * standard_error, np.sum(result.estimate)
    low = -np.inf if options.alternative == "less" else float(middle - margin)
    high = np.inf if options.alternative == "greater" else float(middle + margin)
    return replace(
        result, confidence_interval=Interval(low, high), confidence_level=options.confidence_level
    )
