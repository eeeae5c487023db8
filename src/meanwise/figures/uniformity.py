"""How far a study's null p-values are from uniform."""

import numpy as np
from matplotlib.axes import Axes

from meanwise.base.errors import InputError, check_choice
from meanwise.figures import style
from meanwise.studies.simulate import StudyResult

_MEASURES = {
    "jensen_shannon": "Jensen-Shannon divergence from uniform (bits)",
    "max_distance": "Largest gap between level and rejection rate",
}


def uniformity(
    result: StudyResult, *, measure: str = "max_distance", ax: Axes | None = None
) -> Axes:
    """For each procedure, a point for each setting with no shift, and their median.

    `measure` is "max_distance" or "jensen_shannon".
    """
    check_choice("measure", measure, _MEASURES)
    found: dict[str, list[float]] = {}
    for rate in result.rates:
        if rate.delta == 0:
            found.setdefault(f"{rate.test}, {rate.calibration}", []).append(getattr(rate, measure))
    if not found:
        raise InputError("This study has no setting without a shift.")
    ax = style.axes(ax, 7, 1.2 + 0.3 * len(found))
    for j, values in enumerate(found.values()):
        y, marker = j + np.linspace(-0.2, 0.2, len(values)), style.marker(j)
        ax.scatter(values, y, 14, style.colour(j), marker=marker, alpha=0.7, linewidths=0)
        ax.vlines(np.median(values), j - 0.35, j + 0.35, style.INK)
    style.label_ticks(ax.yaxis, list(found))
    ax.set(xlabel=_MEASURES[measure], xlim=(0, None), ylim=(len(found) - 0.5, -0.5))
    return ax
