"""The χ² Q-Q plot of the radii."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import counted
from meanwise.figures import style
from meanwise.inference.diagnostics.radii import RadiiResult


def radii(result: Comparison | RadiiResult, *, ax: Axes | None = None) -> Axes:
    """Each residual's squared Mahalanobis distance against its χ² quantile."""
    found = style.section(result, "radii", "radii", RadiiResult)
    values, d = np.concatenate(found.radii), found.watson.dimension
    groups = np.repeat(range(len(found.radii)), [len(own) for own in found.radii])
    # Of many rows, keep the whole upper tail, where the departures are, and a sample of the rest.
    n, order = len(values), np.argsort(values)
    ranks = np.unique(np.r_[0 : n : -(-n // 1500), max(0, n - 300) : n])
    points = np.c_[special.chdtri(d, 1 - (ranks + 0.5) / n), values[order[ranks]]]
    ax = style.axes(ax, 7, 4)
    style.scatter(ax, [points[groups[order[ranks]] == j] for j in range(len(found.radii))])
    ax.axline((0, 0), slope=1, color=style.INK, linewidth=0.8)
    ax.set_xlabel(f"χ² quantile, {counted(d, 'degree')} of freedom")
    ax.set_ylabel("Squared Mahalanobis distance")
    if len(found.radii) > 1 and isinstance(result, Comparison):
        style.legend(ax, [group.name for group in result.groups])
    elif len(found.radii) > 1:
        style.legend(ax, [str(j + 1) for j in range(len(found.radii))])
    return ax
