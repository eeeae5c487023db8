"""How far apart the means are."""

from typing import Any

import numpy as np
from scipy import special

from meanwise.inference.batch import Batch
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.samples import Samples


def _effect(samples: Samples, batch: Batch, whitened: bool) -> dict[str, Any]:
    """The difference in means, and its size in pooled standard deviations."""
    k, n = batch.groups, batch.n
    rows = kernel_groups(samples.values, samples.sizes, samples.hypothesis)[0]
    first, *others = (group.mean(axis=0) for group in batch.split(rows))
    differences = first - np.array(others)
    if batch.dimension == samples.values.shape[1] == 1:
        differences = (batch.offsets[0] - batch.offsets[1:])[:, 0]
    estimate = samples.by_variable(
        differences[0] if k == 2 else differences, samples.design.cells[1:]
    )
    if not whitened:
        return {"estimate": estimate}
    means = batch.means[:, 0]
    if k > 2:
        spread = n @ ((means - n @ means / batch.rows) ** 2).sum(axis=1) / batch.rows
        size, measure = np.sqrt(spread), "Cohen's f"
    elif samples.values.shape[1] > 1:
        size, measure = np.linalg.norm(means[0] - means[1]), "Mahalanobis distance"
    else:
        half = (batch.rows - 2) / 2
        unbiasing = np.exp(special.gammaln(half) - special.gammaln(half - 0.5)) / np.sqrt(half)
        size, measure = unbiasing * (means[0, 0] - means[1, 0]), "Hedges's g"
    if not batch.variances.any(axis=0).all():
        size = np.nan if batch.constant[0] or size == 0 else np.copysign(np.inf, size)
    return {"estimate": estimate, "effect_size": float(size), "effect_measure": measure}
