"""Each part's ratio between groups, with its interval."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import InputError
from meanwise.base.text import shortened
from meanwise.coda.geometries import GEOMETRIES
from meanwise.figures import style

_MOST_PAIRS = 6


def ratios(
    result: Comparison, *, pair: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """The simultaneous intervals, for one `pair` of groups or for the six that differ most.

    A marker is that of the group on top of the ratio, and a line has the colour of the one below.
    The marker is filled if the interval excludes no difference.
    """
    found = style.section(result, "ratios", "intervals")
    names = [group.name for group in result.groups]
    pairs: dict[tuple[str, str], list] = {}
    for row in found.rows:
        if pair is None or {row.group, row.reference} == set(map(str, pair)):
            pairs.setdefault((row.group, row.reference), []).append(row)
    if not pairs:
        raise InputError(f"This result has no intervals for the pair {pair}.")
    evidence = {
        frozenset((p.first, p.second)): np.nan_to_num(p.test.statistic) for p in result.pairs
    }
    keys = list(pairs)
    strengths = np.array([abs(evidence.get(frozenset(key), 0)) for key in keys])
    keys = [keys[i] for i in style.largest(strengths, most=_MOST_PAIRS)]
    geometry = GEOMETRIES.find(result.geometry)
    ratio, scale = geometry.takes_logs, geometry.contrast_scale
    values = scale * np.array(
        [[(row.estimate, row.low, row.high) for row in pairs[key]] for key in keys]
    )
    lines = min(len(result.parts), style.MOST_PARTS) * (0.14 + 0.08 * len(keys))
    ax = style.axes(ax, 6.8, min(16.0, 1.4 + lines))
    shown = style.largest(
        np.abs(np.log(values[..., 0]) if ratio else values[..., 0]).max(axis=0), ax
    )
    if len(keys) < len(pairs):
        style.remark(ax, f"{len(keys)} of {len(pairs)} pairs shown")
    finite = values[np.isfinite(values) & ((values > 0) | (not ratio))]
    handles = []
    for i, key in enumerate(keys):
        top, bottom = map(names.index, key)
        face, line = style.colour(top), style.colour(bottom)
        y = np.arange(len(shown)) + 0.75 * ((i + 0.5) / len(keys) - 0.5)
        middle, low, high = values[i, shown].T
        low, high = np.maximum(low, finite.min()), np.minimum(high, finite.max())
        ax.hlines(y, low, high, line, linewidth=1.5)
        faces = [face if pairs[key][j].differs else "white" for j in shown]
        ax.scatter(middle, y, 28, faces, marker=style.marker(top), edgecolors=face, zorder=3)
        handles.append(style.key(top, linestyle="-", color=line, mfc=face, mec=face))
    ax.axvline(float(ratio), color=style.INK, linewidth=0.8)
    for edge in np.arange(len(shown) - 1) + 0.5:
        ax.axhline(edge, color="#eeeeee", linewidth=0.8, zorder=0)
    if ratio:
        ax.set_xscale("log")
        decades = np.ptp(np.log10([*finite, 1]))
        locator = LogLocator(subs=(1, 2, 5) if decades < 2.6 else (1,))
        ax.xaxis.set_major_locator(MaxNLocator(6) if decades < 0.8 else locator)
        ax.xaxis.set_minor_locator(NullLocator())
        ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.set(xlabel=geometry.words.contrast_axis, ylim=(len(shown) - 0.5, -0.5))
    style.label_ticks(ax.yaxis, [result.parts[j] for j in shown])
    sign = "/" if ratio else "−"
    style.legend(ax, [f"{shortened(a, 18)} {sign} {shortened(b, 18)}" for a, b in keys], handles)
    return ax
