"""Whole comparisons with no effect: how often the follow-ups of each design find one, in %."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import meanwise as mw
from benchmarks.timing import heading, row

REPLICATES, PARTS = 500, ["A", "B", "C", "D"]


def composition(frame: pd.DataFrame, errors: np.ndarray) -> pd.DataFrame:
    """The second arm has twice the spread."""
    frame[PARTS] = np.exp(0.2 * errors * np.where(frame[["arm"]] == "b", 2, 1))
    return frame


def skewed(rng: np.random.Generator, n: int) -> np.ndarray:
    return (rng.gamma(2, size=(n, len(PARTS))) - 2) / np.sqrt(2)


def two_factors(rng: np.random.Generator) -> pd.DataFrame:
    cells = np.repeat([["a", "x"], ["a", "y"], ["b", "x"], ["b", "y"]], [14, 10, 12, 9], axis=0)
    frame = pd.DataFrame(cells, columns=["arm", "time"]).assign(age=rng.normal(size=45))
    return composition(frame, skewed(rng, 45))


def trial(rng: np.random.Generator) -> pd.DataFrame:
    subjects = pd.DataFrame({"id": range(28), "arm": ["a"] * 16 + ["b"] * 12})
    frame = subjects.merge(pd.DataFrame({"time": ["x", "y"]}), how="cross")
    errors = skewed(rng, 56) + np.repeat(skewed(rng, 28), 2, axis=0)
    return composition(frame.assign(age=rng.normal(size=56)), errors)


def survey(rng: np.random.Generator) -> pd.DataFrame:
    frame = pd.DataFrame({"arm": np.repeat(["a", "b"], 80), "time": np.resize(["x", "y"], 160)})
    frame = frame.assign(age=rng.normal(size=160), weight=rng.lognormal(0, 0.7, 160))
    return composition(frame, skewed(rng, 160))


def mistakes(draw: Callable, seed: int, **options: str) -> list[bool]:
    frame = draw(np.random.default_rng(seed))
    design = {"group": "arm", "by": "time", "adjust_for": "age", "parts": PARTS}
    result = mw.compare(frame, n_resamples=399, rng=seed, n_jobs=1, **design, **options)
    at_levels = [own for level in result.within for own in level.ratios.rows]
    return [
        result.covariate_tests[-1].verdict == "differ",
        any(level.verdict == "differ" for level in result.within),
        any(not own.low < 1 < own.high for own in at_levels),
        any(not own.low < 1 < own.high for own in result.interaction_ratios.rows),
    ]


heading(__doc__, "Design", "The covariate", "Any level", "Any ratio", "Any ratio of ratios")
for name, draw, options in (
    ("2 × 2, with 9 to 14 a cell", two_factors, {}),
    ("Two arms at two times, 16 + 12", trial, {"subject": "id"}),
    ("2 × 2, weighted, with 40 a cell", survey, {"weights": "weight"}),
):
    rates = np.mean([mistakes(draw, seed, **options) for seed in range(REPLICATES)], axis=0)
    row(name, *(f"{100 * rate:.1f}" for rate in rates))
