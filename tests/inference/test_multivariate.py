"""Hotelling, James, EL and EEL."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import A, B, near_level, skewed

import meanwise as mw

TESTS = [mw.hotelling_test, mw.james_test, mw.el_test, mw.eel_test]
seeds = st.integers(0, 10**6)


def test_closed_rows_lose_a_dimension():
    result = mw.hotelling_test(A, B)
    assert (round(result.statistic, 4), result.df, round(result.pvalue, 6)) == (
        69.5314,
        (2, 7),
        0.000353,
    )


@pytest.mark.parametrize("transform", [mw.coda.clr, mw.coda.ilr, mw.coda.alr])
@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_any_log_ratio_coordinates_give_one_answer(transform, order):
    result = mw.hotelling_test(transform(A[:, order]), transform(B[:, order]))
    assert (round(result.statistic, 4), result.df, round(result.pvalue, 6)) == (
        73.0786,
        (2, 7),
        0.000302,
    )


@pytest.mark.parametrize("test", [*TESTS, mw.manova, mw.box_m_test, mw.lattice_test])
def test_rounded_closed_rows_get_a_warning(test):
    x, y = np.round(100 * np.random.default_rng(0).dirichlet([5, 4, 3], (2, 20)), 1)
    with pytest.warns(mw.MeanwiseWarning, match="look closed"):
        test(x, y)


@pytest.mark.parametrize("test", TESTS)
def test_too_many_columns_name_a_test_that_works(test):
    x, y = skewed(0, (5, 5), 12)
    with pytest.raises(mw.InputError, match=r"Too few rows.*chen_qin_test"):
        test(x, y)
    assert 0 < mw.chen_qin_test(x, y).pvalue <= 1


@pytest.mark.parametrize("test", TESTS[2:])
def test_hulls_that_do_not_overlap(test):
    with pytest.warns(mw.MeanwiseWarning, match="hulls"):
        result = test([1, 2, 3], [5, 6, 7], calibration="chi2")
    assert (result.status, result.statistic, result.weights) == (
        "hulls do not overlap",
        np.inf,
        None,
    )
    assert np.isnan(result.pvalue)
    with pytest.warns(mw.MeanwiseWarning):
        result = test([1, 2, 3], [5, 6, 7], rng=1)
    assert result.pvalue == (1 + result.n_degenerate) / 10_000 > 0.1


@pytest.mark.parametrize("test", TESTS)
def test_a_direction_constant_within_groups_is_a_finding(test):
    x, y = skewed(0, (12, 14), 3)
    x[:, 2], y[:, 2] = x[:, 0] + 1, y[:, 0] + 2
    with pytest.warns(mw.MeanwiseWarning, match="infinite"):
        result = test(x, y, calibration="bootstrap", rng=1)
    assert result.statistic == np.inf
    assert 0 < result.pvalue < 0.01


@pytest.mark.parametrize("test", TESTS)
@given(seed=seeds, d=st.integers(1, 4), k=st.integers(2, 3))
def test_affine_maps_and_orders_change_nothing(test, seed, d, k):
    k, rng = 2 if test is mw.hotelling_test else k, np.random.default_rng(seed)
    groups = skewed(seed, (22, 30, 26)[:k], d)
    turn = np.linalg.qr(rng.normal(size=(d, d)))[0] * rng.uniform(0.1, 1, (d, 1))
    scales, shift = 10.0 ** rng.uniform(-8, 8, d), 10 * rng.normal(size=d)
    moved = [(rng.permutation(x)[:, ::-1] @ turn + shift) * scales for x in groups[::-1]]
    calibration = "f" if k == 2 else "james"
    before, after = (test(*data, calibration=calibration) for data in (groups, moved))
    assert (after.statistic, after.pvalue) == pytest.approx(
        (before.statistic, before.pvalue), rel=1e-8
    )
    assert abs(after.effect_size) == pytest.approx(abs(before.effect_size))


@pytest.mark.parametrize("test", TESTS[2:])
@given(seed=seeds, d=st.integers(1, 4), k=st.integers(2, 4))
def test_weights_sum_to_one_and_equalise_the_means(test, seed, d, k):
    groups = skewed(seed, (20, 31, 25, 28)[:k], d)
    result = test(*groups, calibration="chi2")
    for weights, x in zip(result.weights, groups, strict=True):
        assert weights.sum() == pytest.approx(1, abs=1e-12)
        assert weights @ x == pytest.approx(result.common_mean, abs=1e-10)
    assert -2 * sum(np.log(len(p) * p).sum() for p in result.weights) == pytest.approx(
        result.statistic
    )


@pytest.mark.parametrize("test", [*TESTS, mw.chen_qin_test, mw.permanova, mw.wald_test])
def test_threads_change_nothing_and_inputs_are_untouched(test):
    x, y = skewed(2, (30, 50), 3)
    x.flags.writeable = y.flags.writeable = False
    options = {"calibration": "bootstrap"} if test is mw.hotelling_test else {}
    one, two = (test(x, y * 0.7, n_resamples=2001, rng=5, n_jobs=n, **options) for n in (1, 2))
    assert np.array_equal(one.null_distribution, two.null_distribution)
    assert one.to_dict() == two.to_dict()
    assert one.pvalue == (1 + (one.null_distribution >= one.statistic).sum()) / 2002
    assert one.monte_carlo_error == pytest.approx(np.sqrt(one.pvalue * (1 - one.pvalue) / 2001))


@pytest.mark.long
@pytest.mark.parametrize("test", TESTS)
def test_the_bootstrap_holds_its_level_under_unequal_covariances(test):
    rng = np.random.default_rng(11)
    mix = np.array([[2, 0, 0], [1, 1, 0], [0, -1, 0.5]])
    draws = ((rng.normal(size=(30, 3)) @ mix, rng.normal(size=(50, 3))) for _ in range(1000))
    assert near_level(
        [
            test(*pair, calibration="bootstrap", n_resamples=199, rng=rng, n_jobs=1).pvalue
            for pair in draws
        ]
    )


def test_memory_does_not_grow_with_resamples_times_rows():
    x, y = skewed(0, (1000, 1000), 2)
    mw.james_test(x, y, n_resamples=9)
    tracemalloc.start()
    mw.james_test(x, y, n_resamples=50_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 2000 / 10


def test_labels_survive_and_columns_are_matched_by_name():
    x, y = (
        pd.DataFrame(v, [f"s{j}{i}" for i in range(len(v))], ["a", "b"])
        for j, v in enumerate(skewed(0, (9, 12), 2))
    )
    result = mw.el_test(x, y[["b", "a"]], calibration="chi2")
    pd.testing.assert_series_equal(result.estimate, x.mean() - y.mean())
    assert list(result.weights[1].index) == list(y.index)
    with pytest.raises(mw.InputError, match="do not match"):
        mw.el_test(x, y.rename(columns={"b": "c"}))


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ([A], {}, "at least two groups"),
        ([A, B[:1]], {}, "Group '2' has 1 row"),
        ([A, B[:, :2]], {}, "Group 2 has 2 columns"),
        ([A, np.where(B == 36, np.nan, B)], {}, "nan at row 1, column 1.*omit"),
        ([A, np.where(B == 36, np.inf, B)], {"nan_policy": "omit"}, "inf at row 1"),
        ([[1, 2], ["3", "x"]], {}, "'x' at row 1"),
        ([A, [[1, 2], [3]]], {}, "differ in length"),
        ([A, []], {}, "shape"),
        ([A, B], {"calibration": "t"}, "one variable"),
        ([A, B], {"calibration": "bootstap"}, "Did you mean 'bootstrap'"),
        ([A, B], {"n_resamples": 0}, "resamples"),
        ([A, B], {"n_resamples": 10**9}, "MEANWISE_MAX_RESAMPLES"),
        ([A, B], {"rng": -1}, "seed"),
        ([A, B], {"n_jobs": 0}, "n_jobs"),
    ],
)
def test_bad_input_is_named(groups, options, message):
    with pytest.raises(mw.InputError, match=message):
        mw.james_test(*groups, **options)


def test_omitting_nan_says_so():
    with pytest.warns(mw.MeanwiseWarning, match="Left out 1 row of group 1"):
        result = mw.hotelling_test(np.vstack([A, [1, np.nan, 2]]), B, nan_policy="omit")
    assert result.statistic == mw.hotelling_test(A, B).statistic
