"""Unusual rows are named, and never left out."""

import numpy as np
import pandas as pd
import pytest
from support import frame_of, shared, trial

import meanwise as mw
from meanwise.inference.diagnostics.outliers import Fit, deleted_distances, find_outliers

QUICK = {"group": "g", "n_resamples": 499, "rng": 1}


def text_of(result):
    return " ".join(result.to_text().split())


def test_deleted_distances_against_fitting_again():
    rng, core = np.random.default_rng(0), np.arange(11) % 4 > 0
    rows, fit = rng.normal(size=(11, 3)), Fit((5, 6), rng.normal(size=(11, 1)))

    def fitted(kept):
        residuals = rows - fit.matrix @ np.linalg.lstsq(fit.matrix[kept], rows[kept])[0]
        return residuals, residuals[kept].T @ residuals[kept]

    ridge, expected = np.trace(fitted(core)[1]) / (core.sum() - 3), []
    for i, x in enumerate(fit.matrix):
        others = core & (np.arange(11) != i)
        residuals, scatter = fitted(others)
        square = residuals[i] @ np.linalg.solve(scatter + ridge * np.eye(3), residuals[i])
        leverage = x @ np.linalg.solve(fit.matrix[others].T @ fit.matrix[others], x)
        expected.append(square / (1 + leverage))
    assert deleted_distances(rows, fit, core)[0] == pytest.approx(expected)


def test_a_covariate_neither_hides_an_outlier_nor_makes_one():
    alarms = 0
    for seed in range(40):
        rng = np.random.default_rng(seed)
        age = rng.normal(size=(16, 1))
        rows = rng.normal(size=(16, 3)) + 5 * age
        alarms += find_outliers(rows, (8, 8), age).flagged.any()
        rows[age.argmax(), 1] += 200
        assert find_outliers(rows, (8, 8), age).flagged[age.argmax()]
    assert alarms <= 2


def test_a_row_is_not_blamed_for_its_batch():
    x, y = np.exp(0.1 * np.random.default_rng(0).normal(size=(2, 10, 3)))
    frame = frame_of(x, y).assign(batch=list("ppqqqqrrrrqqqqqrrrrr"))
    frame.loc[1, "p2"] *= 10
    options = {"parts": "p0..p2", "adjust_for": "batch"} | QUICK
    unusual = mw.compare(frame, **options).unusual
    assert [(row.name, row.part, row.side) for row in unusual.rows] == [("row 1", "p2", "high")]
    assert unusual.without[0].test.pvalue == mw.compare(frame.drop(1), **options).test.pvalue


@pytest.mark.parametrize("column", [[7.3, 7.5, *[7.4] * 17, 74], [0, 1, 2, *[1] * 16, 9000]])
def test_a_slip_among_tied_values_is_found(column):
    assert np.flatnonzero(find_outliers(np.array(column, float)[:, None], (10, 10)).flagged) == [19]


@pytest.mark.parametrize(("sizes", "d"), [((5, 5), 3), ((10, 10), 1), ((8, 30), 6), ((8, 8), 100)])
def test_normal_rows_are_seldom_flagged_and_a_gross_outlier_always(sizes, d):
    alarms = 0
    for rows in np.random.default_rng(0).normal(size=(100, sum(sizes), d)):
        alarms += find_outliers(rows, sizes).flagged.any()
        rows[2, : 1 + d // 10] += 40
        assert find_outliers(rows, sizes).flagged[2]
    assert alarms <= 4


def test_outliers_do_not_hide_each_other_and_a_wide_group_is_not_flagged():
    rows = np.random.default_rng(0).normal(size=(60, 4)) * np.repeat([1, 5], 30)[:, None]
    assert not find_outliers(rows, (30, 30)).flagged.any()
    rows[:7, 0] += 100
    assert np.flatnonzero(find_outliers(rows, (30, 30)).flagged).tolist() == list(range(7))


def test_units_shifts_and_order_change_nothing():
    rows = np.random.default_rng(1).standard_t(2, size=(24, 4))
    moved = rows * [1e-9, 1, -3, 1e9] + np.repeat([0, 1e-6], 12)[:, None]
    found, again = find_outliers(rows, (12, 12)), find_outliers(moved[::-1, ::-1], (12, 12))
    assert again.distances[::-1] == pytest.approx(found.distances)


@pytest.mark.parametrize("column", [[0] * 12, [0] * 5 + [1] + [0] * 6, [1, 2, 1, 1, 2, 1] * 2])
def test_values_with_next_to_no_spread_flag_nothing(column):
    assert not find_outliers(np.array(column, float)[:, None], (6, 6)).flagged.any()


@pytest.fixture(scope="module")
def mistyped():
    """The groups differ in p0, but one slipped decimal point hides it."""
    x, y = np.exp(0.1 * np.random.default_rng(0).normal(size=(2, 12, 2)))
    frame = frame_of(x, y * [1.25, 1])
    frame.loc[15, "p0"] /= 1000
    return frame.assign(sample=[f"S{i}" for i in range(24)])


def test_a_row_that_sways_the_verdict_is_named_and_kept(mistyped):
    result = mw.compare(mistyped, parts="p0,p1", **QUICK)
    (row,), (without,) = result.unusual.rows, result.unusual.without
    assert (row.name, row.group, row.part, row.side) == ("row 15 (S15)", "b", "p0", "low")
    assert (result.verdict, result.test.sizes, without.verdict) == (
        "no evidence",
        (12, 12),
        "differ",
    )
    left_out = mw.compare(mistyped, parts="p0,p1", where={"sample!": "S15"}, **QUICK)
    assert without.test.pvalue == left_out.test.pvalue
    assert "Caution: The verdict depends on 1 unusual row, row 15 (S15)" in text_of(result)
    assert "row 15 (S15), for low p0 against p1." in text_of(result)
    assert not left_out.unusual.rows


def test_a_verdict_that_stands_gets_no_caution(windows):
    assert not windows.warnings
    # The fragments of other windows that hold next to no magnesium, and much calcium.
    names = {f"row {i}" for i in (*range(105, 113), 129, 130, 131)}
    assert names <= {row.name for row in windows.unusual.rows}
    assert {(row.part, row.side) for row in windows.unusual.rows} <= {
        ("Mg", "low"),
        ("Ca", "high"),
        ("Al", "low"),
    }
    assert "They were kept; without them, the verdict stands" in text_of(windows)
    assert "The findings were not retested." in text_of(windows)


def test_in_pairs_it_is_the_change_that_is_unusual():
    rng = np.random.default_rng(0)
    before = rng.normal(size=(12, 2)) + 500 * np.eye(12)[:, :1]
    after = before + 0.1 * rng.normal(size=(12, 2)) + np.outer(np.eye(12)[4], [0, 5])
    frame = frame_of(before, after).assign(who=list("ABCDEFGHIJKL") * 2)
    result = mw.compare(frame, subject="who", geometry="real", **QUICK)
    assert "1 subject is unusual: who 'E', for its change in p1." in text_of(result)


def test_with_two_factors_each_term_of_the_group_is_tested_again():
    frame = trial()
    frame.loc[3, "p0"] *= 1e6
    options = {"by": "time", "subject": "who", "parts": "p0..p2"} | QUICK
    result = mw.compare(frame, **options)
    assert [row.name for row in result.unusual.rows] == ["who 's03'"]
    rest = mw.compare(frame[frame["who"] != "s03"], **options)
    assert {own.term: own.test.pvalue for own in result.unusual.without} == {
        term.name: term.test.pvalue for term in rest.terms if term.name != "time"
    }


def test_the_rows_as_analysed_are_in_the_tables_order():
    frame = pd.DataFrame(
        {
            "g": list("babababa"),
            "Fe (%)": [1, 2, 3, 4, 2, 3, 5, 1],
            "Cu (ppm)": [10, "<2", 30, 40, 12, 9, 5, 20],
        }
    )
    rows = mw.compare(frame, parts="Fe,Cu", **QUICK).rows
    assert (rows.labels["g"].tolist(), rows.levels.tolist()) == (list("babababa"), [0, 1] * 4)
    assert rows.values[:, 0] == pytest.approx(frame["Fe (%)"])
    assert 0 < rows.values[1, 1] < 2
    assert np.argwhere(rows.non_detects).tolist() == np.argwhere(rows.replaced).tolist() == [[1, 1]]
    assert rows.coordinates == pytest.approx(mw.coda.clr(rows.values * [1e4, 1]))


@pytest.mark.parametrize(
    ("factor", "side", "geometry"),
    [
        (1e-2, "low", "logratio"),
        (1e5, "high", "logratio"),
        (1e2, "high", "logratio"),
        (1e2, "high", "linear"),
    ],
)
def test_the_part_that_is_named_is_the_one_that_was_mistyped(factor, side, geometry):
    x, y = np.exp(0.1 * np.random.default_rng(0).normal(size=(2, 12, 4))) * [70, 20, 9, 1]
    for part in range(4):
        wrong = x.copy()
        wrong[5, part] *= factor
        (row,) = mw.compare(
            frame_of(wrong, y), parts="p0..p3", geometry=geometry, **QUICK
        ).unusual.rows
        assert (row.part, row.side) == (f"p{part}", side)


def test_a_rare_taxon_does_not_make_its_row_unusual():
    counts = pd.read_csv(shared("data/counts/gevers_stool.csv.gz")).select_dtypes("number")[:20]
    frame = frame_of(counts.to_numpy()[:10], counts.to_numpy()[10:])
    assert (
        len(mw.compare(frame, parts=list(frame)[1:], geometry="linear", **QUICK).unusual.rows) < 2
    )
