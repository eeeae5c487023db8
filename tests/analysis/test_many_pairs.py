"""Summarising each group once gives many pairs the results that they would have had alone."""

import numpy as np
import pytest
from support import frame_of

import meanwise as mw
from meanwise.analysis.compare import pairs
from meanwise.inference.contrast import Contrast
from meanwise.inference.group_pairs import GroupPairs


def groups(sizes, parts=4):
    rng = np.random.default_rng(len(sizes))
    spreads = (1 + j % 3 for j in range(len(sizes)))
    return [
        np.exp(0.2 * spread * rng.normal(size=(n, parts)) + 0.15 * j * np.eye(parts)[0])
        for j, (n, spread) in enumerate(zip(sizes, spreads, strict=True))
    ]


def with_odd_groups():
    """One has a constant ratio, one is far off, and one is rotated."""
    rows = groups((20, 25, 30, 22, 24, 5))
    rows[0][:, 1] = 2 * rows[0][:, 2]
    rows[3][:, 0] *= 1e9
    return rows


def leaves(tree):
    if isinstance(tree, dict):
        return [leaf for key, own in tree.items() for leaf in (key, *leaves(own))]
    return [leaf for own in tree for leaf in leaves(own)] if isinstance(tree, list) else [tree]


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (groups((30, 30, 41, 30, 19)), {}),
        (groups((11, 12, 11, 13, 12)), {"correction": "bh"}),
        (with_odd_groups(), {}),
        (
            [100 * own.round(3) for own in map(mw.coda.closure, groups([20] * 5))],
            {"geometry": "real"},
        ),
        (groups([15] * 11), {"reference": "c", "geometry": "linear"}),
        (groups([20] * 5), {"test": "james", "calibration": "sign-flip"}),
        (groups((30, 30, 41, 30, 19)), {"parts": "p0,p1"}),
        (groups((30, 30, 41, 30, 19)), {"parts": "p0,p1", "geometry": "linear"}),
        ([-own for own in with_odd_groups()], {"parts": "p1", "geometry": "real"}),
    ],
)
def test_the_tests_and_t_intervals_are_those_of_each_pair_alone(rows, options, monkeypatch):
    def follow_ups():
        result = mw.compare(
            frame_of(*rows),
            group="g",
            interval="t",
            n_resamples=1999,
            rng=1,
            **{"parts": "p0..p3"} | options,
        )
        every = result.to_dict()
        nulls = [float(np.median(pair.test.null_distribution)) for pair in result.pairs]
        return leaves([every["pairs"], every["ratios"], every["balances"], nulls])

    quick, tests = [], GroupPairs.tests
    monkeypatch.setattr(GroupPairs, "tests", lambda *given: quick.append(1) or tests(*given))
    together = follow_ups()
    assert quick
    monkeypatch.setattr(pairs._PairTester, "_from_summaries", lambda *_: None)
    monkeypatch.setattr(Contrast, "by_side", lambda _: None)
    alone = follow_ups()
    assert together == [pytest.approx(x, rel=1e-7) if isinstance(x, float) else x for x in alone]


@pytest.mark.parametrize("parts", ["p0", "p0,p1"])
def test_a_far_group_costs_the_other_pairs_no_digits(parts):
    rows = groups([20] * 5)
    rows[4] = rows[4] + 1e10
    options = {"group": "g", "parts": parts, "geometry": "real", "n_resamples": 999, "rng": 1}
    among_all, alone = (mw.compare(frame_of(*own), **options) for own in (rows, rows[:2]))
    assert among_all.pairs[0].test.statistic == pytest.approx(alone.test.statistic, rel=1e-9)
