"""Canonical variates: the directions that best tell the groups apart."""

from dataclasses import dataclass, field

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Labelled
from meanwise.base.labels import labelled
from meanwise.base.records import BULKY, Noted
from meanwise.inference.results import announce
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import whiten_regular


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CanonicalVariates(Noted):
    """Variates with unit pooled variance within groups, the most telling first.

    Attributes
    ----------
    coefficients : (variates, variables)
        On clr input each row sums to zero: it is a log-contrast of the parts.
    eigenvalues, explained : (variates,)
        The ratio of between- to within-group sums of squares, and its share of their total.
    centres : (groups, variates)
    scores : one (n, variates) array for each group
    """

    groups: tuple[str, ...]
    coefficients: Labelled
    eigenvalues: Floats
    explained: Floats
    centres: Labelled
    scores: tuple[Labelled, ...] = field(metadata=BULKY)


def run_canonical(samples: Samples) -> CanonicalVariates:
    """`canonical_variates` on checked samples."""
    span, n = whiten_regular(samples), np.array(samples.sizes)
    means = samples.design.cell_means(span.values)
    count = min(len(n) - 1, span.dimension)
    spreads, axes = np.linalg.svd(np.sqrt(n)[:, None] * means, full_matrices=False)[1:]
    axes, eigenvalues = axes[:count].T, spreads[:count] ** 2 / (n.sum() - len(n))
    coefficients = span.loadings @ axes
    if span.dimension < len(coefficients):
        # Of all the coefficients that give these scores, take those within the data's own span.
        centred = samples.values - samples.values.mean(axis=0)
        inside = np.linalg.qr(centred.T @ span.values)[0]
        coefficients = inside @ (inside.T @ coefficients)
    signs = np.sign(coefficients[np.abs(coefficients).argmax(axis=0), range(count)])
    names = [f"CV{i + 1}" for i in range(count)]
    axes, named = axes * signs, samples.columns is not None
    return CanonicalVariates(
        groups=samples.design.cells,
        coefficients=labelled((coefficients * signs).T, names if named else None, samples.columns),
        eigenvalues=eigenvalues,
        explained=eigenvalues / (eigenvalues.sum() or 1.0),
        centres=labelled(means @ axes, samples.design.cells, names) if named else means @ axes,
        scores=samples.by_row(span.values @ axes, names if named else None),
        notes=samples.notes,
    )


def canonical_variates(*groups: ArrayLike, nan_policy: str = "raise") -> CanonicalVariates:
    """Find the linear combinations with the most variance between groups for that within them.

    Each has unit pooled variance within groups, and its largest coefficient is positive. Pass clr
    coordinates to get log-contrasts of the parts.

    Returns
    -------
    CanonicalVariates

    References
    ----------
    Martín-Fernández, Daunis-i-Estadella and Mateu-Figueras (2015). SORT 39, 231–252.

    Examples
    --------
    >>> x = np.array([[1, 2], [2, 1], [3, 5], [4, 3], [2, 2]])
    >>> canonical_variates(x, x + [3, 0]).coefficients.round(2)
    array([[ 1.05, -0.43]])
    """
    return announce(run_canonical(check_groups(groups, nan_policy)))
