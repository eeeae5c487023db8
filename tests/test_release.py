"""What a release gave and stored, every later one gives and opens. `released.py` recorded it."""

import hashlib
import json
import shutil
from pathlib import Path
from unittest.mock import ANY

import pandas as pd
import pytest
from released import STORED, checkpoint_of, result_of

import meanwise as mw
from meanwise.base.notes.inference import NotOfMeans
from meanwise.studies import simulate

RELEASE = STORED / "0.1.0"
CHECKSUM = "e8e1d8087e3bd232873f606173d1d354a374f40f1e305e0bb5eb5d4e47632cf2"
FINGERPRINTS = json.loads((RELEASE / "fingerprints.json").read_text())
WORDS = {"answer", "findings", "assumptions", "warnings"}


def stored_calls(name):
    lines = map(json.loads, (RELEASE / f"{name}.jsonl").read_text().splitlines())
    return [pytest.param(line["call"], line["result"], id=line["call"]) for line in lines]


def as_any_processor_gives(test):
    """A released test, less what the release itself does not reproduce on another processor.

    The lattice simulates its test of equal centres along axes whose signs are LAPACK's choice.
    """
    if (test.get("name"), test.get("calibration")) != ("equal-centres", "bootstrap"):
        return test
    pvalue = pytest.approx(test["pvalue"], abs=4 * test["monte_carlo_error"])
    return test | {"pvalue": pvalue, "monte_carlo_error": ANY}


def departures(released, now, path=""):
    """Where a result is not the released one. It may have gained keys, and a later version."""
    if isinstance(released, dict) and isinstance(now, dict):
        released = as_any_processor_gives(released)
        for key in released.keys() - {"version"}:
            yield from departures(released[key], now.get(key, "(gone)"), f"{path}.{key}")
    elif isinstance(released, list) and isinstance(now, list) and len(released) == len(now):
        for i, pair in enumerate(zip(released, now, strict=True)):
            yield from departures(*pair, f"{path}[{i}]")
    # The last digits differ between processors, and between builds of the libraries.
    elif now != (pytest.approx(released, rel=1e-8) if isinstance(released, float) else released):
        yield f"{path}: {released!r} became {now!r}"


def test_the_record_of_the_release_never_changes():
    files = sorted(RELEASE.rglob("*.*"), key=Path.as_posix)
    assert hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest() == CHECKSUM


def test_a_departure_is_noticed():
    released = {"p": 0.05, "pairs": [{"verdict": "differ"}], "version": "0.1.0"}
    assert not list(departures(released, released | {"new": 1, "version": "9"}))
    for change in {"p": 0.050001}, {"p": None}, {"pairs": []}, {"pairs": [{}]}:
        assert len(list(departures(released, released | change))) == 1


def with_any_values(released, keys):
    """These keys must stay, whatever they now hold."""
    return released | dict.fromkeys(keys & released.keys(), ANY)


class Reworded:
    """A released sentence. It may have gained one of these clauses, and nothing else."""

    CLAUSES = ", with no allowance for depth", ", within subjects"

    def __init__(self, text):
        self.text = text

    def __eq__(self, now):
        return self.text in (now, *(now.replace(clause, "") for clause in self.CLAUSES))


class Cautions:
    """The released ones, in their order. Only those on depth, subjects and parts may be new."""

    NEW = "These look like counts", "name it with subject=", "leaves out 'rare'"
    OLD_RANKS = "The groups have the same distribution. This is not a test of means."

    def __init__(self, texts):
        self.texts = [str(NotOfMeans()) if text == self.OLD_RANKS else text for text in texts]

    def __eq__(self, now):
        return self.texts == [text for text in now if not any(new in text for new in self.NEW)]


def follow_up_scan(call, scan):
    """Counts now have a scan of their own, unless their zeros are replaced as they were."""
    if scan["geometry"] == "logratio" and "test=" in call and "zeros=" not in call:
        of_the_test = {"test", "calibration", "means", "difference", "statistic", "pvalue"}
        return with_any_values(scan, of_the_test | {"adjusted", "n_found", "answer", "warnings"})
    return scan | {"answer": Reworded(scan["answer"])}


def what_must_stay(call, released):
    if released.get("zeros") and "zeros=" not in call and "(counts" in call:  # It is now named.
        released = released | {"zeros": released["zeros"] | {"reason": "as asked"}}
    if call.startswith("mw.scan"):
        released = released | {"answer": Reworded(released["answer"])}
    if call.startswith(("mw.scan", "mw.wmw_test")):
        return released | {"warnings": Cautions(released["warnings"])}
    if released.get("scan"):
        released = released | {"scan": follow_up_scan(call, released["scan"])}
    if call.startswith("mw.power"):  # 0.1 took a pilot at its word.
        curve = [with_any_values(point, {"power", "se"}) for point in released["curve"]]
        return with_any_values(released, WORDS | {"n_needed"}) | {"curve": curve}
    if call.startswith(("mw.compare", "json_of")):
        reasons = dict.fromkeys(released["not_computed"], ANY)
        return with_any_values(released, WORDS) | {"not_computed": reasons}
    return released


def with_old_defaults(call, released):
    """The call with the options that the manual gives for the defaults of 0.1."""
    if call.startswith("mw.pairwise_test"):
        return f"{call[:-1]}, calibration='bootstrap')"
    if call.startswith("json_of"):
        return f"{call[:-2]} --calibration bootstrap --interval bootstrap-t')"
    if call.startswith("mw.power"):
        return f"{call[:-1]}, test={released['test']!r}, calibration={released['calibration']!r})"
    if call.startswith("mw.scan(counts"):
        return f"{call[:-1]}, zeros='counts')"
    if not call.startswith("mw.compare"):
        return call
    named = {"calibration": released["test"]["calibration"]}
    if "test=" not in call:
        named["test"] = released["test"]["name"]
    if call.startswith("mw.compare(counts"):
        named["zeros"] = "counts"
    if released["ratios"]:
        named["interval"] = released["ratios"]["interval"]
    return f"{call[:-1]}, **{named})"


def among(released, now):
    """The entries that the release had, in its order. Later ones have been added."""

    def key(entry):
        return entry.get("name", entry.get("test")), entry["calibration"]

    by_key = {key(entry): entry for entry in now}
    return [by_key.get(key(entry)) for entry in released]


@pytest.mark.parametrize(("call", "released"), stored_calls("named"))
def test_a_named_test_gives_what_it_gave(call, released):
    assert list(departures(what_must_stay(call, released), result_of(call, RELEASE))) == []


@pytest.mark.parametrize(("call", "released"), stored_calls("defaults"))
def test_a_default_gives_what_it_gave_or_can_be_named(call, released):
    now = result_of(with_old_defaults(call, released), RELEASE)
    for key in {"tests", "size_check"} & released.keys():
        now[key] = among(released[key], now[key])
    assert list(departures(what_must_stay(call, released), now)) == []


@pytest.mark.parametrize("name", ["simplex", "covariates", "paired"])
def test_a_study_stopped_midway_goes_on_to_the_same_end(name, tmp_path, monkeypatch):
    monkeypatch.setattr(mw.StudyResult, "to_html", lambda *_: "")
    folder, calls = RELEASE / "studies" / name, []
    shutil.copy(folder / "checkpoint.json", tmp_path)
    stopped = json.loads((folder / "checkpoint.json").read_text())["state"]["done"]
    mw.simulate(folder / "study.toml", out=tmp_path, progress=lambda done, _: calls.append(done))
    assert 0 < stopped < calls[0]
    released = pd.read_csv(folder / "results.csv")
    now = pd.read_csv(tmp_path / "results.csv").iloc[:, : released.shape[1]]
    pd.testing.assert_frame_equal(now, released, rtol=1e-12)


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_a_built_in_study_would_open_its_released_checkpoint(name, monkeypatch):
    monkeypatch.setattr(simulate, "_SECONDS_BETWEEN_CHECKPOINTS", -1)
    assert json.loads(checkpoint_of(name, 0, rng=1))["state"]["study"] == FINGERPRINTS[name]
