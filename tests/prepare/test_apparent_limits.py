"""Limits that differ between groups, and show only in a part's smallest values."""

import json
import re

import numpy as np
import pytest
from scipy import stats
from support import frame_of, shared

import meanwise as mw
from meanwise.prepare.apparent_limits import all_zeros_pvalue, apparent_limits

JAMES = {"group": "g", "test": "james", "calibration": "f", "interval": "t"}
CODE = "limits-seem-to-differ"


def two_laboratories():
    values = np.random.default_rng(0).lognormal([6, 5, 4, 3], 0.7, (60, 4))
    values[values[:, 3] < np.repeat([7, 22], 30), 3] = 0
    return frame_of(values[:30], values[30:])


def codes(result):
    return [note.code for note in result.notes]


def test_the_first_test_is_fishers():
    theirs = stats.fisher_exact([[6, 0], [2, 5]], alternative="greater").pvalue
    assert all_zeros_pvalue(6, 2, 5) == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("n", "censored", "shift", "low", "high"),
    [
        (5, (0.3, 0.3), 0, 0, 0.04),
        (30, (0.3, 0.3), 0, 0, 0.04),
        (10, (0.2, 0.2), -1, 0, 0.04),
        (30, (0.05, 0.05), -2, 0, 0.04),
        (10, (0.05, 0.6), 0, 0.75, 1),
        (30, (0.1, 0.4), 0, 0.95, 1),
    ],
)
def test_how_often_it_is_suspected(n, censored, shift, low, high):
    rng, group = np.random.default_rng(1), np.repeat([0, 1], n)
    logs = rng.normal(shift * group, size=(300, 2 * n))
    tables = np.where(logs < stats.norm.ppf(censored)[group], 0, np.exp(logs))
    assert low <= np.mean([apparent_limits(x[:, None], group) > 0 for x in tables]) <= high


def test_the_sensitivity_check_gains_a_run_at_the_highest_apparent_limit():
    frame = two_laboratories()
    result = mw.compare(frame, parts="p0..p3", **JAMES)
    highest = frame["p3"][30:][frame["p3"] > 0].min()
    by_hand = frame.assign(p3=frame["p3"].where(frame["p3"] >= highest, 0))
    expected = mw.compare(by_hand, parts="p0..p3", limits={"p3": highest}, zeros="em", **JAMES)
    assert result.zeros.sensitivity[2].pvalue == pytest.approx(expected.test.pvalue, rel=1e-4)
    assert (CODE in codes(result), CODE in codes(expected)) == (True, False)
    assert len(expected.zeros.sensitivity) == 2


@pytest.mark.parametrize("more", ["", "--merge rest=Au+Ag", "--geometry linear"])
def test_the_remedy_works_when_typed(run, more):
    frame = two_laboratories().set_axis(["g", "a %", "b %", "c %", "Au (ppb)"], axis=1)
    frame.assign(**{"Ag (ppm)": 0}).to_csv("t.csv", index=False)
    base = f"compare t.csv --group g --parts a..Au --test james --calibration f --json {more}"
    before = json.loads(run(base))
    (text,) = (note["text"] for note in before["notes"] if note["code"] == CODE)
    typed = re.search(r"suggest --limits '?(.*?)'?\.$", text)[1]
    after = json.loads(run(f"{base} --limits", typed))
    smallest = frame["Au (ppb)"][30:][frame["Au (ppb)"] > 0].min()
    assert after["reading"]["censored"][0]["limit"] == pytest.approx(smallest, rel=1e-5)
    assert CODE not in [note["code"] for note in after["notes"]]
    for rerun in before["zeros"]["sensitivity"][2:] if before["zeros"] else ():
        assert rerun["pvalue"] == pytest.approx(after["test"]["pvalue"])


def test_the_sample_of_two_limits():
    path, options = shared("inputs/lab/two_limits.csv"), JAMES | {"parts": "p0..p4"}
    result = mw.compare(path, **options)
    assert (result.verdict, result.zeros.sensitivity[2].verdict) == ("differ", "no evidence")
    assert "limits='p4=0.877'" in result.warnings[codes(result).index(CODE)]
    assert mw.compare(path, limits="p4=0.877", **options).verdict == "no evidence"


def test_counts_and_real_zeros_raise_no_suspicion():
    frame = two_laboratories()
    for zeros in "auto", "em":
        assert CODE not in codes(mw.compare(frame.round(), parts="p0..p3", zeros=zeros, **JAMES))
    assert CODE not in codes(mw.scan(frame, group="g"))
    frame["p3"] = frame["p3"].astype(object).replace(0, "bdl")
    frame.loc[0, "p3"] = None
    assert CODE in codes(mw.scan(frame, group="g", parts="p0..p3"))
