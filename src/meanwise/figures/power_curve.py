"""Power, over sample size or over a study's shifts."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from meanwise.analysis.power.result import PowerResult
from meanwise.base.errors import InputError
from meanwise.design.kinds import KINDS
from meanwise.figures import style
from meanwise.studies.rates import binomial_band
from meanwise.studies.simulate import StudyResult


def power_curve(
    result: PowerResult | StudyResult,
    *,
    scenario: str | None = None,
    sizes: Sequence[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Power over sample size; or for a study, over delta in one `scenario` at given `sizes`."""
    ax = style.axes(ax, 7, 3.8)
    ax.set(ylabel="Power", ylim=(0, 1.02))
    if isinstance(result, PowerResult):
        n, power, se = np.array([(point.n, point.power, point.se) for point in result.curve]).T
        ax.errorbar(n, power, 1.96 * se, color=style.INK, marker="o", markersize=4, linewidth=1.2)
        ax.axhline(result.target, color=style.FAINT, linestyle="--")
        if result.n_needed:
            ax.axvline(result.n_needed, color=style.FAINT, linestyle="--")
        if result.n_low and result.n_low < n[-1]:
            high = min(result.n_high or np.inf, n[-1])
            ax.axvspan(result.n_low, high, color="#eeeeee", zorder=0)
        unit = KINDS.find(result.design).unit
        ax.set(xlabel=f"{unit.capitalize()}s in each group", xlim=(0, None))
        return ax
    rates = [rate for rate in result.rates if scenario in (None, rate.scenario)]
    rates = [rate for rate in rates if sizes is None or tuple(sizes) == rate.sizes]
    if not rates:
        raise InputError(f"This study has no scenario {scenario!r} with the sizes {sizes}.")
    curves: dict[str, list[tuple[float, float]]] = {}
    for rate in rates:
        if (rate.scenario, rate.sizes) == (rates[0].scenario, rates[0].sizes):
            name = f"{rate.test}, {rate.calibration}"
            curves.setdefault(name, []).append((rate.delta, rate.rate))
    handles = []
    for j, (name, points) in enumerate(curves.items()):
        dashes = "-" if name.endswith("bootstrap") else ":"
        x, y = np.transpose(sorted(points))
        colour, marker = style.colour(j), style.marker(j)
        handles += ax.plot(x, y, dashes, color=colour, marker=marker, markersize=4, linewidth=1)
    ax.axhspan(*binomial_band(result.alpha, result.replicates), color="#e4e4e4", zorder=0)
    ax.set_xlabel("Shift of the first sample (delta)")
    style.remark(ax, f"Scenario {rates[0].scenario}, sizes {' + '.join(map(str, rates[0].sizes))}")
    style.legend(ax, list(curves), handles)
    return ax
