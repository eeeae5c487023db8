import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import frame_of, skewed

import meanwise as mw
from meanwise.design.design import Design
from meanwise.inference.means import METHODS
from meanwise.inference.procedure import find_procedure

pytestmark = pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")
PROCEDURES = [
    (name, calibration)
    for name in ("welch", "wmw", "el", "eel")
    for calibration in METHODS.find(name).calibrations
]


def columns(sizes):
    """Skewed, tied and separated columns."""
    return [
        np.c_[x, np.round(x[:, :6] / 2), x[:, 0] + 50 * j]
        for j, x in enumerate(skewed(1, sizes, 12))
    ]


@pytest.mark.parametrize(("test", "calibration"), PROCEDURES)
@pytest.mark.parametrize(
    ("sizes", "alternative"),
    [((13, 20), "two-sided"), ((6, 5), "less"), ((9, 12, 10), "two-sided")],
)
def test_agrees_with_the_single_column_functions(test, calibration, sizes, alternative):
    groups, options = columns(sizes), {"calibration": calibration, "alternative": alternative}
    options |= {} if test == "wmw" else {"n_resamples": 499, "rng": 3}
    design = Design.of_groups("abc"[: len(sizes)], sizes)
    if find_procedure(test, calibration).objection(design, design.equal_groups, 1):
        with pytest.raises(mw.InputError, match="two groups"):
            mw.scan(*groups, test=test, **options)
        return
    result = mw.scan(*groups, test=test, **options)
    alone = [getattr(mw, f"{test}_test")(*(x[:, j] for x in groups), **options) for j in range(19)]
    assert list(result.status) == [one.status for one in alone]
    assert result.statistic == pytest.approx([one.statistic for one in alone], rel=1e-9, abs=1e-12)
    assert result.pvalue == pytest.approx(
        [one.pvalue for one in alone], rel=0 if result.n_resamples else 1e-7, abs=0, nan_ok=True
    )


@pytest.mark.parametrize(("test", "calibration"), PROCEDURES)
def test_odd_columns_get_a_status_and_change_no_other(test, calibration):
    x, y = columns((10, 12))
    odd = np.full((22, 4), np.nan)
    odd[:, 0], odd[[0, 10, 11], 2], odd[2:, 3] = 0.1, (1, 2, 3), np.r_[x[2:, 0], y[:, 0]]
    options = {"test": test, "calibration": calibration, "n_resamples": 199, "rng": 1}
    plain, mixed = (
        mw.scan(x, y, **options),
        mw.scan(np.c_[odd[:10], x], np.c_[odd[10:], y], **options),
    )
    assert list(mixed.status[:4]) == [
        "constant",
        "empty",
        "ok" if test == "wmw" else "too few values",
        "ok",
    ]
    assert np.array_equal(mixed.pvalue[4:], plain.pvalue, equal_nan=True)
    assert np.array_equal(mixed.statistic[4:], plain.statistic, equal_nan=True)
    assert mixed.pvalue[3] == mw.scan(x[2:, :1], y[:, :1], **options).pvalue[0]
    assert (mixed.sizes[:, 3].tolist(), mixed.means[0, 3]) == (
        [8, 12],
        pytest.approx(x[2:, 0].mean()),
    )


def test_ties_in_one_column_leave_anothers_exact_p_value():
    result = mw.scan([[1, 1], [2, 1], [3, 2], [4, 2]], [[5, 2], [6, 3], [7, 3], [8, 3]], test="wmw")
    assert result.pvalue[0] == pytest.approx(2 / 70)


def test_westfall_young_is_the_step_down_of_the_largest_statistic():
    x, y = skewed(0, (12, 15), 40)
    y[:, :5] += 5
    options = {"calibration": "permutation", "n_resamples": 299, "rng": 2}
    alone = [mw.welch_test(x[:, j], y[:, j], **options) for j in range(40)]
    observed, null = (
        np.abs([one.statistic for one in alone]),
        np.abs([one.null_distribution for one in alone]),
    )
    steps = np.array([(1 + (null[observed <= t].max(axis=0) >= t).sum()) / 300 for t in observed])
    expected = [steps[observed >= t].max() for t in observed]
    assert mw.scan(x, y, correction="westfall-young", **options).adjusted == pytest.approx(expected)


@pytest.mark.parametrize("test", ["welch", "wmw", "el"])
def test_westfall_young_pays_nothing_for_copies(test):
    x, y = skewed(0, (15, 20), 1)
    options = {"test": test, "correction": "westfall-young", "n_resamples": 999, "rng": 1}
    assert mw.scan(np.tile(x + 2, 30), np.tile(y, 30), **options).adjusted == pytest.approx(
        mw.scan(x + 2, y, **options).adjusted[0]
    )


def test_too_few_resamples_get_a_warning():
    x, y = skewed(0, (10, 10), 300)
    assert (
        "Too few resamples"
        in mw.scan(x, y, calibration="bootstrap", n_resamples=99, correction="holm").warnings[0]
    )
    assert not mw.scan(x, y).warnings


def test_geometries_labels_and_tables():
    x, y = (pd.DataFrame(np.exp(0.3 * v)).add_prefix("p") for v in skewed(0, (10, 12), 5))
    for geometry, transform in ("logratio", mw.coda.clr), ("linear", mw.coda.closure):
        expected = stats.ttest_ind(transform(x), transform(y), equal_var=False).pvalue
        for result in (
            mw.scan(x, y, geometry=geometry),
            mw.scan(frame_of(x, y), group="g", parts="p0..p4", geometry=geometry),
        ):
            assert result.pvalue == pytest.approx(expected)
            assert list(result.to_frame().index) == list(x.columns)
    with pytest.raises(mw.InputError, match="inf at row 3, column p2"):
        mw.scan(x, y.mask(y == y.iloc[3, 2], np.inf))


def test_a_memory_mapped_array_is_read_by_blocks(tmp_path):
    data = np.lib.format.open_memmap(tmp_path / "x.npy", "w+", np.float32, (200, 100_000))
    np.random.default_rng(0).standard_normal(out=data, dtype=np.float32)
    calls = []
    mw.scan(data[:100, :99], data[100:, :99])
    tracemalloc.start()
    result = mw.scan(data[:100], data[100:], n_jobs=2, progress=lambda *call: calls.append(call))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < data.nbytes / 2
    assert (calls[-1], len(calls) > 10) == ((100_000, 100_000), True)
    assert result.pvalue[-1] == pytest.approx(mw.welch_test(data[:100, -1], data[100:, -1]).pvalue)


def test_threads_and_executors_change_nothing():
    x, y = skewed(0, (10, 12), 2500)
    options = {"test": "el", "n_resamples": 49, "rng": 1}
    with ThreadPoolExecutor(2) as pool:
        results = [
            mw.scan(x, y, **options, **where).to_dict()
            for where in ({"n_jobs": 1}, {"n_jobs": 2}, {"executor": pool})
        ]
    assert results[0] == results[1] == results[2]


@pytest.mark.parametrize("odd", [np.eye(20)[0], np.r_[1, 2, [np.nan] * 18]])
def test_one_wild_column_hides_no_other_from_westfall_young(odd):
    x, y = np.random.default_rng(0).normal(size=(2, 20, 50))
    y[:, :5] += 3
    result = mw.scan(
        np.c_[x, odd],
        np.c_[y, odd * (odd != 1)],
        correction="westfall-young",
        n_resamples=999,
        rng=1,
    )
    assert np.flatnonzero(result.adjusted <= 0.05).tolist() == [0, 1, 2, 3, 4]
    assert "1 feature, adjusted by Bonferroni" in result.warnings[0]


def test_the_answer_gives_the_direction_and_owns_up_to_the_untested():
    x, y = np.random.default_rng(0).normal(size=(2, 15, 20))
    y[:, :5] += 9
    assert mw.scan(x, y, alternative="greater").answer.startswith(
        "0 of 20 features are higher in 1 than in 2"
    )
    assert (
        "5 features in which the groups are wholly apart"
        in mw.scan(x, y, test="el", calibration="chi2").warnings[1]
    )
