"""Each part's ratio between groups, with its interval."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from meanwise.analysis.compare.ratios import PartRatio
from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.base.errors import InputError
from meanwise.base.text import sentence, shortened
from meanwise.coda.geometries.geometry import Geometry
from meanwise.figures import style

_MOST_PAIRS = 6


@dataclass(frozen=True)
class _Series:
    """One pair's intervals, with their entry in the legend."""

    name: str
    rows: list[PartRatio]
    strength: float
    look: dict[str, Any]
    line: str


def ratios(
    result: Comparison,
    *,
    pair: Sequence[str] | None = None,
    of_interaction: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """The simultaneous intervals, for one `pair` of groups or for the six that differ most.

    A marker is that of the group on top of the ratio, and a line has the colour of the one below.
    The marker is filled if the interval excludes no difference. With a further factor there is an
    interval at each level; or `of_interaction`, one for each ratio of ratios.
    """
    every = _of_interaction(result) if of_interaction else _of_groups(result)
    if pair is not None:
        chosen = set(map(str, pair))
        every = [own for own in every if {own.rows[0].group, own.rows[0].reference} == chosen]
    if not every:
        raise InputError(f"This result has no intervals for the pair {pair}.")
    strengths = np.array([own.strength for own in every])
    series = [every[i] for i in style.largest(strengths, most=_MOST_PAIRS)]
    geometry = geometry_of(result)
    ax = _draw(series, len(every), result.parts, geometry, ax)
    label = geometry.words.contrast_axis
    if of_interaction:
        unit = geometry.words.contrast_unit.strip()
        label = sentence(geometry.words.interaction) + (f" ({unit})" if unit else "")
    ax.set_xlabel(label)
    return ax


def _pair(result: Comparison, top: str, bottom: str) -> str:
    sign = "/" if geometry_of(result).takes_logs else "−"
    return f"{shortened(top, 18)} {sign} {shortened(bottom, 18)}"


def _of_groups(result: Comparison) -> list[_Series]:
    """Of each pair, at each level of any further factor."""
    names, series = [group.name for group in result.groups], []
    families = [("", style.section(result, "ratios", "intervals"), result.pairs)]
    if result.within:
        families = [
            (f", {shortened(own.level, 18)}", own.ratios, own.pairs) for own in result.within
        ]
    for level, (where, family, tests) in enumerate(families):
        evidence = {frozenset((p.first, p.second)): np.nan_to_num(p.test.statistic) for p in tests}
        for key, rows in groupby(family.rows, lambda row: (row.group, row.reference)):
            top, bottom = map(names.index, key)
            look = style.look(top, level, len(families))
            line = look["color"] if len(names) == 2 and where else style.colour(bottom)
            strength = abs(evidence.get(frozenset(key), 0))
            series.append(_Series(_pair(result, *key) + where, list(rows), strength, look, line))
    return series


def _of_interaction(result: Comparison) -> list[_Series]:
    rows, series = style.section(result, "interaction_ratios", "interaction").rows, []
    for j, start in enumerate(range(0, len(rows), len(result.parts))):
        own = list(rows[start : start + len(result.parts)])
        groups, levels = (own[0].group, own[0].reference), (own[0].level, own[0].reference_level)
        name = f"{_pair(result, *groups)}, {_pair(result, *levels)}"
        found = sum(row.differs for row in own)
        series.append(_Series(name, own, found, style.look(j), style.colour(j)))
    return series


def _draw(
    series: list[_Series], n_pairs: int, parts: Sequence[str], geometry: Geometry, ax: Axes | None
) -> Axes:
    ratio, scale = geometry.takes_logs, geometry.contrast_scale
    values = scale * np.array(
        [[(row.estimate, row.low, row.high) for row in own.rows] for own in series]
    )
    lines = min(len(parts), style.MOST_PARTS) * (0.14 + 0.08 * len(series))
    ax = style.axes(ax, 6.8, min(16.0, 1.4 + lines))
    shown = style.largest(
        np.abs(np.log(values[..., 0]) if ratio else values[..., 0]).max(axis=0), ax
    )
    if len(series) < n_pairs:
        style.remark(ax, f"{len(series)} of {n_pairs} pairs shown")
    finite = values[np.isfinite(values) & ((values > 0) | (not ratio))]
    handles = []
    for i, own in enumerate(series):
        face, marker, line = own.look["color"], own.look["marker"], own.line
        y = np.arange(len(shown)) + 0.75 * ((i + 0.5) / len(series) - 0.5)
        middle, low, high = values[i, shown].T
        low, high = np.maximum(low, finite.min()), np.minimum(high, finite.max())
        ax.hlines(y, low, high, line, linewidth=1.5)
        faces = [face if own.rows[j].differs else "white" for j in shown]
        ax.scatter(middle, y, 28, faces, marker=marker, edgecolors=face, zorder=3)
        handles.append(style.key(0, marker=marker, linestyle="-", color=line, mfc=face, mec=face))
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
    ax.set(ylim=(len(shown) - 0.5, -0.5))
    style.label_ticks(ax.yaxis, [parts[j] for j in shown])
    style.legend(ax, [own.name for own in series], handles)
    return ax
