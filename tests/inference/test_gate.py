"""No test ignores a part of its design, and no name falls through to another."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from support import frame_of, skewed

import meanwise as mw
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.design import Design, Factor, Need
from meanwise.design.hypothesis import Hypothesis
from meanwise.design.kinds import KINDS
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.means import METHODS, PAIRED_METHODS
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import check_options
from meanwise.inference.procedure import Procedure

X, Y = skewed(0, (12, 12), 1)
GROUPS = Design.of_groups("ab", (12, 12))
CROSSED = Design((Factor("a", ("1", "2")), Factor("b", ("1", "2"))), (6, 6, 6, 6))


def evaluate(method, design, hypothesis=None):
    batch = as_batch(np.r_[X, Y][:, None], [design], hypothesis or design.equal_groups)
    return Procedure.of(method, method.calibrations[0]).evaluate(batch, check_options(19, 1))


@pytest.mark.parametrize("registry", [METHODS, CALIBRATIONS, GEOMETRIES, KINDS])
def test_a_registry_holds_each_entry_under_its_own_name_and_no_other(registry):
    assert [entry.name for entry in registry.entries()] == list(registry)
    for name in "nonesuch", None, ["james"]:
        with pytest.raises(mw.InputError, match="must be"):
            registry.find(name)
    with pytest.raises(ValueError, match="taken"):
        registry.add(next(registry.entries()))


def test_every_listed_calibration_exists_and_suits_its_tests_design():
    for method in *METHODS.entries(), *PAIRED_METHODS.entries():
        for name in method.calibrations:
            lacking = set(method.honours) - set(CALIBRATIONS.find(name).honours)
            assert lacking <= ({Need.WEIGHTS} if name == "bootstrap" else set())


def test_a_calibration_with_no_code_is_an_error():
    METHODS.add(replace(METHODS.find("james"), name="mine", calibrations=("saddlepoint",)))
    try:
        with pytest.raises(mw.InputError, match=r"calibration must be .*not 'saddlepoint'"):
            mw.scan(X, Y, test="mine")
    finally:
        METHODS.remove("mine")
    with pytest.raises(TypeError, match="calibrate"):
        type("Empty", (Calibration,), {"name": "empty"})()


@pytest.mark.parametrize("name", list(METHODS))
def test_what_a_test_cannot_honour_is_refused(name):
    method = METHODS.find(name)
    if name != "rotation":  # The Wald test can, but not by its bootstrap.
        with pytest.raises(mw.InputError, match="cannot use sampling weights"):
            evaluate(method, replace(GROUPS, weights=np.ones(24)))
    adjusted = replace(GROUPS, covariates=np.arange(24.0)[:, None] % 5)
    for design, hypothesis, objection in (
        (adjusted, None, "cannot adjust for covariates. Use 'wald'"),
        (Design.of_groups("a", (24,)), None, "cannot test one mean"),
        (CROSSED, CROSSED.effect("a", "b"), "not one-way. Use 'wald'"),
    ):
        if name in ("wald", "rotation"):
            assert 0 < evaluate(method, design, hypothesis).pvalue[0] <= 1
        else:
            with pytest.raises(mw.InputError, match=objection):
                evaluate(method, design, hypothesis)


@pytest.mark.parametrize("test", ["james", "hotelling", "chen-qin"])
def test_a_study_does_not_let_a_test_ignore_a_confounder(test, tmp_path):
    calibration = METHODS.find(test).calibrations[0]
    text = f'version = 1\nextends = "covariate-size"\n[tests]\n{test} = ["{calibration}"]'
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(mw.InputError, match="cannot adjust for covariates"):
        mw.simulate(tmp_path / "s.toml", replicates=5)


def test_a_study_says_when_its_covariates_are_only_noise(tmp_path):
    both = '[{ kind = "scipy", name = "norm" }, { kind = "scipy", name = "norm" }]'
    (tmp_path / "s.toml").write_text(
        'version = 1\nsizes = [[9, 9]]\n[tests]\nwelch = ["t"]\nwald = ["chi2"]\n'
        f"[[scenarios]]\nsamples = {both}\ncovariates = {both}"
    )
    (note,) = mw.simulate(tmp_path / "s.toml", replicates=5).notes
    assert (note.code, note.tests) == ("covariates-as-noise", ("welch",))


@pytest.mark.parametrize(("alpha", "cautioned"), [(0.05, True), (0.01, False)])
def test_permanova_judges_dispersion_at_the_one_level(alpha, cautioned):
    x, y = np.random.default_rng(20).normal(size=(2, 12, 3)) * [[[1.0]], [[1.5]]]
    options = {"alpha": alpha, "n_resamples": 999, "rng": 1}
    result = mw.compare(frame_of(x, y), group="g", geometry="real", test="permanova", **options)
    assert 0.01 < result.test.dispersion.pvalue < 0.05
    assert ("unequal-dispersion" in [note.code for note in result.notes]) == cautioned
    assert ("differ in dispersion" in " ".join(result.assumptions)) == cautioned
    with warnings.catch_warnings(action="ignore"):
        assert bool(mw.permanova(x, y, **options).warnings) == cautioned


@pytest.mark.parametrize(("alpha", "cautioned"), [(0.05, False), (0.01, True)])
def test_a_floor_is_judged_at_that_level_too(alpha, cautioned):
    frame = frame_of([1, 3, 5, 7], [2, 4, 6, 8])  # The smallest p-value is 2 / 70.
    for test, calibration in ("wmw", "exact"), ("welch", "permutation"):
        options = {"geometry": "real", "test": test, "calibration": calibration, "alpha": alpha}
        result = mw.compare(frame, group="g", **options)
        assert any("no p-value smaller" in text for text in result.warnings) == cautioned


@pytest.mark.parametrize("geometry", list(GEOMETRIES))
def test_the_scan_of_paired_wide_data_prints(geometry):
    frame = frame_of(*np.exp(skewed(0, (6, 6), 9))).assign(s=[*"uvwxyz"] * 2)
    options = {"parts": "p0..p8", "subject": "s", "geometry": geometry, "n_resamples": 19}
    scan = mw.compare(frame, group="g", **options).scan
    assert "paired t test" in " ".join(repr(scan).split())
    assert "within subjects" in " ".join(scan.to_text(verbose=True).split())
    assert scan.to_frame()["n_b"].tolist() == [6] * 9


def test_the_adapter_takes_no_hypothesis_that_it_would_misread():
    one_of_two_means = Hypothesis("b", np.array([[0.0, 1.0]]), np.ones((1, 1)))
    with pytest.raises(mw.InputError, match="not one-way"):
        evaluate(PAIRED_METHODS.find("t"), GROUPS, one_of_two_means)
    with pytest.raises(ValueError, match="stated value"):
        replace(GROUPS.equal_groups, value=5.0)


def test_a_study_must_name_its_calibrations(tmp_path):
    (tmp_path / "s.toml").write_text('version = 1\nextends = "simplex-size"\n[tests]\njames = [""]')
    with pytest.raises(mw.InputError, match="calibration of James's test must be"):
        mw.simulate(tmp_path / "s.toml", replicates=5)
