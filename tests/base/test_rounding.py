"""Rows that are multiples of each other are one composition, whatever the last bit says."""

import numpy as np
import pytest
from scipy import stats
from support import frame_of, skewed

import meanwise as mw
from meanwise import coda

pytestmark = pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")

MULTIPLES = np.array([1, 3, 7, 11, 13, 1000, 0.01, 17, 19, 23, 29, 31.0])[:, None]
# In the second the middle part's clr is zero, and in the third every coordinate is near it.
ROWS = [1, 2, 7], [1, 3, 9], [1, 1.001, 1.002]


@pytest.mark.parametrize("transform", [coda.clr, coda.ilr, coda.alr, coda.closure])
@pytest.mark.parametrize("row", ROWS)
def test_multiples_of_one_row_are_constant(transform, row):
    x, y = np.split(transform(MULTIPLES * row), 2)
    for j in range(x.shape[1]):
        for test in mw.wmw_test, mw.welch_test, mw.el_test, mw.eel_test:
            assert test(x[:, j], y[:, j]).status == "constant"
        assert mw.one_sample_t_test(x[:, j], popmean=y[0, j]).status == "constant"
    assert mw.james_test(x, y).status == "constant"
    gappy = np.vstack([x, np.full(x.shape[1], np.nan)])
    for test in "welch", "wmw":
        assert {*mw.scan(x, y, test=test).status, *mw.scan(gappy, y, test=test).status} == {
            "constant"
        }


@pytest.mark.parametrize("geometry", ["logratio", "linear"])
@pytest.mark.parametrize("row", ROWS)
def test_a_scan_of_such_arrays_is_constant(geometry, row):
    assert {*mw.scan(*np.split(MULTIPLES * row, 2), geometry=geometry).status} == {"constant"}


def test_a_table_of_such_coordinates_is_constant_too():
    table = frame_of(*np.split(coda.clr(MULTIPLES * [1, 3, 9]), 2))
    assert mw.compare(table, group="g", geometry="real", rng=1).test.status == "constant"


def test_groups_that_vary_only_by_rounding_are_separated():
    x, y = (coda.clr(MULTIPLES * row)[:, 0] for row in ROWS[:2])
    assert mw.welch_test(x, y).status == mw.scan(x, y).status[0] == "separated"


def test_ties_among_other_values_are_ranked_as_exact_ones():
    rng = np.random.default_rng(1)
    shapes = rng.integers(1, 9, size=(4, 3))[rng.integers(4, size=24)].astype(float)
    exact, rounded = (coda.clr(shapes * scale) for scale in (1, rng.uniform(1, 999, (24, 1))))
    assert len(np.unique(rounded[:, 0])) > len(np.unique(exact[:, 0]))
    expected = stats.mannwhitneyu(*np.split(exact, 2), use_continuity=False)
    found = mw.scan(*np.split(rounded, 2), test="wmw", calibration="normal")
    np.testing.assert_allclose([found.statistic, found.pvalue], expected)
    assert (
        mw.wmw_test(*np.split(rounded[:, 0], 2)).pvalue
        == mw.wmw_test(*np.split(exact[:, 0], 2)).pvalue
    )
    joint = {"test": "wmw", "correction": "westfall-young", "n_resamples": 199, "rng": 1}
    np.testing.assert_array_equal(
        *(mw.scan(*np.split(values, 2), **joint).adjusted for values in (exact, rounded))
    )


@pytest.mark.parametrize(("scale", "offset"), [(1e-30, 0), (1e-14, 0), (1e200, 0), (1, 1e9)])
def test_small_or_far_data_are_not_taken_for_rounding(scale, offset):
    x, y = (group[:, 0] for group in skewed(0, (12, 14), 1))
    for test in mw.wmw_test, mw.welch_test:
        moved = test(x * scale + offset, y * scale + offset)
        assert moved.statistic == pytest.approx(test(x, y).statistic, rel=1e-5)
