"""Each kernel against its twin."""

from itertools import pairwise

import numpy as np
import pytest
import twins
from hypothesis import given
from hypothesis import strategies as st
from support import skewed

from meanwise.kernels import columns, resampling
from meanwise.kernels.draws import BOOTSTRAP, PERMUTATION, Scheme, draw
from meanwise.kernels.statistics import Eel, El, Quadratic
from meanwise.kernels.strata import bootstrap_sums
from meanwise.kernels.work import make_tables

TWINS = [(Quadratic(), twins.james), (El(), twins.el), (Eel(), twins.eel)]
KEY = np.array([7], np.uint64)


def edges_of(groups):
    return np.cumsum([0, *map(len, groups)])


def observe(statistic, groups):
    return resampling.observe(
        statistic, make_tables(np.concatenate(groups)[None]), edges_of(groups)
    )[0][0]


@pytest.mark.parametrize(("statistic", "twin"), TWINS)
@given(
    st.integers(0, 10**6), st.lists(st.integers(9, 25), min_size=2, max_size=4), st.integers(1, 5)
)
def test_observed(statistic, twin, seed, sizes, d):
    groups = skewed(seed, sizes, d)
    assert observe(statistic, groups) == pytest.approx(twin(*groups), rel=1e-7)


@pytest.mark.parametrize(("statistic", "twin"), [*TWINS, (Quadratic(pool=True), twins.hotelling)])
def test_resamples_are_the_drawn_rows(statistic, twin):
    groups = skewed(1, (14, 19), 2)
    rows, edges = np.concatenate(groups), edges_of(groups)
    for mode in (BOOTSTRAP, PERMUTATION)[: 1 + isinstance(statistic, Quadratic)]:
        found = resampling.resample(
            statistic, make_tables(rows[None]), edges, Scheme(mode), KEY, range(5, 26)
        )
        expected = [
            twin(*np.split(rows[drawn], [14]))
            for drawn in draw(Scheme(mode), 7, range(5, 26), edges)
        ]
        assert found[0] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("statistic", "twin"), TWINS[1:])
@pytest.mark.parametrize(("k", "d"), [(2, 1), (2, 2), (3, 1), (3, 2)])
def test_tied_samples_whose_hulls_often_only_touch(statistic, twin, k, d):
    rng, kinds = np.random.default_rng(k + 10 * d), set()
    for _ in range(60):
        groups = [rng.integers(0, 3, (rng.integers(2, 7), d)) - 0.7 for _ in range(k)]
        expected = twin(*groups)
        kinds.add(np.isinf(expected))
        assert observe(statistic, groups) == pytest.approx(expected, rel=1e-6, abs=1e-9)
    assert kinds == {True, False}


@pytest.mark.parametrize(("statistic", "twin"), TWINS[1:])
@pytest.mark.parametrize("overlap", [1e-1, 1e-2, 1e-4])
@pytest.mark.parametrize("d", [1, 2])
def test_nearly_separated_samples(statistic, twin, overlap, d):
    x = np.array([[-2.0, 0.3], [-1.1, -1], [-0.6, 1], [-1.5, 2], [overlap, 0]])[:, :d]
    y = np.array([[0.0, 1], [0.0, -1], [1, 0.2], [2.2, -0.7], [0.7, 1.4], [1.3, 0]])[:, :d]
    assert observe(statistic, [x, y]) == pytest.approx(twin(x, y), rel=1e-6)
    assert observe(statistic, [x - [2 * overlap, 0][:d], y]) == np.inf


def test_james_survives_one_singular_covariance():
    x, y = skewed(3, (10, 12), 2)
    x[:, 1] = 0.5
    gap, spread = x.mean(axis=0) - y.mean(axis=0), np.cov(x.T) / 10 + np.cov(y.T) / 12
    assert observe(Quadratic(), [x, y]) == pytest.approx(gap @ np.linalg.solve(spread, gap))


@pytest.mark.parametrize("statistic", [Quadratic(), Quadratic(pool=True), El(), Eel()])
@pytest.mark.parametrize("sizes", [(4, 5), (30, 41), (8, 9, 10)])
def test_columns_side_by_side_agree_with_one_at_a_time(statistic, sizes):
    rng, edges = np.random.default_rng(0), np.cumsum([0, *sizes])
    values = np.c_[rng.lognormal(size=(edges[-1], 20)), rng.poisson(1, (edges[-1], 17))]
    values = np.concatenate([group - group.mean(axis=0) for group in np.split(values, edges[1:-1])])
    draws, tables = draw(Scheme(BOOTSTRAP), 7, range(150), edges), make_tables(values.T[..., None])
    expected = resampling.resample(
        statistic, tables, edges, Scheme(BOOTSTRAP), np.repeat(KEY, 37), range(150)
    ).T
    assert columns.resample(statistic, values, edges, columns.Draws(draws, edges)) == pytest.approx(
        expected, rel=1e-8, abs=1e-10
    )
    for thresholds in rng.chisquare(1, 37), rng.uniform(3, 30, 37):
        screened = columns.resample(
            statistic, values, edges, columns.Draws(draws, edges), thresholds
        )
        assert np.array_equal(screened < thresholds, expected < thresholds)


@pytest.mark.parametrize("features", [1, 7, 13])
def test_each_stratum_has_the_sums_of_its_own_draws(features):
    table, edges = np.random.default_rng(0).normal(size=(160, features)), np.array([0, 9, 160])
    resamples = table[draw(Scheme(BOOTSTRAP), 3, range(5, 80), edges)]
    for start, stop in pairwise(edges):
        sums = bootstrap_sums(table[start:stop], start, 3, range(5, 80))
        assert sums == pytest.approx(resamples[:, start:stop].sum(axis=1))
