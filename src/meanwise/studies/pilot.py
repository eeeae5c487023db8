"""Simulation from a user's own groups, taken as the populations."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.parallel import Progress
from meanwise.inference.method import Method
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.samples import Samples
from meanwise.inference.span import whiten
from meanwise.studies import engine
from meanwise.studies.populations import NormalLike, Population, Resampled
from meanwise.studies.rates import Rate, rates
from meanwise.studies.setting import Setting


@dataclass(frozen=True)
class Pilot:
    """Each group's rows about its own mean, in the coordinates that a test works in."""

    samples: Samples
    errors: list[Floats]
    means: Floats
    whitening: Floats | None  # From a difference in the samples' variables to these coordinates.
    normal: bool = False  # Draw normal rows with the groups' covariances, and not their own rows.

    @classmethod
    def of(cls, samples: Samples, method: Method) -> "Pilot":
        """The pilot for this test. A rank test keeps the rows as they are, ties and all."""
        design = samples.design
        if method.ranks:
            means = np.zeros((len(design.sizes), samples.values.shape[1]))
            return cls(samples, design.split(samples.values), means, None)
        tested, whitening = samples if method.inverts else samples.in_common_unit(), None
        if method.inverts and samples.values.shape[1] > 1:
            tested, span = whiten(samples)
            whitening = span.loadings
        # Stretched, the residuals have the unbiased covariance as their own.
        errors = design.split(design.model.errors(tested.values))
        errors = [rows / np.sqrt(1 - 1 / len(rows)) for rows in errors]
        means = design.model.means(tested.values) - tested.hypothesis.value
        return cls(samples, errors, means, whitening)

    def whitened(self, means: Floats) -> Floats:
        """Means in the samples' variables, in the pilot's coordinates."""
        if self.whitening is None:
            factors = self.samples.to_common_unit
            return means if factors is None else means * factors
        rows = kernel_groups(self.samples.values, self.samples.sizes, self.samples.hypothesis)[0]
        centred = rows - rows.mean(axis=0)
        reached = means @ self.whitening @ np.linalg.lstsq(centred @ self.whitening, centred)[0]
        if np.abs(reached - means).max() > 1e-6 * np.abs(means).max():
            raise InputError(
                "That effect changes a combination of the parts that never varies in the pilot."
            )
        return means @ self.whitening

    def setting(self, means: Floats, sizes: tuple[int, ...] | None = None) -> Setting:
        """The cells moved to these means, at these sizes or else at their own."""
        design = self.samples.design
        covariates = design.split(design.covariates) if design.has_covariates else []
        populations = self._populations(means)
        setting = Setting(
            "pilot",
            populations,
            sizes or tuple(map(len, self.errors)),
            0.0,
            np.zeros(populations[0].width),
            kind=design.kind,
            covariates=tuple(map(Resampled, covariates)),
            uncentred=design.uncentred,
            weights_in_rows=design.weights is not None and not self.normal,
        )
        if design.weights is not None and self.normal:
            weights = design.split(design.weights[:, None])
            setting = replace(setting, weights=tuple(map(Resampled, weights)))
        if not design.factorial:
            return setting
        # The rows are already Y M, so the factors within subjects have played their part.
        between = tuple(factor for factor in design.factors if not factor.within)
        term = next(own for own in design.terms if ":".join(own) == self.samples.hypothesis.name)
        return replace(
            setting, factors=between, term=tuple(f.name for f in between if f.name in term)
        )

    def _populations(self, means: Floats) -> tuple[Population, ...]:
        """A row keeps its own weight, since the weights may go with the values."""
        design, cells = self.samples.design, list(zip(self.errors, means, strict=True))
        if design.weights is None:
            population = NormalLike if self.normal else Resampled
            return tuple(population(rows + mean) for rows, mean in cells)
        if self.normal:
            return tuple(NormalLike(rows - rows.mean(axis=0) + mean) for rows, mean in cells)
        weighted = zip(cells, design.split(design.weights), strict=True)
        return tuple(Resampled(np.c_[rows + mean, weights]) for (rows, mean), weights in weighted)

    def null(self, method: Method, sizes: tuple[int, ...] | None = None) -> Setting:
        """The groups under the test's hypothesis: with one mean, or for ranks one distribution."""
        setting = replace(self.setting(0 * self.means, sizes), scenario="no difference")
        pooled = (Resampled(self.samples.values),) * len(self.errors)
        return replace(setting, populations=pooled) if method.ranks else setting


def rejection_rates(
    setting: Setting,
    plan: engine.Plan,
    n_jobs: int | None,
    executor: Any = None,
    progress: Progress = None,
) -> tuple[Rate, ...]:
    """How often each of the plan's procedures rejects in one setting."""
    tally, done = np.zeros((len(plan.procedures), engine.BINS + 2), np.int64), 0
    for _, count, counts in engine.run([setting], plan, n_jobs, executor):
        tally, done = tally + counts, done + count
        if progress is not None:
            progress(done, plan.replicates)
    return rates([setting], plan, tally[None])
