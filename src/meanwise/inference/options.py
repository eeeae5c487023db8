"""The options of a test, and what comes of it for a batch of problems."""

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from meanwise.base.arrays import Floats, Ints, Seed
from meanwise.base.choices import ALTERNATIVES
from meanwise.base.errors import check_choice, check_count, check_fraction
from meanwise.base.limits import check_limit
from meanwise.base.parallel import count_threads
from meanwise.base.seeds import as_seed, derive

STATUSES = (
    "ok",
    "constant",
    "separated",
    "hulls do not overlap",
    "not converged",
    "too few values",
    "empty",
    "too rare",
)
OK, CONSTANT, SEPARATED, APART, NOT_CONVERGED, TOO_FEW, EMPTY, TOO_RARE = range(len(STATUSES))


@dataclass(frozen=True)
class Options:
    """Checked options. `keys` has one key for all problems, or one for each."""

    keys: Ints
    n_resamples: int = 9999
    alternative: str = "two-sided"
    confidence_level: float = 0.95
    n_jobs: int = 1
    keep_null: bool = False
    alpha: float = 0.05  # The level of every verdict and caution.
    n_tests: int = 1  # Follow-ups share alpha, and each must be able to reach its part of it.
    settled_above: float | None = None  # A p-value that is sure to exceed this may be less precise.
    stage: range | None = None  # Only these resamples are drawn, for the outcome's `hits`.

    @property
    def most_enumerated(self) -> int:
        """With no more arrangements than this, all are counted. A stage always draws at random."""
        return self.n_resamples if self.stage is None else 0


def check_options(
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    alternative: str = "two-sided",
    confidence_level: float | None = None,
    alpha: float = 0.05,
) -> Options:
    """Check the options of a single test. Its interval has the level 1 - alpha, unless told."""
    check_choice("alternative", alternative, ALTERNATIVES)
    n_resamples = check_count("The number of resamples", n_resamples)
    check_limit("RESAMPLES", n_resamples, "The number of resamples")
    alpha = check_fraction("alpha", alpha)
    level, threads = 1 - alpha, count_threads(n_jobs)
    if confidence_level is not None:
        level = check_fraction("confidence_level", confidence_level)
    keys = np.array([derive(as_seed(rng))], np.uint64)
    return Options(keys, n_resamples, alternative, level, threads, keep_null=True, alpha=alpha)


class Distribution(Protocol):
    """A statistic's, under the hypothesis. Its parameters are numbers, or one a problem."""

    @property
    def df(self) -> Any:
        """The degrees of freedom, as a result gives them."""

    def tail(self, statistic: Floats) -> Floats:
        """The chance of a larger statistic."""

    def critical(self, tail: float) -> Floats:
        """The statistic whose tail this is."""


@dataclass
class Outcome:
    """A test's numbers, with an entry for each problem."""

    statistic: Floats
    pvalue: Floats
    status: Ints = field(default_factory=lambda: np.empty(0))  # `Observed.settle` fills it in.
    df: Any = None  # A number or an array; a pair of them for F.
    distribution: Distribution | None = None  # Where the p-value is the tail of one.
    calibration: str | None = None  # Where it is not the one asked for.
    n_resamples: int | None = None
    n_planned: int | None = None  # If resampling stopped short of it.
    exact: bool = False  # Every arrangement was counted.
    error: Floats | None = None  # Where the binomial formula does not give it.
    floor: float = 0.0  # No data with these sizes and ties could get a smaller p-value.
    threshold: Floats | None = None  # What a resample's `extremeness` had to reach.
    null: Floats | None = None  # (problems, resamples), with `keep_null`
    hits: Ints | None = None  # In a stage: the first extreme resamples, counted from 1; then zeros.
