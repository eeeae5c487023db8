"""Factors and covariates that vary within subjects, through `compare`."""

import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.multivariate.manova import MANOVA
from support import frame_of, shared, trial

import meanwise as mw

PARTS = ["p0", "p1", "p2"]
QUICK = {"subject": "who", "parts": PARTS, "n_resamples": 499, "rng": 1}
ARMS = {"group": "g", "by": "time", **QUICK}


def ilr_at(frame, when):
    rows = frame[frame["time"] == when].set_index("who").sort_index()
    return pd.DataFrame(mw.coda.ilr(rows[PARTS].to_numpy()), rows.index, ["u", "v"])


def test_the_diet_changed_the_milk():
    numbers = json.loads(shared("reference/designs.json").read_text())
    cows = shared("data/milk_cows.csv")
    result = mw.compare(cows, group="group", by="regime", subject="cow", n_resamples=499, rng=1)
    for term in result.terms:
        expected = numbers["milk_cows_group_by_regime_subject_cow"][term.name]
        own = term.test.statistic, term.beside[0].pvalue, term.beside[0].df[1] + 4
        assert own == pytest.approx([expected[k] for k in ("statistic", "f_pvalue", "nu")], 1e-6)
    assert result.answer.startswith(
        "The change in geometric centres from before to after differs between control and treat"
    )
    assert [own.verdict for own in result.within] == ["no evidence", "differ"]
    assert result.findings[1].startswith(
        "The share of Ca is multiplied by 1.40 from before to after in treat, and by 1.10 in "
        "control: a ratio of ratios of 1.28,"
    )
    assert "'regime' varies within subjects ('cow'), and 'group' between" in " ".join(
        str(result).split()
    )


def test_the_classical_table_is_that_of_statsmodels_on_means_and_changes():
    frame = trial(times=("t0", "t1", "t2"), effect=0.1)
    t0, t1, t2 = (ilr_at(frame, when).to_numpy() for when in ("t0", "t1", "t2"))
    x = np.c_[np.ones(34), np.repeat([1, -1], [16, 18])]
    of_means, of_changes = (
        MANOVA(y, x).mv_test().results for y in (t0 + t1 + t2, np.c_[t1 - t0, t2 - t1])
    )
    result = mw.compare(frame, calibration="f", **ARMS)
    theirs = of_means["x1"], of_changes["x0"], of_changes["x1"]
    for term, expected in zip(result.terms, theirs, strict=True):
        wilks = term.manova.wilks
        numbers = wilks.statistic, *wilks.df, wilks.f, wilks.pvalue
        assert numbers == pytest.approx(tuple(expected["stat"].iloc[0]))


def test_the_interaction_in_one_variable_is_welchs_test_of_the_changes():
    frame = trial(effect=0.5)
    wide = frame.pivot(index=["g", "who"], columns="time", values="p0")
    changes = wide["t1"] - wide["t0"]
    welch = stats.ttest_ind(changes["b"], changes["a"], equal_var=False)
    options = {"parts": "p0", "geometry": "real", "calibration": "f", "interval": "t"}
    result = mw.compare(frame, **ARMS | options)
    (row,) = result.interaction_ratios.rows
    assert result.terms[2].test.pvalue == pytest.approx(welch.pvalue)
    assert (row.low, row.high) == pytest.approx(tuple(welch.confidence_interval()))


def test_either_factor_may_be_the_group_and_no_order_matters():
    frame = trial(1, effect=0.15)
    by_arm = mw.compare(frame, **ARMS)
    by_time = mw.compare(frame, group="time", by="g", **QUICK)
    shuffled = mw.compare(frame[::-1], **ARMS | {"parts": PARTS[::-1]})
    assert by_arm.within_subjects == by_time.within_subjects == ("time",)
    statistics = [term.test.statistic for term in by_arm.terms]
    assert [by_time.terms[j].test.statistic for j in (1, 0, 2)] == pytest.approx(statistics)
    assert [t.test.pvalue for t in shuffled.terms] == [t.test.pvalue for t in by_arm.terms]
    assert by_arm.findings[0].startswith("The share of p0 is multiplied by")
    assert by_time.findings[0].split(": ")[1] == by_arm.findings[0].split(": ")[1]


def test_with_no_interaction_a_trial_still_begins_with_it():
    answer = mw.compare(trial(2), **ARMS).answer
    assert answer.startswith("There is no evidence that the change in geometric centres from t0")


def test_rows_that_repeat_an_occasion_are_averaged():
    frame = trial()
    some = frame.index % 3 == 0
    higher, lower = (frame[some].assign(p0=frame["p0"][some] * f) for f in (2, 0.5))
    once = mw.compare(frame, calibration="f", **ARMS)
    twice = mw.compare(pd.concat([frame[~some], higher, lower]), calibration="f", **ARMS)
    for own, expected in zip(twice.terms, once.terms, strict=True):
        assert own.test.statistic == pytest.approx(expected.test.statistic)
    assert "as in 23 cases, they were averaged" in " ".join(str(twice).split())


def test_a_subject_who_misses_an_occasion_counts_in_the_other_pairs():
    frame = trial(times=("t0", "t1", "t2")).query("not (time == 't2' and who in ['s03', 's20'])")
    result = mw.compare(frame, group="time", calibration="f", **QUICK)
    assert "'s03' and 's20'" in result.reading.left_out[0].reason
    assert [pair.test.sizes for pair in result.pairs] == [(34,), (32,), (32,)]
    expected = mw.one_sample_hotelling_test(ilr_at(frame, "t1") - ilr_at(frame, "t0"))
    assert result.pairs[0].test.statistic == pytest.approx(expected.statistic)
    arms = mw.compare(frame, calibration="f", **ARMS)
    assert arms.terms[2].test.sizes == (15, 17)
    assert "of the subjects who have every occasion" in str(arms)
    assert [own.test.sizes for own in arms.within] == [(16, 18), (16, 18), (15, 17)]


def test_a_covariate_that_changes_enters_as_its_change():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(2, 30)) + np.arange(2)[:, None]
    y = 2 * x + rng.normal(size=30) + rng.normal(size=(2, 30)) * 0.5
    frame = frame_of(*y).assign(who=np.tile(range(30), 2), x=x.ravel())
    options = QUICK | {"group": "g", "parts": "p0", "geometry": "real"}
    result = mw.compare(frame, adjust_for="x", **options)
    fit = sm.OLS(y[1] - y[0], sm.add_constant(x[1] - x[0])).fit()
    assert (mw.compare(frame, **options).verdict, result.verdict) == ("differ", "no evidence")
    assert result.ratios.rows[0].estimate == pytest.approx(fit.params[0])
    variance = (fit.resid**2 / (1 - fit.get_influence().hat_matrix_diag)).mean()
    statistics = fit.params**2 / (variance * np.diag(fit.normalized_cov_params))
    (own,) = result.covariate_tests
    assert (own.on, own.verdict) == ("changes", "differ")
    assert [result.test.statistic, own.test.statistic] == pytest.approx(statistics)


def test_a_subjects_age_is_no_label_for_being_repeated_at_each_visit():
    frame = trial(times=("t0", "t1", "t2"))
    ages = np.random.default_rng(0).permutation(34) + 20
    result = mw.compare(frame.assign(age=np.tile(ages, 3)), adjust_for="age", **ARMS)
    assert [own.on for own in result.covariate_tests] == ["means", "changes"]


def test_a_covariate_that_is_only_the_occasion_is_refused():
    frame = trial().assign(week=lambda own: 6.0 * (own["time"] == "t1"))
    with pytest.raises(mw.InputError, match="'week' changes alike in every subject"):
        mw.compare(frame, adjust_for="week", **ARMS)


def test_a_stated_interaction_needs_the_size_that_theory_gives():
    options = ARMS | {"parts": "p0", "geometry": "real", "n_resamples": 99}
    frame = trial(n=(150, 150)).assign(p0=lambda own: np.log(own["p0"]))
    result = mw.power(frame, effect={"p0": 0.15}, sizes=[32], replicates=400, **options)
    # A change has the standard deviation 0.15 √2, so this is a t-test at an effect of 0.71.
    assert result.term == "g:time"
    assert result.curve[0].power == pytest.approx(0.795, abs=0.09)
    with pytest.raises(mw.InputError, match="term"):
        mw.power(frame, term="diet", **options)


@pytest.mark.parametrize(
    "times",
    [("Pre", "Post"), ("before", "after"), ("baseline", "week 4", "week 12"), ("2", "10")],
)
def test_time_runs_forward_whatever_the_order_of_the_rows(times):
    result = mw.compare(trial(times=times)[::-1], calibration="f", interval="t", **ARMS)
    assert tuple(own.level for own in result.within) == times


def test_an_order_that_is_only_the_files_is_stated_and_can_be_changed():
    frame = trial(times=("wet", "dry"))
    result = mw.compare(frame, calibration="f", **ARMS)
    assert "The levels of 'time' are in the file's order" in result.reading.notes[0]
    result = mw.compare(frame, calibration="f", where={"time": "dry,wet"}, **ARMS)
    assert "from dry to wet" in result.answer


def test_each_claim_says_how_a_changing_covariate_was_held():
    frame = trial(effect=2).assign(kg=np.random.default_rng(0).normal(size=68))
    result = mw.compare(frame, adjust_for="kg", **ARMS)
    assert "between a and b at no change in kg (" in result.answer
    assert "they differ at equal kg (" in result.answer
    assert "at no change in kg" in result.findings[0]
    assert "two-adjustments" in [note.code for note in result.notes]
    paired = mw.compare(frame.query("g == 'b'"), group="time", adjust_for="kg", **QUICK)
    assert paired.findings[0].startswith("At no change in kg, the share of")
