"""Resampling that stops early, or is shared, gives the verdicts of resampling that does not."""

from dataclasses import replace

import numpy as np
import pytest
from support import frame_of

import meanwise as mw
from meanwise.base.parallel import run_pieces
from meanwise.base.voice import CommandVoice, in_callers_voice, option, speaking
from meanwise.inference import intervals, resampling
from meanwise.inference.options import check_options
from meanwise.inference.resampling import by_resampling


def spread_out(k, gap, n=25, parts=3):
    rng = np.random.default_rng(k)
    return [np.exp(rng.normal(size=(n + j, parts)) + gap * j * np.eye(parts)[0]) for j in range(k)]


def closed(groups):
    return frame_of(*map(mw.coda.closure, groups))


@pytest.mark.parametrize("correction", ["holm", "bh"])
@pytest.mark.parametrize(("k", "gap"), [(7, 0.3), (7, 0.9)])
def test_pairs_that_stop_early_have_the_verdicts_of_those_that_do_not(k, gap, correction):
    groups = [np.log(group) for group in spread_out(k, gap)]
    options = {"correction": correction, "rng": 1, "n_resamples": 3999}
    early = mw.pairwise_test(*groups, **options).pairs
    whole = mw.pairwise_test(*groups, test="james", calibration="sign-flip", **options).pairs
    assert {pair.test.n_resamples for pair in whole} == {3999}
    assert min(pair.test.n_resamples for pair in early) < 3999
    assert [pair.verdict for pair in early] == [pair.verdict for pair in whole]
    assert {"differ", "no evidence"} == {pair.verdict for pair in early}
    for own, full in zip(early, whole, strict=True):
        assert abs(own.test.pvalue - full.test.pvalue) <= 4 * own.test.monte_carlo_error
        if own.verdict == "differ":
            assert own.adjusted == full.adjusted


@pytest.mark.parametrize(("parts", "stops"), [(3, False), (12, True)])
def test_of_a_few_pairs_only_slow_ones_stop(parts, stops):
    groups = [np.log(group) for group in spread_out(3, 0, n=80, parts=parts)]
    pairs = mw.pairwise_test(*groups, n_resamples=999, rng=1).pairs
    assert any(pair.test.n_resamples < 999 for pair in pairs) == stops


def test_the_stop_is_at_one_resample_whatever_the_pieces_and_threads():
    def simulate(numbers):  # Every tenth is extreme.
        return (np.array(numbers)[None] % 10 == 9).astype(float)

    for step, n_jobs in (7, 1), (1000, 2), (9999, 1):
        options = replace(check_options(9999, 1, n_jobs), settled_above=0.05)
        outcome = by_resampling(np.ones(1), simulate, options, step)
        assert (outcome.n_resamples, outcome.pvalue[0]) == (5010, 0.1)
    outcome = by_resampling(np.ones(1), simulate, replace(options, settled_above=0.1), 64)
    assert (outcome.n_resamples, outcome.pvalue[0]) == (9999, 0.1)


def test_many_pairs_do_not_depend_on_the_threads():
    frame = closed(spread_out(5, 0.3))
    one, two = (
        mw.compare(frame, group="g", n_resamples=999, rng=1, n_jobs=n).to_dict() for n in (1, 2)
    )
    assert (one["pairs"], one["ratios"]) == (two["pairs"], two["ratios"])


def test_a_few_pairs_without_resamples_do_not_depend_on_the_threads():
    frame = frame_of(*np.random.default_rng(0).lognormal(size=(4, 1000, 3)))
    options = {"group": "g", "parts": "p0..p2", "interval": "t", "rng": 1}
    one, three = (mw.compare(frame, n_jobs=n, **options) for n in (1, 3))
    assert {pair.test.calibration for pair in one.pairs} == {"f"}
    assert one.to_dict() == three.to_dict()


def test_a_thread_can_speak_in_its_callers_voice():
    with speaking(CommandVoice()):
        said = set(run_pieces(in_callers_voice(option), ["rng"] * 9, 2))
    assert said == {"--seed"}


def test_too_few_resamples_are_not_blamed_on_the_data():
    result = mw.compare(closed(spread_out(6, 3)), group="g", n_resamples=199, rng=1)
    assert result.findings[0].startswith(
        "Which pairs differ cannot be decided with 199 resamples. For 15 of the 15,"
    )


def test_pairs_beyond_the_smallest_number_have_one_bound():
    frame = closed(spread_out(3, 9, n=1000))
    result = mw.compare(frame, group="g", interval="t", rng=1)
    assert result.findings[0].endswith("(no adjusted p-value is above 1e-300).")


def test_each_group_is_resampled_once_for_the_intervals_of_all_its_pairs(monkeypatch):
    groups, resampled, resample = spread_out(4, 0.3), [], intervals._resample

    def counted(contrast, *others):
        resampled.append(len(contrast.influence))
        return resample(contrast, *others)

    monkeypatch.setattr(intervals, "_resample", counted)
    ratios = mw.compare(closed(groups), group="g", n_resamples=19_999, rng=1).ratios
    assert sorted(resampled) == [25, 26, 27, 28]

    def closed_centres(logs):  # With the variances, to first order.
        means = logs.mean(axis=-2)
        closed = means - np.log(np.exp(means).sum(axis=-1, keepdims=True))
        return closed, (logs - (logs @ shares)[..., None]).var(axis=-2, ddof=1) / logs.shape[-2]

    rng, sides = np.random.default_rng(0), []
    for logs in np.log(groups[1]), np.log(groups[0]):
        shares = mw.coda.closure(np.exp(logs.mean(axis=0)))
        rows = rng.integers(len(logs), size=(20_000, len(logs)))
        sides.append(closed_centres(np.concatenate([logs[None], logs[rows]])))
    gaps, errors = sides[0][0] - sides[1][0], np.sqrt(sides[0][1] + sides[1][1])
    critical = np.quantile(np.abs(gaps[1:] - gaps[0]) / errors[1:], 1 - 0.05 / 18, axis=0)
    margins = [np.log(row.high / row.estimate) for row in ratios.rows[:3]]
    assert margins == pytest.approx(critical * errors[0], rel=0.05)


def test_a_study_counts_the_same_rejections_when_settled_replicates_stop(monkeypatch):
    def power(**test):
        frame = closed(spread_out(2, 0.6, n=12, parts=5))
        options = {"sizes": [8, 14], "replicates": 60, "n_resamples": 199, "rng": 1}
        return mw.power(frame, group="g", **options, **test).to_dict()["curve"]

    tests = [{}, {"test": "el", "calibration": "bootstrap"}, {"test": "chen-qin"}]
    stops, until_settled = [], resampling._many_until_settled
    monkeypatch.setattr(
        resampling, "_many_until_settled", lambda *given: stops.append(1) or until_settled(*given)
    )
    early = [power(**test) for test in tests]
    assert stops
    monkeypatch.setattr(resampling, "_hits_to_exceed", lambda level, size: size + 1)
    assert [power(**test) for test in tests] == early
    assert 0 < early[0][-1]["power"] < 1


def test_the_methods_say_once_that_follow_ups_stopped(no_figures):
    frame = closed(spread_out(1, 0, n=500))
    frame = frame.assign(g=np.arange(len(frame)) % 2, site=np.arange(len(frame)) // 2 % 10)
    result = mw.compare(frame, group="g", by="site", parts="p0..p2", n_resamples=1999, rng=1)
    assert {level.test.n_planned for level in result.within} - {None} == {1999}
    page = result.to_html()
    assert "compared at each level likewise" in page
    assert page.count("could no longer be significant stopped resampling early") == 1


def test_a_last_resample_that_settles_a_test_is_no_stop():
    options = replace(check_options(5010, 1), settled_above=0.1 - 1e-4)
    outcome = by_resampling(np.ones(1), lambda b: np.array(b)[None] % 10 / 9, options, 64)
    assert (outcome.n_planned, outcome.pvalue[0]) == (None, 502 / 5011)


def test_a_reference_is_not_advised_twice():
    frame = closed(spread_out(7, 3))
    finding = mw.compare(frame, group="g", reference="a", n_resamples=99, rng=1).findings[0]
    assert finding.endswith("still too large after adjusting. Raise n_resamples=.")


def test_only_the_resamples_that_were_used_last_are_kept(monkeypatch):
    monkeypatch.setattr(intervals, "_KEPT_BYTES", 0)
    held, of = [], intervals.SharedResamples.of

    def watched(shared, *given):
        held.append(len(shared._kept))
        return of(shared, *given)

    monkeypatch.setattr(intervals.SharedResamples, "of", watched)
    mw.ratio_intervals(*spread_out(7, 0), reference=1, interval="symmetric-t", rng=1)
    assert held == [0, 2, 3, 3, 3, 3]
