"""Frames of any library, matched by name; and rows of pandas, matched by index."""

import pickle
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from support import shell, split

import meanwise as mw
from meanwise import coda

PARTS = ["Na", "Al", "Si", "Ca"]
GLASS = mw.load_example()
X, Y = split(GLASS, "type", ["WinF", "WinNF"], PARTS)
TURNED = Y[PARTS[::-1]]
CHOSEN = {"group": "type", "groups": "WinF,WinNF", "parts": PARTS, "rng": 1, "n_resamples": 39}
SBP = pd.DataFrame([[1, 1, -1, -1], [1, -1, 0, 0], [0, 0, 1, -1]], columns=PARTS)
LIBRARIES = {
    "polars": pl.from_pandas,
    "lazy polars": lambda frame: pl.from_pandas(frame).lazy(),
    "Arrow": pa.Table.from_pandas,
    "Arrow batch": pa.RecordBatch.from_pandas,
}


@pytest.fixture(params=LIBRARIES)
def other(request):
    return LIBRARIES[request.param]


def test_james_gives_one_answer_whatever_the_order_of_columns(other):
    shuffled = X.sample(frac=1, random_state=0)  # Arrow keeps such an index as a column.
    for groups in (other(shuffled), other(TURNED)), (X, other(TURNED)), (other(X), TURNED):
        assert mw.james_test(*groups, calibration="f").statistic == pytest.approx(47.26817)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        *((name, {}) for name in ("hotelling_test", "manova", "box_m_test", "lattice_test")),
        *((name, {}) for name in ("canonical_variates", "balance_test")),
        *(
            (name, {"n_resamples": 39, "rng": 1})
            for name in (
                *("el_test", "eel_test", "wald_test", "chen_qin_test", "permanova", "radii_test"),
                *("pairwise_test", "ratio_intervals", "scan"),
            )
        ),
    ],
)
def test_every_function_of_groups_answers_as_for_pandas(name, options):
    function = getattr(mw, name)
    with warnings.catch_warnings(action="ignore", category=mw.MeanwiseWarning):
        found = function(pl.from_pandas(X), pa.Table.from_pandas(TURNED), **options)
        assert found.to_dict() == function(X, TURNED, **options).to_dict()


def test_frames_are_matched_to_each_other_after_a_plain_array():
    found = mw.manova(X.to_numpy() + 0.1, X, TURNED).to_dict()
    assert found == mw.manova(X.to_numpy() + 0.1, X, Y).to_dict()


def test_other_names_are_refused_and_text_is_placed(other):
    with pytest.raises(mw.InputError, match="do not match"):
        mw.james_test(other(X), other(Y.rename(columns={"Na": "K"})))
    with pytest.raises(mw.InputError, match="'glass' at row 0, column 'Na'"):
        mw.james_test(other(X.assign(Na="glass")), other(Y))


def test_names_survive_the_simplex_in_what_is_still_an_array(other):
    x, y = (coda.clr(coda.closure(other(group))) for group in (X, TURNED))
    expected = mw.hotelling_test(coda.clr(X), coda.clr(Y)).statistic
    assert mw.hotelling_test(x, pickle.loads(pickle.dumps(y))).statistic == pytest.approx(expected)
    assert isinstance(x, np.ndarray)
    assert (type(x.sum()), type(x * 2)) == (np.float64, np.ndarray)
    np.testing.assert_allclose(x[:, 0], coda.clr(X)["Na"])
    # A slice has no names, and so cannot have the wrong ones.
    assert mw.hotelling_test(x, y[:, ::-1]).statistic == pytest.approx(expected)


def test_the_simplex_finds_parts_by_name(other):
    y, turned = other(Y), other(TURNED)
    basis = coda.sbp_basis(other(SBP[PARTS[::-1]]))
    zeroed, limits = Y.assign(Al=Y["Al"].where(Y["Al"] > 1, 0)), pd.DataFrame({"Al": [1.0]})
    for found, expected in (
        (coda.aitchison_distance(y, turned), 0),
        (coda.perturb(y, coda.centre(turned)), coda.perturb(Y, coda.centre(Y))),
        (coda.alr(y, reference="Si"), coda.alr(Y, reference="Si")),
        (coda.ilr(y, basis=basis), coda.ilr(Y, basis=coda.sbp_basis(SBP))),
        (coda.amalgamate(y, {"rest": ["Ca", "Na"]}), coda.amalgamate(Y, {"rest": ["Ca", "Na"]})),
        (
            coda.replace_zeros(other(zeroed), limits=other(limits)),
            coda.replace_zeros(zeroed, limits={"Al": 1}),
        ),
    ):
        np.testing.assert_allclose(found, expected, atol=1e-12)
    assert coda.zero_patterns(y).parts == tuple(PARTS)


def test_a_hypothesised_mean_is_matched_by_name(other):
    mean = TURNED.mean()
    expected = mw.one_sample_hotelling_test(X, popmean=Y.mean().to_numpy()).statistic
    for popmean in mean, other(mean.to_frame().T), pd.Series(Y.mean().to_numpy()):
        found = mw.one_sample_hotelling_test(other(X), popmean=popmean)
        assert found.statistic == pytest.approx(expected)


def test_a_frame_is_a_table_with_its_partition(other):
    found = mw.compare(other(GLASS), sbp=other(SBP[PARTS[::-1]]), **CHOSEN)
    assert found.to_dict() == mw.compare(GLASS, sbp=SBP, **CHOSEN).to_dict()


def test_nulls_long_ids_and_categories_are_read_from_polars():
    frame = pl.DataFrame(
        {
            "id": [2**60 + 1, None, 3],
            "site": pl.Series(["a", "b", None], dtype=pl.Categorical),
            "Cu": [1.5, None, 2.0],
            "Mo": ["<2", "3", None],
        }
    )
    table = mw.read_table(frame)
    assert (table.text("id"), table.text("site")) == ([str(2**60 + 1), "", "3"], ["a", "b", ""])
    assert table.states[:, 2:].T.tolist() == [
        ["number", "missing", "number"],
        ["below", "number", "missing"],
    ]


def test_polars_needs_no_pyarrow():
    code = (
        "import sys; sys.modules['pyarrow'] = None; import polars, meanwise; "
        "print(meanwise.read_table(polars.DataFrame(dict(g=['a'], x=[1]))).text('g'))"
    )
    assert shell(f'python -c "{code}"').stdout == "['a']\n"


@pytest.mark.parametrize(
    "test", [mw.manova, lambda *groups, **more: mw.wald_test(*groups, calibration="chi2", **more)]
)
def test_covariates_follow_the_index(test):
    ri = [GLASS["RI"][group.index] for group in (X, Y)]
    expected = test(X, Y, covariates=[column.to_numpy() for column in ri]).to_dict()
    assert test(X, Y, covariates=[column.sort_values() for column in ri]).to_dict() == expected
    with pytest.raises(mw.InputError, match="index of group 2's covariates"):
        test(X, Y, covariates=[ri[0], ri[1].set_axis(ri[1].index + 1)])
    with warnings.catch_warnings(action="ignore", category=mw.MeanwiseWarning):
        in_order = test(X, Y, covariates=[ri[0], ri[1].reset_index(drop=True)])
    assert "rows were matched in order" in in_order.warnings[0]


def test_a_missing_covariate_takes_its_own_row_with_it():
    ri = [GLASS["RI"][group.index].mask(group.index == 3) for group in (X, Y)]
    with warnings.catch_warnings(action="ignore", category=mw.MeanwiseWarning):
        found = mw.manova(X, Y, covariates=[column[::-1] for column in ri], nan_policy="omit")
        assert found.to_dict() == mw.manova(X, Y, covariates=ri, nan_policy="omit").to_dict()


def test_the_same_rows_in_another_order_are_paired_by_index():
    assert coda.aitchison_distance(X, X[::-1]).max() == 0
    np.testing.assert_allclose(coda.perturb(X, X[::-1]), coda.power(X, 2))
    assert coda.aitchison_distance(X[1:], X[:-1]).median() > 0
    basis = coda.sbp_basis(SBP.set_axis(["a", "b", "c"]))
    back = coda.ilr_inv(coda.ilr(X, basis=basis)[["c", "a", "b"]], basis=basis)
    np.testing.assert_allclose(back, coda.closure(X))


def test_a_limit_for_each_cell_follows_the_index(tmp_path):
    data = GLASS.assign(Al=GLASS["Al"].where(GLASS["Al"] > 0.6, 0)).rename(index="s{}".format)
    limits = pd.DataFrame({"Al": np.linspace(0.2, 0.6, len(data))}, data.index)
    data.to_csv(tmp_path / "data.csv")
    expected = mw.compare(data, limits=limits, **CHOSEN).test.statistic
    for table in data, tmp_path / "data.csv":
        assert mw.compare(table, limits=limits[::-1], **CHOSEN).test.statistic == expected
    pd.testing.assert_frame_equal(
        *(coda.replace_zeros(data[PARTS], limits=given) for given in (limits, limits[::-1]))
    )


def test_a_list_of_masked_rows_keeps_its_masks():
    masked = np.ma.masked_greater(X.to_numpy(), 73.5)
    with pytest.raises(mw.InputError, match="Group 1 has nan at row"):
        mw.hotelling_test(list(masked), Y)
    with pytest.warns(mw.MeanwiseWarning, match="Left out"):
        found = mw.hotelling_test(list(masked), Y, nan_policy="omit")
    assert found.statistic == pytest.approx(mw.hotelling_test(X[X["Si"] <= 73.5], Y).statistic)
