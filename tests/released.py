"""The calls whose results are stored for a release, and the data that they are given.

With a release installed, `python tests/released.py` writes its results into `stored/VERSION`, which
must hold the data and the study files. A call is stored as its text, beside what it gave.
"""

import json
import shlex
import shutil
import tempfile
import warnings
from contextlib import chdir, suppress
from itertools import product
from pathlib import Path

import pandas as pd
from click.testing import CliRunner

import meanwise as mw
from meanwise.cli import command
from meanwise.studies import simulate
from meanwise.studies.study import built_in_studies

STORED = Path(__file__).parent / "stored"
GLASS = Path(mw.__file__).parent / "data" / "glass.csv"

SEEDED = "n_resamples=199, rng=1"
GEOMETRIES = "logratio", "linear", "real"
LIKELIHOOD = "bootstrap james f chi2"
CALIBRATIONS = {
    "james_test(a, b": "bootstrap james f chi2 permutation",
    "james_test(a, b, c": "bootstrap james chi2 permutation",
    "james_test(a.x, b.x": "t",
    "hotelling_test(a, b": "f bootstrap permutation",
    "hotelling_test(a.x, b.x": "t",
    "welch_test(a.x, b.x": "t bootstrap efficient-bootstrap permutation",
    "welch_test(a.x, b.x, alternative='less'": "t bootstrap",
    "welch_test(a.x[:4], b.x[:5]": "permutation",
    "welch_test(a.x, b.x, c.x": "t bootstrap permutation",
    "wald_test(a, b, c": "bootstrap chi2",
    "wald_test(a, b, c, covariates=ages": "bootstrap chi2",
    "chen_qin_test(a, b, c": "permutation",
    "permanova(a, b, c": "permutation",
    "lattice_test(a, b, c": "chi2 bootstrap",
    "pairwise_test(a, b, c, test='james'": "bootstrap f",
    "one_sample_hotelling_test(a, popmean=[40, 25, 20]": "f bootstrap chi2",
    "one_sample_hotelling_test(a.x, popmean=24": "t",
    "one_sample_t_test(a.x, popmean=24": "t bootstrap",
}
for name in "el", "eel":
    CALIBRATIONS |= {
        f"{name}_test(a, b": LIKELIHOOD,
        f"{name}_test(a, b, c": "bootstrap james chi2",
        f"{name}_test(a.x, b.x": f"{LIKELIHOOD} t",
        f"one_sample_{name}_test(a, popmean=[40, 25, 20]": LIKELIHOOD,
        f"one_sample_{name}_test(a.x, popmean=24": "bootstrap t",
    }

TRIAL = "trial, group='arm', parts='w..y'"
COUNTS = "counts, group='arm', parts='t01..t12'"
DESIGNS = [
    (f"{TRIAL}, groups='a,b'", "james", "bootstrap"),
    (TRIAL, "james", "bootstrap"),
    (f"{TRIAL}, groups='a,b', subject='subject'", "hotelling", "bootstrap"),
    (f"{TRIAL}, subject='subject'", "hotelling", "f"),
    (f"{TRIAL}, groups='a,c', subject='cage'", "james", "f"),
    (f"{TRIAL}, groups='a,c', adjust_for=['age', 'sex']", "wald", "bootstrap"),
    (COUNTS, "chen-qin", "permutation"),
    (f"{COUNTS}, subject='subject'", "chen-qin", "permutation"),
]
SCANS = {
    "welch": "t bootstrap efficient-bootstrap permutation",
    "wmw": "auto exact normal",
    "el": f"{LIKELIHOOD} t",
    "eel": f"{LIKELIHOOD} t",
    "james": "bootstrap f",
    "hotelling": "f permutation",
    "wald": "chi2",
    "chen-qin": "permutation",
    "permanova": "permutation",
}
POWER = "sizes=[16, 30], replicates=40, n_resamples=39, rng=1"


def named_calls():
    """Calls that name their test and calibration, and so keep their numbers for good."""
    for start, calibrations in CALIBRATIONS.items():
        for calibration in calibrations.split():
            yield f"mw.{start}, calibration={calibration!r}, {SEEDED})"
    for calibration in "auto", "exact", "normal":
        yield f"mw.wmw_test(a.x.round(), b.x.round(), calibration={calibration!r})"
    yield from ("mw.manova(a, b, c)", "mw.manova(a, b, c, covariates=ages)")
    yield from ("mw.box_m_test(a, b, c)", "mw.canonical_variates(a, b, c)")
    yield f"mw.radii_test(a, b, c, {SEEDED})"
    for test in "welch", "pooled":
        yield f"mw.balance_test(a, b, c, test={test!r})"
    for interval in "bootstrap-t", "percentile", "bca", "tilting", "t":
        yield f"mw.ratio_intervals(a, b, interval={interval!r}, {SEEDED})"

    for (data, test, calibration), geometry in product(DESIGNS, GEOMETRIES):
        chosen = f"{data}, geometry={geometry!r}, test={test!r}, calibration={calibration!r}"
        yield f"mw.compare({chosen}, interval='bootstrap-t', {SEEDED})"
        yield f"mw.power({chosen}, {POWER})"
    james = f"test='james', calibration='bootstrap', interval='t', {SEEDED}"
    for zeros in "em", "robust-em", "multiplicative":
        data = "trial, group='arm', groups='a,c', parts='y..trace', limits=0.7"
        yield f"mw.compare({data}, zeros={zeros!r}, {james})"
    yield f"mw.compare(counts, group='arm', parts='t11..rare', zeros='counts', {james})"

    for test, calibrations in SCANS.items():
        for calibration in calibrations.split():
            yield f"mw.scan(a, b, test={test!r}, calibration={calibration!r}, {SEEDED})"
    welch = f"test='welch', calibration='bootstrap', {SEEDED}"
    for data, geometry in product(("a, b", "a, b, c", TRIAL, COUNTS), GEOMETRIES):
        yield f"mw.scan({data}, geometry={geometry!r}, {welch})"
    for correction in "by", "holm", "bonferroni", "westfall-young":
        yield f"mw.scan({COUNTS}, correction={correction!r}, {welch})"


def default_calls():
    """Calls that leave the choice to the library."""
    for start in CALIBRATIONS:
        yield f"mw.{start}, {SEEDED})"
    for data, _, _ in DESIGNS:
        yield f"mw.compare({data}, {SEEDED})"
        yield f"mw.power({data}, {POWER})"
    yield f"mw.compare({TRIAL}, groups='a,b', test='all', check_size=True, {SEEDED})"
    yield f"mw.compare(counts, group='arm', parts='t01..rare', {SEEDED})"
    yield "mw.scan(counts, group='arm', geometry='logratio', rng=1)"
    yield "mw.scan(trial, group='arm', rng=1)"
    example = "--group type --groups WinF,WinNF,Veh --parts Na..Ca --seed 1"
    yield f"json_of('compare glass.csv {example}')"


def json_of(words):
    with chdir(GLASS.parent):
        ran = CliRunner().invoke(command, [*shlex.split(words), "--json"], catch_exceptions=False)
    return json.loads(ran.stdout)


def result_of(call, folder):
    """What a call gives on a release's data, as JSON data."""
    trial, counts = folder / "trial.csv", folder / "counts.csv"
    arms = [rows for _, rows in pd.read_csv(trial).groupby("arm")]
    names = {"mw": mw, "json_of": json_of, "trial": trial, "counts": counts}
    names |= {name: rows[["w", "x", "y"]] for name, rows in zip("abc", arms, strict=True)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", mw.MeanwiseWarning)
        result = eval(call, names | {"ages": [rows["age"] for rows in arms]})
    return result if isinstance(result, dict) else result.to_dict()


def checkpoint_of(study, stop_after, **options):
    """The checkpoint that a study leaves when it is stopped after this share of its work."""

    def stop(done, total):
        if done >= stop_after * total:
            raise KeyboardInterrupt

    with tempfile.TemporaryDirectory() as out:
        with suppress(KeyboardInterrupt):
            mw.simulate(study, out=out, progress=stop, n_jobs=1, **options)
        return (Path(out) / "checkpoint.json").read_text()


def store(folder):
    for name, calls in ("named", named_calls()), ("defaults", default_calls()):
        lines = ({"call": call, "result": result_of(call, folder)} for call in calls)
        text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
        (folder / f"{name}.jsonl").write_text(text)
    simulate._SECONDS_BETWEEN_CHECKPOINTS = -1
    for study in sorted(folder.glob("studies/*/study.toml")):
        study.with_name("checkpoint.json").write_text(checkpoint_of(study, 0.6, rng=1))
        mw.simulate(study, rng=1).to_csv(study.with_name("results.csv"))
    fingerprints = {
        name: json.loads(checkpoint_of(name, 0, rng=1))["state"]["study"]
        for name in built_in_studies()
    }
    (folder / "fingerprints.json").write_text(json.dumps(fingerprints, indent=1) + "\n")
    shutil.copy(STORED / "interface.txt", folder)


if __name__ == "__main__":
    store(STORED / mw.__version__)
