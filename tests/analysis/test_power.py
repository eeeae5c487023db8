import numpy as np
import pytest
from scipy import stats
from support import frame_of, skewed

import meanwise as mw

Z = stats.norm.ppf((np.arange(200) + 0.5) / 200)
OPTIONS = {"group": "g", "replicates": 2000, "rng": 1}


def t_power(noncentrality, df):
    return stats.nct.sf(stats.t.isf(0.025, df), df, noncentrality)


@pytest.mark.parametrize(("gap", "effect"), [(0.5, None), (0.25, 2), (3, {"p0": 0.5})])
def test_agrees_with_the_noncentral_t(gap, effect):
    result = mw.power(frame_of(Z, Z + gap), geometry="real", test="welch", effect=effect, **OPTIONS)
    assert result.n_needed == pytest.approx(64, abs=4)
    for point in result.curve[3:]:
        assert point.power == pytest.approx(
            t_power(0.5 * np.sqrt(point.n / 2), 2 * point.n - 2), abs=0.04
        )


@pytest.mark.parametrize("sizes", [[4, 1000], [30, 400], [10, 60, 600]])
def test_sizes_far_apart_give_the_size_that_close_ones_do(sizes):
    result = mw.power(frame_of(Z, Z + 0.5), geometry="real", test="welch", sizes=sizes, **OPTIONS)
    assert result.n_needed == pytest.approx(64, abs=4)
    assert [point.n for point in result.curve] == sizes


def test_pairs_and_stated_ratios():
    frame = frame_of(np.c_[np.exp(Z), Z * 0 + 1], np.ones((200, 2))).assign(who=[*range(200)] * 2)
    result = mw.power(
        frame,
        parts="p0,p1",
        subject="who",
        calibration="t",
        effect={"p1": np.exp(0.5)},
        sizes=[34],
        **OPTIONS,
    )
    assert result.curve[0].power == pytest.approx(t_power(0.5 * np.sqrt(34), 33), abs=0.03)


def test_a_target_out_of_reach_is_said_to_be():
    options = OPTIONS | {"geometry": "real", "test": "welch", "sizes": [10, 20]}
    result = mw.power(frame_of(Z, Z + 0.3), **options)
    assert (result.n_needed, result.answer[:7]) == (None, "Even 20")
    result = mw.power(frame_of(Z, Z + 0.01), **options)
    assert (result.n_needed, "no size to plan for" in result.answer) == (None, True)


def test_replicates_with_no_p_value_are_not_power():
    options = OPTIONS | {"geometry": "real", "sizes": [12, 60], "replicates": 100}
    result = mw.power(
        frame_of(*skewed(0, (60, 60), 10)), test="el", calibration="chi2", effect=0, **options
    )
    assert result.n_needed is None


def test_a_rank_test_keeps_its_ties():
    frame, options = (
        frame_of(*np.random.default_rng(0).poisson(0.7, (2, 60))),
        {"group": "g", "geometry": "real", "test": "wmw", "rng": 1},
    )
    assert mw.compare(frame, check_size=True, **options).size_check[0].rate == pytest.approx(
        0.05, abs=0.02
    )
    with pytest.raises(mw.InputError, match="rank test"):
        mw.power(frame, effect=2, **options)


def test_covariates_are_drawn_whatever_the_order_of_the_rows():
    rng = np.random.default_rng(0)
    frame = frame_of(Z, Z + 1).assign(
        age=rng.normal(size=400), batch=rng.choice(list("uvw"), 400, p=[0.6, 0.37, 0.03])
    )
    options = OPTIONS | {
        "geometry": "real",
        "adjust_for": "age,batch",
        "calibration": "chi2",
        "sizes": [15],
        "replicates": 500,
    }
    first, second = (
        mw.power(own, groups="a,b", **options).curve[0].power
        for own in (frame, frame.sort_values("age"))
    )
    assert first == pytest.approx(second, abs=0.1)


def test_an_impossible_effect_is_refused():
    frame = frame_of(*np.exp(0.1 * np.array(skewed(0, (20, 20), 3))))
    with pytest.raises(mw.InputError, match="fraction"):
        mw.power(frame, parts="p0..p2", geometry="linear", effect={"p0": 2}, **OPTIONS)
    with pytest.raises(mw.InputError, match="never varies"):
        mw.power(frame.assign(p2=1), geometry="real", effect={"p2": 2}, **OPTIONS)


def needed_by_hotelling(distance, d):
    """The rows in each group for 80% power, by the non-central F."""
    n = np.arange(d + 2, 2000)
    df = 2 * n - d - 1
    return n[stats.ncf.sf(stats.f.isf(0.05, d, df), d, df, distance**2 * n / 2) >= 0.8][0]


@pytest.mark.long
@pytest.mark.parametrize("stated", [True, False])
def test_a_small_pilot_is_as_often_over_as_under_and_its_range_holds(stated):
    rng, distance, answers = np.random.default_rng(0), 0.62 if stated else 1.8, []
    options = {"group": "g", "geometry": "real", "calibration": "f", "replicates": 100, "rng": 1}
    for _ in range(40):
        x, y = rng.normal(size=(2, 10, 8))
        y[:, 0] += distance
        result = mw.power(frame_of(x, y), effect={"p0": distance} if stated else None, **options)
        answers.append((result.n_low or 0, result.n_needed or np.inf, result.n_high or np.inf))
    (low, needed, high), truth = np.transpose(answers), needed_by_hotelling(distance, 8)
    assert 0.3 <= np.mean(needed > truth) <= 0.7
    assert np.mean((low <= truth) & (truth <= high)) >= 0.85


def test_the_asymptotic_power_is_the_non_central_chi_squared():
    x, y, z = skewed(0, (300, 300, 300), 2)
    options = OPTIONS | {"geometry": "real", "calibration": "chi2", "sizes": [200]}
    result = mw.power(frame_of(x, y, z), effect={"p0": 1.0}, **options)
    weights = [200 * np.linalg.inv(np.cov(own.T)) for own in (x, y, z)]
    means = np.array([[0, 0], [0, 0], [result.shrinkage, 0]])
    gaps = means - np.linalg.solve(sum(weights), weights[2] @ means[2])
    centrality = sum(gap @ w @ gap for gap, w in zip(gaps, weights, strict=True))
    (point,) = result.curve
    assert point.asymptotic == pytest.approx(stats.ncx2.sf(stats.chi2.isf(0.05, 4), 4, centrality))
    assert point.power == pytest.approx(point.asymptotic, abs=0.04)


def test_each_size_gets_the_test_that_compare_would_use():
    frame = frame_of(*np.exp(0.1 * np.array(skewed(0, (12, 12), 6))))
    options = OPTIONS | {"parts": "p0..p5", "effect": {"p0": 1.5}, "replicates": 50}
    result = mw.power(frame, sizes=[5, 30], **options)
    assert [point.calibration for point in result.curve] == ["permutation", "sign-flip"]
    assert "calibration='sign-flip'" in mw.power(frame, sizes=[30], **options).command
    narrow = mw.power(frame.groupby("g").head(4), sizes=[5, 60], **options)
    assert {point.test for point in narrow.curve} == {"chen-qin"}
    assert "pilot-too-small" in [note.code for note in narrow.notes]


@pytest.mark.parametrize(("n", "sizes"), [(3, [3, 8]), (3, [8, 20]), (12, [6, 7]), (12, None)])
@pytest.mark.parametrize("geometry", ["logratio", "real"])
def test_the_reproducing_call_gives_the_curve_again(n, sizes, geometry):
    frame = frame_of(*np.exp(0.1 * np.array(skewed(0, (n, n), 4))))
    options = OPTIONS | {"parts": "p0..p3", "effect": {"p0": 1.3}, "replicates": 20}
    result = mw.power(frame, sizes=sizes, geometry=geometry, **options)
    assert eval(result.command, {"meanwise": mw, "data": frame}).curve == result.curve


def test_a_level_beyond_the_resamples_gets_more_of_them():
    options = OPTIONS | {"geometry": "real", "sizes": [30], "replicates": 20, "alpha": 0.001}
    result = mw.power(frame_of(Z, Z + 2), **options)
    assert (result.curve[0].power, result.n_resamples) == (1, 2999)
    assert result.notes[0].code == "resamples-raised"
