"""One-sample tests, the Wald test, and the tests for wide data."""

import numpy as np
import pytest
import twins
from scipy import optimize, special, stats
from support import near_level, skewed

import meanwise as mw

X = skewed(5, (20,), 1)[0][:, 0] + 3


@pytest.mark.parametrize("alternative", ["two-sided", "less", "greater"])
def test_one_sample_t_agrees_with_scipy(alternative):
    ours, theirs = (
        mw.one_sample_t_test(X, popmean=2.5, alternative=alternative),
        stats.ttest_1samp(X, 2.5, alternative=alternative),
    )
    assert (ours.statistic, ours.pvalue, ours.df, *ours.confidence_interval) == pytest.approx(
        (*theirs, 19, *theirs.confidence_interval())
    )
    assert (ours.estimate, ours.sizes) == (pytest.approx(X.mean()), (20,))


def test_one_sample_hotelling_follows_its_formula():
    x = skewed(1, (15,), 3)[0]
    gap = x.mean(axis=0) - [0, 1, 0]
    statistic = 15 * gap @ np.linalg.solve(np.cov(x.T), gap)
    result = mw.one_sample_hotelling_test(x, popmean=[0, 1, 0])
    assert (result.statistic, result.pvalue) == pytest.approx(
        (statistic, stats.f.sf(statistic * 12 / 42, 3, 12))
    )


def test_one_sample_likelihoods_follow_their_formulas():
    z = X - 2.5
    slope = optimize.brentq(
        lambda t: (z / (1 + t * z)).sum(), -0.999 / z.max(), -0.999 / z.min(), xtol=1e-14
    )
    assert mw.one_sample_el_test(X, popmean=2.5).statistic == pytest.approx(
        2 * np.log1p(slope * z).sum()
    )
    weights = special.softmax(z * optimize.brentq(lambda t: z @ np.exp(t * z), -5, 5, xtol=1e-14))
    assert mw.one_sample_eel_test(X, popmean=2.5).weights[0] == pytest.approx(weights)


def test_wald_without_covariates_is_james():
    groups = skewed(2, (15, 22, 18), 3)
    wald, james = (
        mw.wald_test(*groups, n_resamples=499, rng=1),
        mw.james_test(*groups, n_resamples=499, rng=1),
    )
    assert (wald.statistic, wald.pvalue, wald.effect_size) == pytest.approx(
        (james.statistic, james.pvalue, james.effect_size)
    )
    assert wald.null_distribution == pytest.approx(james.null_distribution)


def test_wald_follows_its_formula():
    groups, covariates = skewed(2, (15, 22), 2), skewed(3, (15, 22), 2)
    design = np.c_[np.ones(37), np.arange(37) >= 15, np.vstack(covariates)]
    solver = np.linalg.pinv(design)
    hat, y = design @ solver, np.vstack(groups)
    errors = (y - hat @ y) / np.sqrt(1 - np.diag(hat))[:, None]
    sandwich = sum(
        (solver[1, rows] ** 2).mean() * errors[rows].T @ errors[rows]
        for rows in (slice(15), slice(15, 37))
    )
    result = mw.wald_test(*groups, covariates=covariates, calibration="chi2")
    assert result.statistic == pytest.approx(
        solver[1] @ y @ np.linalg.solve(sandwich, solver[1] @ y)
    )
    assert result.estimate == pytest.approx(-solver[1] @ y)


@pytest.mark.parametrize("sizes", [(5, 6), (4, 6, 5)])
def test_chen_qin_agrees_with_its_definition(sizes):
    groups = [x + 100 for x in skewed(1, sizes, 30)]
    assert mw.chen_qin_test(*groups, n_resamples=9).statistic == pytest.approx(
        twins.chen_qin(*groups), rel=1e-6
    )


def test_permanova_in_one_variable_is_anova():
    groups = [x[:, 0] for x in skewed(1, (9, 10, 12), 1)]
    assert mw.permanova(*groups, n_resamples=9).statistic == pytest.approx(
        stats.f_oneway(*groups).statistic
    )


@pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")
def test_the_dispersion_test_holds_its_level_and_sees_unequal_spread():
    rng = np.random.default_rng(0)
    mix = rng.normal(size=(40, 40)) / np.arange(1, 41)[:, None]

    def pvalue(scale):
        x, y = rng.normal(size=(8, 40)) @ mix, scale * rng.normal(size=(20, 40)) @ mix
        return mw.permanova(x, y, n_resamples=99, rng=rng, n_jobs=1).dispersion.pvalue

    assert near_level([pvalue(1) for _ in range(600)])
    assert pvalue(4) == 0.01


def test_a_row_with_a_missing_covariate_can_be_omitted():
    (x, y), (u, v) = skewed(2, (15, 22), 2), skewed(3, (15, 22), 1)
    expected = mw.manova(x[1:], y, covariates=[u[1:], v]).wilks.statistic
    u[0] = np.nan
    with pytest.warns(mw.MeanwiseWarning, match="Left out 1 row"):
        assert mw.manova(x, y, covariates=[u, v], nan_policy="omit").wilks.statistic == expected
