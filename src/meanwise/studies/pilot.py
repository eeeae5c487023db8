"""Simulation from a user's own groups, taken as the populations."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.parallel import Progress
from meanwise.design.linear_model import LinearModel
from meanwise.inference.method import Method
from meanwise.inference.samples import Samples
from meanwise.inference.span import whiten
from meanwise.studies import engine
from meanwise.studies.populations import Resampled
from meanwise.studies.rates import Rate, rates


@dataclass(frozen=True)
class Pilot:
    """Each group's rows about its own mean, in the coordinates that a test works in."""

    samples: Samples
    errors: list[Floats]
    means: Floats
    whitening: Floats | None  # From a difference in the samples' variables to these coordinates.

    @classmethod
    def of(cls, samples: Samples, method: Method) -> "Pilot":
        """The pilot for this test. A rank test keeps the rows as they are, ties and all."""
        if method.ranks:
            return cls(samples, samples.split(samples.values), 0 * samples.means, None)
        span = whiten(samples) if method.inverts and samples.values.shape[1] > 1 else None
        values = samples.values if span is None else span.values
        model = LinearModel(samples.sizes, samples.covariates)
        errors = samples.split(model.errors(values))[: -1 if samples.fixed else None]
        # Stretched, the residuals have the unbiased covariance as their own.
        errors = [rows / np.sqrt(1 - 1 / len(rows)) for rows in errors]
        return cls(samples, errors, model.means(values), None if span is None else span.loadings)

    def setting(self, means: Floats, sizes: tuple[int, ...] | None = None) -> engine.Setting:
        """The groups moved to these means, at these sizes or else at their own."""
        samples, covariates = self.samples, []
        if samples.fixed:
            means = means[:1] - means[1]
        if samples.covariates is not None:
            covariates = [Resampled(part) for part in samples.split(samples.covariates)]
        return engine.Setting(
            "pilot",
            tuple(Resampled(rows + mean) for rows, mean in zip(self.errors, means, strict=True)),
            sizes or tuple(map(len, self.errors)),
            0.0,
            np.zeros(means.shape[1]),
            paired=samples.fixed,
            covariates=tuple(covariates),
        )

    def null(self, method: Method, sizes: tuple[int, ...] | None = None) -> engine.Setting:
        """The groups under the test's hypothesis: with one mean, or for ranks one distribution."""
        setting = replace(self.setting(0 * self.means, sizes), scenario="no difference")
        pooled = (Resampled(self.samples.values),) * len(self.errors)
        return replace(setting, populations=pooled) if method.ranks else setting


def rejection_rates(
    setting: engine.Setting,
    plan: engine.Plan,
    n_jobs: int | None,
    executor: Any = None,
    progress: Progress = None,
) -> tuple[Rate, ...]:
    """How often each of the plan's procedures rejects in one setting."""
    tally, done = np.zeros((len(plan.procedures), engine.BINS + 2), np.int64), 0
    for _, count, found in engine.run([setting], plan, n_jobs, executor):
        tally, done = tally + found, done + count
        if progress is not None:
            progress(done, plan.replicates)
    return rates([setting], plan, tally[None])


def size_check(
    samples: Samples, method: Method, plan: engine.Plan, n_jobs: int | None, progress: Progress
) -> tuple[Rate, ...]:
    """How often each procedure wrongly rejects, once the groups are moved to a common mean."""
    setting = Pilot.of(samples, method).null(method)
    return rejection_rates(setting, plan, n_jobs, progress=progress)
