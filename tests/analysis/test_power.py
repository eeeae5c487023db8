import numpy as np
import pytest
from scipy import stats
from support import frame_of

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
    result = mw.power(frame_of(Z, Z), geometry="real", test="welch", sizes=[10, 20], **OPTIONS)
    assert (result.n_needed, result.answer[:7]) == (None, "Even 20")
