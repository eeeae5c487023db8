"""Welch, WMW, and EL and EEL in one variable."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import skewed

import meanwise as mw

SIDES = ["two-sided", "less", "greater"]
X, Y = (group[:, 0] for group in skewed(4, (18, 25), 1))


@pytest.mark.parametrize(
    "test", [mw.welch_test, mw.wmw_test, mw.el_test, mw.eel_test, mw.james_test]
)
def test_constant_data_are_not_tested(test):
    with pytest.warns(mw.MeanwiseWarning, match="nothing to test"):
        result = test([0.1] * 7, [0.1] * 4)
    assert result.status == "constant"
    assert np.isnan(result.pvalue)


def test_welch_cases():
    result = mw.welch_test(np.arange(1, 9), [2, 12, 22])
    assert (round(result.df, 4), round(result.pvalue, 4)) == (2.0907, 0.3228)
    for offset, scale in (0, 1), (1e9, 1), (0, 1e-200), (0, 1e200):
        result = mw.welch_test(
            np.array([1, 2, 4]) * scale + offset, np.array([3, 5, 8]) * scale + offset
        )
        assert (round(result.statistic, 5), round(result.pvalue, 5)) == (-1.76505, 0.16740)


@pytest.mark.parametrize("alternative", SIDES)
def test_welch_agrees_with_scipy(alternative):
    ours = mw.welch_test(X, Y, alternative=alternative, confidence_level=0.9)
    theirs = stats.ttest_ind(X, Y, equal_var=False, alternative=alternative)
    assert (ours.statistic, ours.pvalue, *ours.confidence_interval) == pytest.approx(
        (*theirs, *theirs.confidence_interval(0.9))
    )
    cohen = stats.ttest_ind(X, Y).statistic * np.sqrt(1 / 18 + 1 / 25)
    assert ours.effect_size == pytest.approx(cohen * (1 - 3 / (4 * 41 - 1)), rel=1e-4)


def test_welch_anova_agrees_with_scipy():
    pytest.importorskip("scipy", minversion="1.16")
    groups = [group[:, 0] for group in skewed(1, (8, 12, 20, 9), 1)]
    ours = mw.welch_test(*groups)
    assert (ours.statistic, ours.pvalue) == pytest.approx(
        tuple(stats.f_oneway(*groups, equal_var=False))
    )


@pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")
def test_permutation_cases():
    assert (
        mw.welch_test([0.1, 0.4, 0.7], [0.2, 0.6, 0.9], calibration="permutation").pvalue == 14 / 20
    )
    for far in 100, 1e9:
        result = mw.welch_test([1, 2, 3], np.array([1, 2, 3]) + far, calibration="permutation")
        assert (result.pvalue, result.monte_carlo_error) == (0.1, 0)
        assert "no p-value smaller than 0.1" in result.warnings[0]


@pytest.mark.parametrize("alternative", SIDES[1:])
def test_enumeration_agrees_with_scipy(alternative):
    ours = mw.welch_test(X[:6], Y[:7], calibration="permutation", alternative=alternative)
    theirs = stats.ttest_ind(
        X[:6], Y[:7], equal_var=False, alternative=alternative, method=stats.PermutationMethod()
    )
    assert (ours.pvalue, ours.n_resamples) == (pytest.approx(theirs.pvalue), 1716)


@pytest.mark.parametrize("alternative", SIDES)
@pytest.mark.parametrize(
    ("test", "calibration"),
    [
        (test, name)
        for test in (mw.el_test, mw.eel_test)
        for name in ("chi2", "t", "james", "bootstrap")
    ]
    + [(mw.welch_test, "bootstrap"), (mw.welch_test, "efficient-bootstrap")],
)
def test_an_interval_holds_the_differences_that_the_test_accepts(test, calibration, alternative):
    options = {"calibration": calibration, "alternative": alternative, "n_resamples": 999, "rng": 3}
    ends = test(X, Y, **options).confidence_interval
    assert np.isfinite(ends).tolist() == [alternative != "less", alternative != "greater"]
    for end, inward in zip(ends, (1e-6, -1e-6), strict=True):
        if np.isfinite(end):
            assert (
                test(X - end + inward, Y, **options).pvalue
                <= 0.05
                < test(X - end - inward, Y, **options).pvalue
            )


def test_the_efficient_bootstrap_reports_its_true_error():
    runs = [
        mw.welch_test(X + 0.8, Y, calibration="efficient-bootstrap", n_resamples=2500, rng=i)
        for i in range(200)
    ]
    pvalues = np.array([run.pvalue for run in runs])
    assert np.mean([run.monte_carlo_error for run in runs]) == pytest.approx(pvalues.std(), rel=0.2)
    assert pvalues.mean() == pytest.approx(
        mw.welch_test(X + 0.8, Y, calibration="bootstrap", rng=1).pvalue, abs=0.02
    )


def test_exact_wmw_cases():
    x, y = [0, 0, 0, 1], [1, 2, 2, 3, 3]
    assert mw.wmw_test(x, y, alternative="less").pvalue == pytest.approx(2 / 126)
    assert mw.wmw_test(x, y).pvalue == pytest.approx(3 / 126)
    far = mw.wmw_test([-3, -2, -1], np.arange(2000))
    assert (far.pvalue, far.calibration) == (pytest.approx(1.4955e-9, rel=1e-4), "exact")
    assert "not a test of means" in str(far)
    assert mw.wmw_test(np.arange(200), np.arange(200)).calibration == "normal"
    with pytest.raises(mw.InputError, match="MEANWISE_MAX_EXACT_PAIRS"):
        mw.wmw_test(np.arange(2000), np.arange(2000), calibration="exact")


@pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")
@given(*[st.lists(st.integers(0, 4), min_size=1, max_size=6)] * 2)
def test_exact_wmw_agrees_with_brute_force(x, y):
    ranks = stats.rankdata([*x, *y, 9])
    y, mean = [*y, 9], len(x) * (len(ranks) + 1) / 2
    sums, own = (
        np.array([sum(c) for c in combinations(ranks, len(x))]) - mean,
        ranks[: len(x)].sum() - mean,
    )
    for alternative, hits in zip(
        SIDES, (abs(sums) >= abs(own), sums <= own, sums >= own), strict=True
    ):
        assert mw.wmw_test(x, y, alternative=alternative).pvalue == pytest.approx(hits.mean())
        theirs = stats.mannwhitneyu(x, y, False, alternative, method="asymptotic")
        ours = mw.wmw_test(x, y, alternative=alternative, calibration="normal")
        assert (ours.statistic, ours.pvalue) == pytest.approx(tuple(theirs))


def test_corrections():
    p = [0.01, np.nan, 0.04, 0.03]
    expected = {
        "bonferroni": [0.03, 0.12, 0.09],
        "holm": [0.03, 0.06, 0.06],
        "bh": [0.03, 0.04, 0.04],
        "by": [0.055, 0.22 / 3, 0.22 / 3],
    }
    for correction, values in expected.items():
        assert mw.adjust_pvalues(p, correction=correction) == pytest.approx(
            np.insert(values, 1, np.nan), nan_ok=True
        )
    with pytest.raises(mw.InputError, match="between 0 and 1"):
        mw.adjust_pvalues([2])


@pytest.mark.parametrize("correction", ["bh", "by"])
@pytest.mark.parametrize("size", [1, 2, 5000])
def test_false_discovery_rates_match_scipy(correction, size):
    p = (np.random.default_rng(size).random(size) ** 4).round(4)  # With ties and zeros.
    expected = stats.false_discovery_control(p, method=correction)
    assert mw.adjust_pvalues(p, correction=correction) == pytest.approx(expected, rel=1e-12)
    assert np.isnan(mw.adjust_pvalues(p * np.nan, correction=correction)).all()


def test_one_sided_enumeration_with_ties():
    options = {"calibration": "permutation", "alternative": "less"}
    with pytest.warns(mw.MeanwiseWarning, match="smaller than 0.0119"):
        mw.welch_test([1, 2, 3], [4, 5, 5, 5, 5, 5], **options)
    with pytest.warns(mw.MeanwiseWarning, match="smaller than 0.09"):
        assert mw.welch_test([0] * 6, [0, 0, 0, 1, 2, 3], **options).confidence_interval.high >= 0


def test_a_sampled_p_value_of_one_is_not_called_exact():
    result = mw.welch_test([1, 2, 3] * 9, [1, 2, 3] * 9, calibration="permutation", rng=1)
    assert (result.pvalue, result.monte_carlo_error > 0) == (1, True)
    assert "arrangements" not in str(result)
