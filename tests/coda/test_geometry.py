import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import meanwise as mw
from meanwise import coda


@given(st.integers(0, 10**6), st.integers(2, 9))
def test_coordinates_invert_and_keep_the_geometry(seed, n_parts):
    x, y = np.random.default_rng(seed).lognormal(0, 3, (2, 6, n_parts))
    basis = coda.sbp_basis(coda.derive_sbp(x))
    assert coda.clr_inv(coda.clr(x)) == pytest.approx(coda.closure(x))
    assert coda.alr_inv(coda.alr(x, reference=0), reference=0) == pytest.approx(coda.closure(x))
    assert coda.helmert_basis(n_parts) == pytest.approx(linalg.helmert(n_parts))
    for own in None, basis:
        u, v = coda.ilr(x, basis=own), coda.ilr(y, basis=own)
        assert coda.ilr_inv(u, basis=own) == pytest.approx(coda.closure(x))
        assert coda.ilr(coda.perturb(x, coda.power(y, -2)), basis=own) == pytest.approx(u - 2 * v)
        assert coda.aitchison_distance(x, y) == pytest.approx(np.linalg.norm(u - v, axis=1))
        assert coda.ilr(coda.centre(x), basis=own) == pytest.approx(u.mean(axis=0))
    ratio = np.log(x[:, 0] / x[:, 1])
    assert coda.variation(x)[1, 0] == pytest.approx(ratio.var(ddof=1))
    assert coda.variation_array(x)[[0, 1], [1, 0]] == pytest.approx(
        [ratio.var(ddof=1), ratio.mean()]
    )
    assert coda.aitchison_distance(x)[0, 1] == pytest.approx(coda.aitchison_distance(x[0], x[1]))


def test_labels_survive():
    x = pd.DataFrame([[1, 2, 3], [4, 1, 2], [2, 2, 9]], list("rst"), list("abc"))
    for same in (
        coda.closure(x),
        coda.clr(x),
        coda.power(x, 2),
        coda.clr_inv(x),
        coda.replace_zeros(x),
    ):
        assert (list(same.index), list(same.columns)) == (list("rst"), list("abc"))
    assert list(coda.alr(x, reference="b").columns) == ["a/b", "c/b"]
    assert list(coda.centre(x).index) == list(coda.clr(x.loc["r"]).index) == list("abc")
    assert list(coda.amalgamate(x, {"ac": ["a", "c"]}).loc["s"].items()) == [("ac", 6), ("b", 1)]
    basis = coda.sbp_basis(coda.derive_sbp(x))
    pd.testing.assert_frame_equal(
        coda.ilr_inv(coda.ilr(x[list("cab")], basis=basis), basis=basis), coda.closure(x)
    )
    pd.testing.assert_frame_equal(coda.perturb(x, x[list("cab")]), coda.power(x, 2))


@pytest.mark.parametrize(
    ("sbp", "message"),
    [
        ([[1, -1, 0]], "D - 1 rows"),
        ([[1, -1, 0], [0, 1, -1]], "not sequential"),
        ([[1, 1, -1], [1, 0, -1]], "not sequential"),
        ([[1, 1, -1], [1, 1, -1]], "not sequential"),
        ([[1, 1, 1], [1, -1, 0]], "both a 1 and a -1"),
        ([[1, 1, -2], [1, -1, 0]], "-2 at row 0, column 2"),
    ],
)
def test_an_invalid_partition_is_refused(sbp, message):
    with pytest.raises(mw.InputError, match=message):
        coda.sbp_basis(sbp)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([60, 40, 0], "0 at row 1, column 2.*replace_zeros.*merge"),
        ([0, 0, 0], "Every part of row 1 is zero"),
        ([60, 40, -0.5], "-0.5 at row 1.*limit.*missing.*real"),
        ([55, np.nan, 5], "nan at row 1, column 1"),
    ],
)
def test_a_bad_cell_is_named(row, message):
    with pytest.raises(mw.InputError, match=message):
        coda.clr([[1, 2, 3], row])
