"""The canonical variates plot."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse
from scipy import special

from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import check_fraction
from meanwise.figures import layers, style
from meanwise.inference.diagnostics.canonical import CanonicalVariates


def canonical(
    result: Comparison | CanonicalVariates,
    *,
    confidence_level: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """The rows on the first two canonical variates, or for two groups on the only one.

    Each centre has its confidence region (solid) and its group's predictive region (dashed).
    """
    found = style.section(result, "canonical", "canonical variates", CanonicalVariates)
    scores = [np.asarray(rows)[:, :2] for rows in found.scores]
    centres = np.asarray(found.centres)[:, :2]
    flat, tail = centres.shape[1] == 1, 1 - check_fraction("confidence_level", confidence_level)
    # The variates have unit variance within groups and no correlation, so the regions are round.
    radius = np.sqrt(special.chdtri(centres.shape[1], tail))
    ax = style.axes(ax, 7, 1.6 + 0.7 * min(len(scores), 12) if flat else 5)
    names, looks = list(found.groups), [style.look(j) for j in range(len(scores))]
    if isinstance(result, Comparison):
        drawn = layers.layers(result)
        names, looks = [own.name for own in drawn], [own.look for own in drawn]
    if flat:
        jitter = np.random.default_rng(0)
        heights = (j + jitter.uniform(-0.25, 0.25, len(rows)) for j, rows in enumerate(scores))
        style.scatter(ax, [np.c_[x, y] for x, y in zip(scores, heights, strict=True)], True, looks)
    else:
        style.scatter(ax, scores, True, looks)
    for j, (rows, centre) in enumerate(zip(scores, centres, strict=True)):
        for reach, dashes, width in (radius / np.sqrt(len(rows)), "-", 1.8), (radius, "--", 0.9):
            line: dict[str, Any] = {"color": looks[j]["color"], "linestyle": dashes}
            if flat:
                ax.plot([centre[0] - reach, centre[0] + reach], [j, j], linewidth=width**2, **line)
            else:
                circle = Ellipse(centre, 2 * reach, 2 * reach, fill=False, linewidth=width, **line)
                ax.add_patch(circle).set_zorder(4)
        ax.plot(centre[0], j if flat else centre[1], **style.centre_style(j, **looks[j]))
    labels = [
        f"Canonical variate {i + 1} ({share:.1%} of the separation)"
        for i, share in enumerate(found.explained)
    ]
    if flat:
        ax.set(xlabel="Canonical variate", ylim=(len(scores) - 0.5, -0.5))
        style.label_ticks(ax.yaxis, names)
    else:
        ax.set(xlabel=labels[0], ylabel=labels[1].replace(" of the separation", ""))
        ax.set_aspect("equal", "datalim")
        style.legend(ax, names, [style.key(0, **look) for look in looks])
    return ax
