"""The whole default, with its choice of test: its level, and its power as rows are added.

``python -m benchmarks.default_path FILE.png`` also draws the figure of the manual.
"""

import sys
from itertools import product

import numpy as np
from matplotlib.figure import Figure

import meanwise as mw
from benchmarks.timing import heading, row
from meanwise.analysis.choice import Choice, default_choice
from meanwise.analysis.defaults import Situation
from meanwise.design.design import Design
from meanwise.design.kinds import INDEPENDENT, PAIRED
from meanwise.figures import style
from meanwise.studies.engine import Plan
from meanwise.studies.pilot import rejection_rates
from meanwise.studies.populations import NormalLike
from meanwise.studies.setting import Setting

SIZES, PARTS = range(3, 31), (4, 6, 9, 14)
DESIGNS = {"Paired": (2, PAIRED), "2 groups": (2, INDEPENDENT), "5 groups": (5, INDEPENDENT)}
CORRELATIONS = {"independent": 0.0, "correlated": 0.8}  # Of neighbouring parts' logarithms.
SPREADS = 0.2, 0.3, 0.45  # Of each part's logarithm. The figure has the second.
REPLICATES, RESAMPLES = 1000, 399


def choice_for(design: str, parts: int, n: int) -> Choice:
    k, kind = DESIGNS[design]
    groups = Design.of_groups([str(j) for j in range(k)], [n] * k, kind)
    return default_choice(Situation(groups, groups.equal_groups, parts - 1, compositional=True))


def rate(design: str, parts: int, n: int, correlation: float, sd: float, ratio: float) -> float:
    """How often the default rejects, if one group has a part `ratio` times as high."""
    (k, kind), choice = DESIGNS[design], choice_for(design, parts, n)
    lags = np.abs(np.subtract.outer(range(parts), range(parts)))
    axes = mw.coda.ilr(np.exp(np.linalg.cholesky(correlation**lags).T)) * sd * np.sqrt(parts)
    shift = mw.coda.ilr(np.where(np.arange(parts) == 1, ratio, 1.0))
    populations = (NormalLike(np.vstack([axes, -axes])),) * k
    setting = Setting("", populations, (n,) * k, ratio - 1, shift, kind=kind)
    plan = Plan(
        (choice.procedure.names,), REPLICATES, RESAMPLES, 0.05, n, False, choice.simulated_look
    )
    return rejection_rates(setting, plan, None)[0].rate


def curve(design: str, parts: int, correlation: float, sd: float) -> np.ndarray:
    """Once the last test has reached full power, larger groups are not simulated."""
    powers = []
    for n in SIZES:
        settled = (
            powers[-2:] == [1, 1] and choice_for(design, parts, n - 2).procedure.method.inverts
        )
        powers.append(1.0 if settled else rate(design, parts, n, correlation, sd, 2))
    return np.array(powers)


def largest_fall(powers: np.ndarray) -> float:
    return float((np.maximum.accumulate(powers) - powers).max())


def draw(curves: dict, path: str) -> None:
    figure = Figure((9, 5.2), layout="constrained")
    axes = figure.subplots(2, 3, sharex=True, sharey=True)
    for (i, kind), (j, design) in product(enumerate(CORRELATIONS), enumerate(DESIGNS)):
        for line, parts in enumerate(PARTS):
            powers, colour = curves[design, kind, parts, SPREADS[1]], style.colour(line)
            axes[i, j].plot(SIZES, powers, color=colour, label=f"{parts} parts")
            n = next(n for n in SIZES if choice_for(design, parts, n).procedure.method.inverts)
            axes[i, j].plot(n, powers[n - SIZES[0]], "o", color=colour)
        axes[i, j].set(title=f"{design}, {kind} parts", ylim=(0, 1.04))
        axes[i, j].spines[["top", "right"]].set_visible(False)
    figure.supxlabel("Rows in each group, or pairs. A dot marks where sign flips take over.")
    figure.supylabel("Power at a doubled part")
    axes[-1, -1].legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=110)


curves = {}
title = "The largest fall in power as rows are added, in points, over all spreads; and the level, %"
heading(title, "Design", "Parts are", *(f"{parts} parts" for parts in PARTS), "Level")
for design, (kind, correlation) in product(DESIGNS, CORRELATIONS.items()):
    for parts, sd in product(PARTS, SPREADS):
        curves[design, kind, parts, sd] = curve(design, parts, correlation, sd)
    falls = (
        max(largest_fall(curves[design, kind, parts, sd]) for sd in SPREADS) for parts in PARTS
    )
    levels = [rate(design, p, n, correlation, 1, 1) for p, n in product(PARTS, (3, 5, 10, 15, 30))]
    level = f"{100 * min(levels):.1f} to {100 * max(levels):.1f}"
    row(design, kind, *(f"{100 * fall:.0f}" for fall in falls), level)
if sys.argv[1:]:
    draw(curves, sys.argv[1])
