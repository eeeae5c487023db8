"""The histogram of a scan's p-values."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from meanwise.figures import style
from meanwise.figures.volcano import tested_scan


def pvalue_histogram(result: Any, *, ax: Axes | None = None) -> Axes:
    """The unadjusted p-values in twenty bins, and the level that no differences would give."""
    pvalues = tested_scan(result).pvalue
    counts, edges = np.histogram(pvalues[~np.isnan(pvalues)], 20, (0, 1))
    ax = style.axes(ax, 7, 3.2)
    ax.bar(edges[:-1], counts, 0.05, align="edge", color=style.FAINT, edgecolor="white")
    ax.axhline(counts.mean(), color=style.INK, linewidth=1, linestyle="--")
    ax.set(xlabel="p-value", ylabel="Features", xlim=(0, 1))
    return ax
