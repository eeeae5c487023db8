"""Tidy tables raise none of the cautions on what a table holds."""

import numpy as np
import pandas as pd
import pytest
from support import all_notes, frame_of, reads, shared

import meanwise as mw
from meanwise.base.notes import tables
from meanwise.prepare.route import select
from meanwise.prepare.spec import DataSpec

ALARMS = {own.code for own in all_notes() if own.__module__ == tables.__name__}
ALARMS |= {"summary-rows", "not-features", "percent-format"}


def alarms(source, by_column=False, **options):
    data = select(mw.read_table(source), DataSpec(**options), by_column).data
    return [str(note) for note in data.notes if note.code in ALARMS]


TIDY = {
    "data/glass.csv": ("type", "Na..Fe", None),
    "data/hongite_kongite.csv": ("rock", None),
    "data/serum_proteins.csv": ("disease", None),
    "data/hydrochem.csv": ("River", "H..TOC"),
    "data/pottery.csv": ("kiln", "Al2O3..BaO"),
    "data/milk_cows.csv": ("regime", None),
    "data/atus_2016.csv": ("sex", None),
    "data/mouse_gut_week14_5.csv": ("exposure", None),
    "inputs/mafic_dykes.csv": ("analysis_type", "SiO2..MnO"),
    "inputs/lab_clean.csv": ("site", "SiO2..Mo"),
    "inputs/timeuse_clean.csv": ("place", None),
    "inputs/lab/blank_nondetect_clean.csv": ("tissue", "C14:0..C22:6"),
    "inputs/lab/code_9999_clean.csv": ("sex", "sleep..mvpa"),
    "inputs/lab/error_columns_clean.csv": ("site", "Rb..Zr"),
    "inputs/lab/flag_column_clean.csv": ("Site",),
    "inputs/lab/group_in_id_clean.csv": ("tissue", "C14:0..C22:6"),
    "inputs/lab/long_clean.csv": ("Site", "Calcium..Sodium"),
    "inputs/lab/merged_label_clean.csv": ("plot", "sand..clay"),
    "inputs/lab/probe_summary_clean.csv": ("sample", "SiO2..MgO"),
    "inputs/lab/repeat_ids_clean.csv": ("ware", "SiO2..CaO"),
    "inputs/lab/row_units_clean.csv": ("kiln", "Fe..K"),
    "inputs/lab/subtotal_clean.csv": ("sex", None),
    "inputs/lab/two_row_header_clean.csv": ("Ident", "Fe..K"),
    "inputs/omics/htseq_clean.csv": ("group", None),
    "inputs/omics/prefix_clean.csv": ("group", None),
    "inputs/omics/ranks_clean.csv": ("group", None),
    "inputs/omics/table_clean.csv": ("group", None),
}


@pytest.mark.parametrize("name", TIDY)
def test_tidy_files(name):
    group, *choices = TIDY[name]
    assert alarms(shared(name), by_column=True, group=group, geometry="real") == []
    for parts in choices:
        assert alarms(shared(name), group=group, parts=parts) == []


@pytest.mark.parametrize("name", ["gevers_stool", "twins_stool", "qin_shotgun", "mouse_gut"])
def test_real_counts(name):
    counts = pd.read_csv(shared(f"data/counts/{name}.csv.gz"), index_col=0).copy()
    rng = np.random.default_rng(0)
    for n, width in (8, 12), (20, 50), (100, 400):
        some = counts.sample(n, random_state=rng).iloc[:, :width].assign(g=np.arange(n) % 2)
        assert alarms(some, group="g", parts=list(some.columns[:-1])) == []


def random_table(seed):
    """Concentrations, percentages, minutes in fives or counts; with from 3 to 30 rows a group."""
    rng = np.random.default_rng(seed)
    n, width, digits = rng.choice([3, 4, 6, 12, 30]), rng.choice([3, 4, 6, 10, 25]), rng.integers(4)
    sizes = rng.lognormal(3, rng.uniform(0.2, 2), width)
    values = sizes * rng.lognormal(0, rng.choice([0.03, 0.2, 1]), (2 * n, width))
    shares = values / values.sum(axis=1, keepdims=True)
    values = (
        values.round(digits),
        (100 * shares).round(digits),
        5.0 * np.array([rng.multinomial(288, own) for own in shares]),
        np.concatenate(reads(seed, rng.choice([100, 3000, 50_000], 2), n, width)),
    )[seed % 4]
    frame = frame_of(
        values[:n], values[n:], names=list(rng.choice(["N", "SE", "max", "b"], 2, False))
    )
    return frame.set_axis(frame["g"] + [f" {i}" for i in range(2 * n)]).rename_axis("id")


def test_random_tables():
    for seed in range(240):
        frame = random_table(seed)
        assert alarms(frame, group="g", parts=list(frame.columns[1:])) == [], seed
