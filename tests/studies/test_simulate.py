import json
import shutil

import numpy as np
import pandas as pd
import pytest
from filelock import FileLock
from scipy import stats
from support import ROOT, shared

import meanwise as mw
from meanwise.studies import simulate as running
from meanwise.studies.study import built_in_studies, load_study

STUDY = (ROOT / "tests" / "stored" / "study-1.toml").read_text()


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "study.toml").write_text(STUDY)
    return path


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr(mw.StudyResult, "to_html", lambda self, path: path.write_text(""))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


@pytest.mark.parametrize("name", built_in_studies())
def test_a_built_in_study_has_equal_means_with_no_shift(name):
    rng = np.random.default_rng(0)
    for setting in {s.scenario: s for s in load_study(name).settings}.values():
        drawn = [own.draw(rng, 20_000, 0 * setting.shift)[:, :4] for own in setting.populations]
        means = [x.mean(axis=0) for x in drawn]
        if len(drawn) == 1:  # Differences within pairs.
            means.append(0 * means[0])
        assert np.ptp(means, axis=0).max() < 0.04 * max(x.std() for x in drawn)


def test_some_rates_of_the_simplex_paper(tmp_path):
    (path := tmp_path / "few.toml").write_text(
        'version = 1\nextends = "simplex-size"\nsizes = [[30, 30]]\ndeltas = [0, 0.12]'
    )
    keys = ["scenario", "n1", "n2", "delta", "test", "calibration"]
    both = (
        mw.simulate(path, rng=1)
        .to_frame()
        .merge(
            pd.read_csv(shared("reference/simplex_tables.csv"), dtype={"scenario": str}), on=keys
        )
    )
    error = np.sqrt((both.rate_x * (1 - both.rate_x) + both.rate_y * (1 - both.rate_y)) / 1000)
    assert len(both) == 30
    assert (np.abs(both.rate_x - both.rate_y) < 3 * error).all()


def test_replicates_with_no_solution_are_counted_and_reject(study):
    study.write_text(STUDY.replace("deltas = [0, 1]", "deltas = [100]"))
    rates = {(rate.test, rate.calibration): rate for rate in mw.simulate(study, rng=1).rates}
    assert (
        rates["el", "chi2"].no_solution,
        rates["el", "chi2"].rate,
        rates["welch", "t"].no_solution,
    ) == (300, 1, 0)


def test_distances_from_uniform(study):
    study.write_text(
        STUDY.replace("[[8, 12]]", "[[4, 4]]")
        .replace("deltas = [0, 1]", "")
        .replace('"gamma", parameters = { a = 2 }', '"norm"')
    )
    rates = {
        rate.test: rate
        for rate in mw.simulate(study, replicates=4000, rng=1).rates
        if rate.calibration != "bootstrap"
    }
    assert rates["welch"].max_distance < 0.04 < 0.1 < rates["el"].max_distance
    assert 0 < 5 * rates["welch"].jensen_shannon < rates["el"].jensen_shannon


@pytest.mark.usefixtures("no_report")
def test_an_interrupted_run_resumes_to_the_same_results(study, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_SECONDS_BETWEEN_CHECKPOINTS", -1)

    def interrupt(done, total):
        if done > total / 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mw.simulate(study, out=tmp_path / "a", progress=interrupt)
    calls = []
    resumed = mw.simulate(
        study, out=tmp_path / "a", n_jobs=2, progress=lambda done, total: calls.append(done)
    )
    mw.simulate(study, out=tmp_path / "b", n_jobs=1, rng=resumed.seed)
    assert calls == [500, 600]
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.usefixtures("no_report")
@pytest.mark.parametrize(
    "trouble",
    [
        "another study",
        "the seed 1, not 2",
        "damaged",
        "Another run",
        "no checkpoint",
        "later meanwise",
    ],
)
def test_trouble_in_the_folder_is_noticed_and_destroys_nothing(study, tmp_path, trouble):
    mw.simulate(study, out=(out := tmp_path / "out"), rng=1)
    saved, lock = out / "checkpoint.json", FileLock(out / ".lock")
    {
        "another study": lambda: study.write_text(STUDY.replace("a = 2", "a = 3")),
        "damaged": lambda: saved.write_text(saved.read_text().replace('"done":600', '"done":500')),
        "later meanwise": lambda: saved.write_text(
            saved.read_text().replace('"version":1', '"version":2')
        ),
        "Another run": lock.acquire,
        "no checkpoint": saved.unlink,
    }.get(trouble, lambda: None)()
    before = contents(out)
    with pytest.raises(mw.InputError, match=trouble):
        mw.simulate(study, out=out, rng=2 if "seed" in trouble else 1)
    assert contents(out) == before


@pytest.mark.usefixtures("no_report")
def test_a_checkpoint_outlasts_the_last_digit_of_a_library(study, tmp_path, monkeypatch):
    first, variance = mw.simulate(study, out=tmp_path), stats.gamma.var
    before = load_study(study).settings[0].populations[0].scale
    monkeypatch.setattr(stats.gamma, "var", lambda **given: variance(**given) * (1 + 1e-15))
    assert load_study(study).settings[0].populations[0].scale != before
    assert mw.simulate(study, out=tmp_path).rates == first.rates


@pytest.mark.usefixtures("no_report")
def test_a_stored_study_and_checkpoint_of_version_1_still_open(study, tmp_path):
    stored = ROOT / "tests" / "stored" / "checkpoint-1.json"
    shutil.copy(stored, tmp_path / "checkpoint.json")
    state, result = json.loads(stored.read_text())["state"], mw.simulate(study, out=tmp_path)
    assert (result.seed, result.rates[0].rate) == (1, state["tallies"][0][0][-2] / 300)
    assert state["done"] < 600


def test_populations_from_data_and_the_other_designs(tmp_path):
    (tmp_path / "rows.csv").write_text("a,b\n" + "".join(f"{i},{i * i % 7}\n" for i in range(30)))
    sample = '{ kind = "data", file = "rows.csv", columns = ["a..b"] }'
    for extra, test, more in (
        ('design = "paired"', 'hotelling = ["bootstrap"]\nchen-qin = ["permutation"]', ""),
        (
            "",
            'wald = ["bootstrap"]\npermanova = ["permutation"]',
            'covariates = [{ kind = "scipy", name = "norm" }, { kind = "scipy", name = "norm" }]',
        ),
    ):
        text = (
            f"version = 1\n{extra}\nsizes = [[20, 20]]\ndeltas = [0, 15]\nn_resamples = "
            f"39\n[tests]\n{test}\n[[scenarios]]\nsamples = [{sample}, {sample}]\n{more}"
        )
        (tmp_path / "s.toml").write_text(text)
        rates = [
            rate.rate for rate in mw.simulate(tmp_path / "s.toml", replicates=1000, rng=1).rates
        ]
        assert 0.027 < min(rates[:2]) <= max(rates[:2]) < 0.073
        assert min(rates[2:]) > 0.95


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "version = 2", "later meanwise"),
        ("version = 1", "", "version = 1"),
        ("sizes", "size", "Did you mean 'sizes'"),
        ("[[8, 12]]", "[[8, 12.5]]", "whole numbers"),
        ("[[8, 12]]", "[[8, 12]", "not valid TOML"),
        ("[[8, 12]]", "[[8, 1e12]]", "MEANWISE_MAX_CELLS"),
        ('"gamma"', '"__import__"', "no distribution"),
        ('"gamma"', '"ttest_ind"', "no distribution"),
        ("a = 2", "a = -2", "valid for gamma"),
        ("a = 2", 'a = "1+1"', "must be a number"),
        ("a = 2", "b = 2", "no key 'b'"),
        ('["t"]', '["exact"]', "calibration"),
        ("welch =", "welsh =", "Did you mean 'welch'"),
        ("replicates = 300", "replicates = 0", "replicates"),
        ("replicates = 300", 'geometry = "logratio"', "samples"),
    ],
)
def test_a_faulty_study_is_refused_by_name(study, old, new, message):
    study.write_text(STUDY.replace(old, new))
    with pytest.raises(mw.InputError, match=message):
        mw.simulate(study)
