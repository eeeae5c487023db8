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
    assert (result.n_needed, "no effect to plan for" in result.answer) == (None, True)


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
