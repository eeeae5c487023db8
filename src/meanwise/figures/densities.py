"""The populations of a study's scenario."""

import numpy as np
from matplotlib.axes import Axes

from meanwise.base.errors import InputError
from meanwise.figures import style
from meanwise.studies.simulate import StudyResult

_DRAWS, _MOST_VARIABLES = 40_000, 4
_DASHES = "-", "--", ":"


def densities(result: StudyResult, *, scenario: str | None = None, ax: Axes | None = None) -> Axes:
    """Each sample's density with no shift, from simulated rows, in up to four variables."""
    setting = next((s for s in result.settings if scenario in (None, s.scenario)), None)
    if setting is None:
        raise InputError(f"This study has no scenario {scenario!r}.")
    rng, count = np.random.default_rng(0), min(_DRAWS, 2**22 // len(setting.shift) + 100)
    samples = np.array(
        [p.draw(rng, count, 0 * setting.shift)[:, :_MOST_VARIABLES] for p in setting.populations]
    )
    low, high = np.quantile(samples, [0.002, 0.998])
    whole = (samples == np.round(samples)).all() and high - low < 200
    edges = np.arange(low - 0.5, high + 1) if whole else np.linspace(low, high + 1e-9, 61)
    ax = style.axes(ax, 7, 1.8 + 0.6 * samples.shape[2])
    for row in range(samples.shape[2]):
        heights = np.array([np.histogram(sample[:, row], edges)[0] for sample in samples])
        for j, own in enumerate(0.9 * heights / max(1, heights.max())):
            colour, dashes = style.colour(j), _DASHES[j % 3]
            ax.stairs(row - own, edges, baseline=row, color=colour, linestyle=dashes, linewidth=1.3)
    noun = setting.geometry.words.column.capitalize()
    style.label_ticks(ax.yaxis, [f"{noun} {row + 1}" for row in range(samples.shape[2])])
    ax.set(ylim=(samples.shape[2] - 0.95, -1), xlabel="Value")
    style.remark(ax, f"Scenario {setting.scenario}")
    handles = [style.key(j, marker="", linestyle=_DASHES[j % 3]) for j in range(len(samples))]
    style.legend(ax, [f"Sample {j + 1}" for j in range(len(samples))], handles)
    return ax
