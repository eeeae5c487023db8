"""Histograms of the sphericised residuals."""

import numpy as np
from matplotlib.axes import Axes

from meanwise.analysis.compare.result import Comparison
from meanwise.figures import style
from meanwise.inference.diagnostics.radii import RadiiResult


def residuals(result: Comparison | RadiiResult, *, ax: Axes | None = None) -> Axes:
    """A histogram for each sphericised coordinate (at most twelve), under the normal curve."""
    found = style.section(result, "radii", "residuals", RadiiResult)
    values = np.concatenate(found.residuals)
    values = values / np.maximum(values.std(axis=0), 1e-6)
    ax = style.axes(ax, 7, 1.3 + 0.5 * min(values.shape[1], 12))
    shown = style.largest((values**4).mean(axis=0), most=12)
    if len(shown) < values.shape[1]:
        style.remark(
            ax, f"the {len(shown)} of {values.shape[1]} coordinates with the heaviest tails"
        )
    reach = float(np.clip(np.abs(values).max(), 3.5, 8))
    edges = np.linspace(-reach, reach, int(np.clip(reach * len(values) ** (1 / 3), 12, 80)) + 1)
    x = np.linspace(-reach, reach, 200)
    found_heights = [
        np.histogram(np.clip(values[:, j], -reach, reach), edges, density=True)[0] for j in shown
    ]
    scale = 0.9 / max(0.4, np.max(found_heights))
    for row, heights in enumerate(found_heights):
        ax.stairs(row - scale * heights, edges, baseline=row, fill=True, color=style.FAINT)
        normal = np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)
        ax.plot(x, row - scale * normal, color=style.INK, linewidth=0.8)
    names = getattr(found.residuals[0], "columns", [f"z{j + 1}" for j in range(values.shape[1])])
    style.label_ticks(ax.yaxis, [names[j] for j in shown])
    ax.set(xlabel="Sphericised residual", ylim=(len(shown) - 0.9, -1))
    return ax
