"""MANOVA, Box's M, the radii, the lattice and canonical variates."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from support import near_level, skewed

import meanwise as mw


def test_manova_sums_of_squares_add_up():
    groups = skewed(0, (10, 14, 12), 3)
    result = mw.manova(*groups)
    assert result.total == pytest.approx(35 * np.cov(np.vstack(groups).T))
    assert result.within == pytest.approx(sum((len(x) - 1) * np.cov(x.T) for x in groups))
    assert result.between_share == pytest.approx(1 - result.within.trace() / result.total.trace())
    assert mw.manova(*(x[:, 0] for x in groups)).wilks.pvalue == pytest.approx(
        stats.f_oneway(*(x[:, 0] for x in groups)).pvalue
    )


def test_box_m_names_a_group_that_is_too_small():
    with pytest.warns(mw.MeanwiseWarning, match="Not computable: group '2' has 3 rows"):
        result = mw.box_m_test(*skewed(0, (20, 3), 3))
    assert result.status == "not computable"
    assert np.isnan(result.pvalue)


def test_radii_are_mahalanobis_distances_with_the_usual_statistics():
    groups = skewed(0, (20, 25), 3)
    result = mw.radii_test(*groups, n_resamples=99)
    residuals = np.vstack([x - x.mean(axis=0) for x in groups])
    radii = np.diag(residuals @ np.linalg.solve(residuals.T @ residuals / 43, residuals.T))
    assert np.concatenate(result.radii) == pytest.approx(radii)
    assert result.cramer_von_mises.statistic == pytest.approx(
        stats.cramervonmises(radii, "chi2", (3,)).statistic
    )
    known = {"df": 3, "loc": 0, "scale": 1}
    anderson = stats.goodness_of_fit(
        stats.chi2, radii, known_params=known, n_mc_samples=1
    ).statistic
    assert result.anderson_darling.statistic == pytest.approx(anderson)
    white = np.vstack(result.residuals)
    assert white.T @ white / 43 == pytest.approx(np.eye(3), abs=1e-12)


def test_radii_tests_hold_their_level():
    rng = np.random.default_rng(1)
    runs = [
        mw.radii_test(*rng.normal(size=(3, 20, 5)), n_resamples=39, rng=rng, n_jobs=1)
        for _ in range(800)
    ]
    assert near_level(
        [(r.anderson_darling.pvalue, r.cramer_von_mises.pvalue, r.watson.pvalue) for r in runs]
    )


@pytest.mark.long
@pytest.mark.parametrize("k", [2, 3])
def test_bootstrap_lattice_tests_hold_their_level(k):
    rng = np.random.default_rng(k)
    options = {"calibration": "bootstrap", "n_resamples": 39, "rng": rng, "n_jobs": 1}
    runs = [mw.lattice_test(*rng.normal(size=(k, 12, 3)), **options) for _ in range(600)]
    assert near_level(
        [(r.equal_both.pvalue, r.equal_covariances.pvalue, r.equal_centres.pvalue) for r in runs]
    )


@given(st.integers(0, 10**6), st.integers(2, 3))
def test_the_common_centre_is_the_global_optimum(seed, k):
    rng = np.random.default_rng(seed)
    groups = [
        rng.normal(size=(n, 2)) * rng.lognormal(size=2) + 6 * rng.normal(size=2)
        for n in rng.integers(4, 15, k)
    ]
    terms = [(len(x), x.mean(axis=0), np.linalg.inv(np.cov(x.T, bias=True))) for x in groups]

    def q(centre):
        return sum(n * np.log1p((m - centre) @ p @ (m - centre)) for n, m, p in terms)

    starts = np.vstack([[m for _, m, _ in terms], 6 * rng.normal(size=(6, 2))])
    best = min(optimize.minimize(q, start).fun for start in starts)
    assert mw.lattice_test(*groups).equal_centres.statistic <= best + 1e-6


@pytest.mark.parametrize(
    ("shift", "scale", "conclusion"),
    [(0, 1, "no difference"), (2, 1, "centres"), (0, 4, "covariances"), (9, 4, "both")],
)
def test_the_walk(shift, scale, conclusion):
    x = np.random.default_rng(0).normal(size=(60, 2))
    x -= x.mean(axis=0)
    assert mw.lattice_test(x, scale * x + shift).conclusion == conclusion


def test_canonical_variates_have_unit_variance_within_groups():
    groups = skewed(0, (15, 20, 18), 4)
    result = mw.canonical_variates(*groups)
    within = sum((len(s) - 1) * np.cov(s.T) for s in result.scores) / 50
    assert within == pytest.approx(np.eye(2), abs=1e-12)
    assert result.eigenvalues.sum() == pytest.approx(mw.manova(*groups).hotelling_lawley.statistic)
    assert result.scores[1] == pytest.approx(
        (groups[1] - np.vstack(groups).mean(axis=0)) @ result.coefficients.T
    )
