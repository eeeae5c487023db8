"""The numbers of reference.json, which came from R and from a separate implementation."""

import pandas as pd
import pytest
from support import REFERENCE, shared, split, st3_table

import meanwise as mw

SIX, FOUR = ["Na", "Mg", "Al", "Si", "K", "Ca"], ["Na", "Al", "Si", "Ca"]
THREE = ["WinF", "WinNF", "Veh"]


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=0)


def linear(frame):
    return mw.coda.closure(frame) @ mw.coda.helmert_basis(frame.shape[1]).T


def rocks():
    frame = pd.read_csv(shared("data/hongite_kongite.csv"))
    return [mw.coda.ilr(rows.loc[:, "A":"E"]) for _, rows in frame.groupby("rock")]


GROUPS = {
    "glass_Na_to_Ca_linear_WinF_vs_Veh": lambda g: map(
        linear, split(g, "type", ["WinF", "Veh"], SIX)
    ),
    "glass_Na_to_Ca_linear_WinF_WinNF_Veh": lambda g: map(linear, split(g, "type", THREE, SIX)),
    "glass_Na_Al_Si_Ca_logratio_WinF_vs_WinNF": lambda g: map(
        mw.coda.ilr, split(g, "type", THREE[:2], FOUR)
    ),
    "glass_Na_real_Veh_vs_Con": lambda g: split(g, "type", ["Veh", "Con"], "Na"),
    "hongite_vs_kongite_logratio": lambda g: rocks(),
}


@pytest.mark.parametrize("key", GROUPS)
def test_tests_of_means_and_box(glass, key):
    groups = list(GROUPS[key](glass))
    for name, expected in REFERENCE[key].items():
        for calibration, pvalue in expected.get("pvalue", {}).items():
            options = {} if name == "box_m" else {"calibration": calibration}
            result = getattr(mw, f"{name}_test")(*groups, **options)
            assert (result.statistic, result.pvalue) == close((expected["statistic"], pvalue))


def test_lattice():
    result = mw.lattice_test(*rocks())
    for name, expected in REFERENCE["hongite_vs_kongite_logratio"]["lattice"].items():
        found = getattr(result, name)
        assert {key: getattr(found, key) for key in expected} == close(expected)
    assert result.conclusion == "centres"


MANOVAS = {
    "manova_st3": lambda g: {"data": st3_table(), "group": "g", "parts": "T..S"},
    "manova_hydrochem_H_to_TOC_by_River": lambda g: {
        "data": shared("data/hydrochem.csv"),
        "group": "River",
        "parts": "H..TOC",
    },
    "manova_glass_Na_Al_Si_Ca_WinF_WinNF_Veh": lambda g: {
        "data": g,
        "group": "type",
        "groups": THREE,
        "parts": FOUR,
    },
    "mancova_glass_same_adjusted_for_RI": lambda g: {
        "data": g,
        "group": "type",
        "groups": THREE,
        "parts": FOUR,
        "adjust_for": "RI",
    },
}


@pytest.mark.parametrize("key", MANOVAS)
def test_manova(glass, key):
    result = mw.compare(**MANOVAS[key](glass), n_resamples=99, interval="t", rng=1).manova
    for name, expected in REFERENCE[key].items():
        found = getattr(result, name)
        assert (found.statistic, found.f, *found.df, found.pvalue) == close(
            (expected["statistic"], expected["f"], *expected["df"], expected["pvalue"])
        )
    assert result.roy.bound


@pytest.mark.parametrize("part", ["Na", "K", "Fe"])
def test_welch_and_wmw(glass, part):
    x, y = split(glass, "type", ["Veh", "Con"], part)
    welch, wmw = REFERENCE[f"glass_{part}_Veh_vs_Con"].values()
    found = mw.welch_test(x, y)
    assert (found.statistic, found.df, found.pvalue, *found.confidence_interval) == close(
        (welch["statistic"], welch["df"], welch["pvalue"], *welch["interval"])
    )
    for calibration in "normal", "exact":
        found = mw.wmw_test(x, y, calibration=calibration)
        assert (found.statistic, found.pvalue) == close(
            (wmw["statistic"], wmw[f"{calibration}_pvalue"])
        )


def test_paired_hotelling():
    expected = REFERENCE["paired_hotelling_milk_cows_treat_after_vs_before"]
    options = {"group": "regime", "subject": "cow", "where": {"group": "treat"}, "calibration": "f"}
    found = mw.compare(shared("data/milk_cows.csv"), **options).test
    assert (found.statistic, *found.df, found.pvalue) == close(
        (expected["statistic"], *expected["df"], expected["pvalue"])
    )


def test_permanova():
    options = {"group": "kiln", "groups": "A,B", "parts": "Al2O3..BaO", "test": "permanova"}
    found = mw.compare(shared("data/pottery.csv"), **options, n_resamples=99).permanova
    assert {"f": found.statistic, "r2": found.r2} == close(REFERENCE["permanova_pottery_A_vs_B"])


def test_golub():
    table = mw.read_table(shared("data/golub.csv.gz"))
    fdr, holm = (mw.scan(table, group="class", correction=name) for name in ("bh", "holm"))
    found = len(fdr.pvalue), fdr.pvalue.min(), (fdr.pvalue < 0.05).sum(), fdr.n_found, holm.n_found
    assert found == close(tuple(REFERENCE["golub_welch"].values()))
