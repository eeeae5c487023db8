"""How far apart the means are."""

from dataclasses import replace

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats, Labelled
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.results import TestResult
from meanwise.inference.samples import Samples


def estimate(samples: Samples, batch: Batch) -> Labelled:
    """The first group's mean less each of the others', labelled as the input was."""
    if batch.dimension == samples.values.shape[1] == 1:
        differences = (batch.offsets[0] - batch.offsets[1:])[:, 0]
    else:
        rows = kernel_groups(samples.values, samples.sizes, samples.hypothesis)[0]
        first, *others = (group.mean(axis=0) for group in batch.split(rows))
        differences = first - np.array(others)
    if batch.groups == 2:
        return samples.by_variable(differences[0])
    return samples.by_variable(differences, samples.design.cells[1:])


def adjusted_estimate(result: TestResult, samples: Samples) -> TestResult:
    """The result with its estimate at the mean covariates, and the sizes of the cells compared."""
    design, hypothesis = samples.design, samples.hypothesis
    if hypothesis.of_slopes:
        return result
    differences = hypothesis.on_cells @ design.model.means(samples.values)
    cells, estimate = sorted(hypothesis.involved), differences
    if hypothesis.rank == 1:
        estimate = samples.by_variable(differences[0])
    elif hypothesis.one_way:
        estimate = samples.by_variable(differences, [design.cells[j] for j in cells[1:]])
    return replace(result, sizes=tuple(design.sizes[j] for j in cells), estimate=estimate)


def effect_size(samples: Samples, batch: Batch) -> tuple[float, str]:
    """The distance between the means of a whitened batch, and the name of that measure."""
    means = batch.means[:, 0]  # In pooled standard deviations.
    if batch.groups > 2:
        size, measure = _cohen_f(means, batch.n), "Cohen's f"
    else:
        gap = means[0] - means[1]
        size, measure = two_group_effect(samples, float(np.linalg.norm(gap)), gap, batch.rows - 2)
    if not batch.variances.any(axis=0).all():  # There is no spread to measure it by.
        size = np.nan if batch.constant[0] or size == 0 else np.copysign(np.inf, size)
    return float(size), measure


def two_group_effect(
    samples: Samples, distance: float, difference: Floats, df: int
) -> tuple[float, str]:
    """Two means' Mahalanobis distance; or in one variable, g with the sign of their difference."""
    if samples.values.shape[1] > 1:
        return distance, "Mahalanobis distance"
    return float(_hedges_g(np.copysign(distance, difference[0]), df)), "Hedges's g"


def _cohen_f(means: Floats, n: Floats) -> float:
    """The root mean square, over the units, of their group's distance from the overall mean."""
    return np.sqrt(n @ ((means - n @ means / n.sum()) ** 2).sum(axis=1) / n.sum())


def _hedges_g(cohen_d: float, df: int) -> float:
    """Cohen's d times Γ(df / 2) / (Γ((df - 1) / 2) √(df / 2)), which makes it unbiased."""
    half = df / 2
    return np.exp(special.gammaln(half) - special.gammaln(half - 0.5)) / np.sqrt(half) * cohen_d
