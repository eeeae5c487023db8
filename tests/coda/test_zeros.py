import numpy as np
import pandas as pd
import pytest
from support import shared

import meanwise as mw
from meanwise.coda import closure, clr, replace_zeros

METHODS = ["em", "robust-em", "multiplicative"]


def censored(seed=0, n=150):
    rng = np.random.default_rng(seed)
    truth = np.exp(
        rng.normal(size=(n, 2)) @ rng.normal(size=(2, 6)) + 0.3 * rng.normal(size=(n, 6))
    )
    limits = np.quantile(truth, 0.15, axis=0) * [1, 1, 1, 0, 0, 0]
    return truth, np.where(truth < limits, 0, truth), limits


@pytest.mark.parametrize(
    ("method", "column", "tolerance"), [("em", "em", 0.05), ("robust-em", "robust_em", 0.1)]
)
def test_lpdata_agrees_with_zcompositions(method, column, tolerance):
    data, limits = (
        pd.read_csv(shared(f"data/{name}.csv")) for name in ("lpdata", "lpdata_detection_limits")
    )
    expected, found = (
        pd.read_csv(shared("reference/lpdata_replaced.csv")),
        replace_zeros(data, limits=limits, method=method),
    )
    ours = [found.loc[row - 1, part] for row, part in zip(expected.row, expected.part, strict=True)]
    assert np.median(np.abs(ours / expected[column] - 1)) < tolerance


@pytest.mark.parametrize("seed", range(5))
def test_em_recovers_the_truth_better_than_multiplicative_replacement(seed):
    truth, seen, limits = censored(seed)
    errors = {
        m: np.linalg.norm(clr(replace_zeros(seen, limits=limits, method=m)) - clr(truth))
        for m in METHODS
    }
    assert max(errors["em"], errors["robust-em"]) < errors["multiplicative"]


@pytest.mark.parametrize("method", METHODS)
def test_replaced_values_lie_under_their_limits_and_nothing_else_moves(method):
    _, seen, limits = censored(1)
    cells = limits * np.random.default_rng(0).uniform(0.8, 1, seen.shape)
    found, zero = replace_zeros(seen, limits=cells, method=method), seen == 0
    assert ((found > 0) & (found < cells))[zero].all()
    assert np.array_equal(found[~zero], seen[~zero])
    totals = seen.sum(axis=1, keepdims=True)
    closed = replace_zeros(100 * seen / totals, limits=100 * cells / totals, method=method)
    assert closed == pytest.approx(closure(found, total=100), rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_orders_and_units_change_nothing(method):
    _, seen, limits = censored(2)
    units = 10.0 ** np.arange(-3, 3)
    moved = replace_zeros((seen * units)[::-1, ::-1], limits=(limits * units)[::-1], method=method)
    assert moved[::-1, ::-1] / units == pytest.approx(
        replace_zeros(seen, limits=limits, method=method), rel=1e-5
    )


def test_counts():
    assert closure(replace_zeros([0, 1, 999], method="counts"))[0] == pytest.approx(0.5 / 1001.5)
    assert replace_zeros([0, 0, 0, 0, 1, 1], method="counts") == pytest.approx(
        [0.2] * 4 + [0.6] * 2
    )
    with pytest.raises(mw.InputError, match="whole numbers"):
        replace_zeros([0, 1.5, 2], method="counts")


def test_no_zeros_are_returned_unchanged():
    x = np.array([[1.0, 2], [3, 4]])
    assert np.array_equal(replace_zeros(x), x)
    assert replace_zeros(x) is not x


def test_an_unstated_limit_is_the_smallest_value_and_says_so():
    with pytest.warns(mw.MeanwiseWarning, match="column 2.*smallest observed"):
        found = replace_zeros([[60, 40, 0], [50, 30, 2]], limits=[0, 0, 0], method="multiplicative")
    assert found[0, 2] == 1.3


def test_no_complete_row_or_column():
    truth = censored()[0]
    seen = np.where(np.arange(6) == np.arange(150)[:, None] % 6, 0, truth)
    assert (replace_zeros(seen, limits=2 * truth) > 0).all()
    with pytest.raises(mw.InputError, match="EM cannot be fitted: 6 parts need more than 7 rows"):
        replace_zeros(seen[:6], limits=1)


@pytest.mark.parametrize(
    ("x", "limits", "message"),
    [
        ([[1, 0], [2, 0]], None, "Column 1 is zero in every row"),
        ([[1, 0], [0, 0]], 1, "Every part of row 1"),
        ([[1, 0], [2, 1]], [1, 2, 3], "one for each of the 2 parts"),
        ([[1, 0], [2, 1]], -1, "negative"),
        ([[1, 0], [2, 1]], {"Cu": 1}, "no such part"),
    ],
)
def test_bad_input_is_named(x, limits, message):
    with pytest.raises(mw.InputError, match=message):
        replace_zeros(x, limits=limits, method="multiplicative")
