"""The geometric-mean barplot."""

import numpy as np
from matplotlib.axes import Axes

from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.figures import layers, style


def barplot(result: Comparison, *, ax: Axes | None = None) -> Axes:
    """Each group's centre against the overall centre, part by part.

    A bar is the log of their ratio; outside the log-ratio geometry, their difference.
    """
    drawn = layers.layers(result)
    geometry, k, rows = geometry_of(result), len(drawn), np.concatenate(result.coordinates)
    weights = np.concatenate(result.coordinate_weights) if result.coordinate_weights else None
    means, overall = np.array([layer.mean() for layer in drawn]), np.average(rows, 0, weights)
    heights = geometry.departures(means, overall, rows)
    most = min(style.MOST_PARTS, max(10, 240 // k))
    ax = style.axes(ax, float(np.clip(3 + 0.07 * (k + 1) * min(most, len(result.parts)), 7, 13)))
    shown = style.largest(np.ptp(heights, axis=0), ax, most)
    for j, layer in enumerate(drawn):
        x, y = np.arange(len(shown)) + 0.8 * ((j + 0.5) / k - 0.5), heights[j, shown]
        ax.bar(x, y, 0.8 / k, color=layer.look["color"])
        size = float(np.clip(300 / (k * len(shown)), 3, 6))
        look = style.centre_style(j, markersize=size, markeredgecolor=style.INK, **layer.look)
        ax.plot(x, y, markeredgewidth=0.5, **look)
    for edge in np.arange(len(shown) - 1) + 0.5:
        ax.axvline(edge, color="#eeeeee", linewidth=0.8, zorder=0)
    ax.axhline(0, color=style.INK, linewidth=0.8)
    ax.set(ylabel=geometry.words.departure_axis, xlim=(-0.6, len(shown) - 0.4))
    style.label_ticks(ax.xaxis, [result.parts[j] for j in shown], slant=True)
    layers.legend(ax, drawn)
    return ax
