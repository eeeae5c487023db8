"""The made-up samples against their clean twins, and the public files."""

import json

import numpy as np
import pytest
from support import SAMPLES, shared

import meanwise as mw


@pytest.mark.parametrize(
    ("name", "twin", "options", "extra"),
    [
        ("lab_export.csv", "lab_clean.csv", "compare --group site --parts SiO2..Mo", []),
        (
            "lab_export.csv",
            "lab_clean.csv",
            "compare --group site --parts SiO2..Mo --geometry linear",
            [],
        ),
        ("timeuse_hmm.csv", "timeuse_clean.csv", "compare --group place", []),
        ("series_matrix.txt", "series_clean.csv", "scan --group treatment", []),
        (
            "counts_feature-table.tsv",
            "counts_clean.csv",
            "compare --group region",
            ["--metadata", SAMPLES / "counts_metadata.tsv"],
        ),
    ],
)
def test_a_sample_gives_its_twins_result(run, name, twin, options, extra):
    ours, theirs = (
        json.loads(run(f"{options} --seed 1 --json", SAMPLES / file, *more))
        for file, more in ((name, extra), (twin, []))
    )
    if "scan" in options:
        for key in "features", "groups", "sizes", "pvalue":
            assert ours[key] == theirs[key]
        return
    assert ours["parts"] == theirs["parts"]
    assert (ours["test"]["statistic"], ours["test"]["pvalue"]) == pytest.approx(
        (theirs["test"]["statistic"], theirs["test"]["pvalue"])
    )
    for own, other in zip(ours["groups"], theirs["groups"], strict=True):
        assert (own["name"], own["n"], own["centre"]) == (
            other["name"],
            other["n"],
            pytest.approx(other["centre"]),
        )


def test_rutile():
    result = mw.compare(
        shared("inputs/rutile_laicpms.csv"), group="Mineralized", parts="Al..W", n_resamples=99
    )
    assert (sorted(group.n for group in result.groups), result.reading.n_below) == ([137, 369], 23)
    assert result.zeros.assumed_limits


def test_a_repeated_column_matters_only_if_it_is_chosen():
    table = mw.read_table(shared("inputs/mafic_dykes.csv"))
    result = mw.compare(table, group="analysis_type", parts="SiO2..MnO", n_resamples=99)
    assert {group.name: group.n for group in result.groups} == {"XRF": 25, "ICP": 15}
    with pytest.raises(mw.InputError, match="'Ni' could be the column"):
        mw.compare(table, group="analysis_type", parts="SiO2,Ni")


def test_hindon():
    table = mw.read_table(shared("inputs/hindon_hydrochem_latin1.csv"))
    assert (len(table), set(table.units)) == (53, {"", "mg/L", "µg/L", "µS/cm"})
    assert {"below", "not detected"} <= set(table.states.ravel())
    assert not (table.limits == 0).any()
    assert np.isfinite(table.values[:, table.columns.index("Na [mg/L]")]).all()
