"""Hotelling's test of one variable is the pooled t test."""

import json

import numpy as np
import pytest
from scipy import stats
from support import A, B, frame_of, skewed

import meanwise as mw

X, Y = (group[:, 0] for group in skewed(4, (6, 8), 1))
ALTERNATIVES = "two-sided", "less", "greater"


@pytest.mark.parametrize("calibration", ["f", "t"])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize("level", [0.3, 0.9])
def test_it_matches_scipy(calibration, alternative, level):
    for x, y in (X, Y), (Y, X):
        theirs = stats.ttest_ind(x, y, equal_var=True, alternative=alternative)
        ours = mw.hotelling_test(
            x, y, calibration=calibration, alternative=alternative, confidence_level=level
        )
        assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.statistic**2, theirs.pvalue))
        assert ours.confidence_interval == pytest.approx(tuple(theirs.confidence_interval(level)))


@pytest.mark.parametrize("alternative", ["less", "greater"])
def test_its_permutation_form_matches_scipy(alternative):
    every = stats.PermutationMethod(n_resamples=np.inf)
    theirs = stats.ttest_ind(X, Y, alternative=alternative, method=every)
    ours = mw.hotelling_test(X, Y, calibration="permutation", alternative=alternative)
    assert ours.pvalue == pytest.approx(theirs.pvalue)


@pytest.mark.parametrize("alternative", ALTERNATIVES)
def test_a_bootstrap_interval_ends_where_the_test_rejects(alternative):
    options = {"calibration": "bootstrap", "alternative": alternative, "rng": 1}
    interval = mw.hotelling_test(X, Y, confidence_level=0.95, **options).confidence_interval
    for end in filter(np.isfinite, interval):
        assert mw.hotelling_test(X - end, Y, **options).pvalue == pytest.approx(0.05, abs=2e-4)


def test_the_interval_comes_when_asked_for_or_one_sided():
    assert mw.hotelling_test(X, Y).confidence_interval is None
    assert mw.hotelling_test(X, Y, alternative="less").confidence_level == 0.95
    with pytest.warns(mw.MeanwiseWarning):
        assert mw.hotelling_test([1, 1], [1, 1], alternative="less").confidence_interval is None


@pytest.mark.parametrize("option", [{"alternative": "less"}, {"confidence_level": 0.9}])
def test_several_variables_are_refused(option):
    with pytest.raises(mw.InputError, match="one variable"):
        mw.hotelling_test(A, B, **option)


def test_a_scan_agrees(run):
    x, y = skewed(5, (6, 8), 20)
    frame_of(x, y).to_csv("t.csv", index=False)
    found = json.loads(run("scan t.csv --group g --test hotelling --alternative less --json"))
    assert found["pvalue"] == pytest.approx(stats.ttest_ind(x, y, alternative="less").pvalue)
