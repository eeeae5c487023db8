"""The lattice's fitted models, against the textbook's formulas and its iteration."""

import json

import numpy as np
import pandas as pd
import pytest
from support import frame_of, skewed

import meanwise as mw


def iterated(groups):
    """Aitchison's iteration for the common centre, and the covariances about it."""
    own = [np.cov(x.T, bias=True) for x in groups]
    about, means = own, [x.mean(axis=0) for x in groups]
    for _ in range(500):
        weights = [len(x) * np.linalg.inv(s) for x, s in zip(groups, about, strict=True)]
        centre = np.linalg.solve(sum(weights), sum(map(np.matmul, weights, means)))
        about = [s + np.outer(m - centre, m - centre) for s, m in zip(own, means, strict=True)]
    return centre, np.array(about)


@pytest.mark.parametrize("sizes", [(12, 20), (15, 9, 30)])
def test_the_fits_are_the_textbooks_and_give_the_statistics(sizes):
    groups = [(x + 5) * [1, 100, 0.01] for x in skewed(1, sizes, 3)]
    result, rows = mw.lattice_test(*groups), np.concatenate(groups)
    own = np.array([np.cov(x.T, bias=True) for x in groups])
    centre, about = iterated(groups)
    assert result.centres == pytest.approx(np.array([x.mean(axis=0) for x in groups]))
    assert np.array(result.covariances) == pytest.approx(own)
    assert result.pooled_covariance == pytest.approx(np.tensordot(sizes, own, 1) / len(rows))
    assert result.combined_centre == pytest.approx(rows.mean(axis=0))
    assert result.combined_covariance == pytest.approx(np.cov(rows.T, bias=True))
    assert result.common_centre == pytest.approx(centre, rel=1e-6)
    assert np.array(result.covariances_about_common_centre) == pytest.approx(about, rel=1e-4)
    for test, fitted in (
        (result.equal_both, result.combined_covariance),
        (result.equal_covariances, result.pooled_covariance),
        (result.equal_centres, result.covariances_about_common_centre),
    ):
        ratios = np.linalg.det(fitted) / np.linalg.det(own)
        assert test.statistic == pytest.approx(np.log(ratios) @ sizes)


def test_a_comparisons_fits_are_in_clr_coordinates_with_the_parts_names():
    groups = [np.exp(0.1 * x) for x in skewed(2, (12, 14), 3)]
    options = {"parts": "p0..p2", "test": "james", "calibration": "f", "interval": "t"}
    lattice = mw.compare(frame_of(*groups), group="g", **options).lattice
    basis, parts = mw.coda.helmert_basis(3), ["p0", "p1", "p2"]
    centre, about = iterated([mw.coda.ilr(x) for x in groups])
    pd.testing.assert_series_equal(
        lattice.common_centre, pd.Series(centre @ basis, parts), atol=1e-6
    )
    pd.testing.assert_frame_equal(
        lattice.covariances_about_common_centre[1],
        pd.DataFrame(basis.T @ about[1] @ basis, parts, parts),
    )
    assert list(lattice.centres.index) == ["a", "b"]


def test_one_variable_gives_numbers():
    result = mw.lattice_test([1, 2, 3], [0, 2, 4])
    assert result.covariances == pytest.approx((2 / 3, 8 / 3))
    assert (result.common_centre, result.pooled_covariance) == pytest.approx((2, 5 / 3))


def test_the_json_has_no_matrix_for_each_group():
    stored = mw.lattice_test(*skewed(3, [25] * 20, 20)).to_dict()
    assert np.shape(stored["pooled_covariance"]) == (20, 20)
    assert len(json.dumps(stored)) < 40_000
