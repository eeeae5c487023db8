"""What is told of an analysis beforehand is what the analysis then does."""

import numpy as np
import pandas as pd
import pytest
from support import frame_of, reads, trial, two_factors

import meanwise as mw
from meanwise.prepare import outline
from meanwise.prepare.route import select
from meanwise.prepare.spec import DataSpec


def sizes(frame, **options):
    spec = DataSpec(group="g", parts="p0..p2", **options)
    return outline.sizes_of(select(mw.read_table(frame), spec))


def test_the_sizes_are_those_of_the_cells():
    frame = two_factors(sizes=(9, 12, 14, 10, 11, 13))
    frame.loc[0, "p1"] = np.nan
    expected = {"c": (11, 13), "a": (8, 12)}
    assert sizes(frame, by="diet", groups="c,a") == outline.Sizes("row", ("low", "high"), expected)
    assert outline.rows_by_level(mw.read_table(frame), 0) == {"a": 21, "b": 24, "c": 24}


def test_a_subject_counts_once_and_only_if_it_is_analysed():
    frame = trial(n=(6, 8))
    twice = pd.concat([frame, frame[:3]], ignore_index=True)
    assert sizes(twice, subject="who").groups == {"a": (6,), "b": (8,)}
    found = sizes(frame[:-1], subject="who", by="time")
    assert found == outline.Sizes("subject", ("t0", "t1"), {"a": (6, 6), "b": (7, 7)})


def test_the_parts_are_guessed_before_there_is_a_group(glass):
    table = mw.read_table(glass)
    parts = outline.parts_of(table, DataSpec(group=None), by_column=False)
    assert [table.columns[j] for j in parts] == list(glass.loc[:, "Na":"Fe"])
    spec = DataSpec(group="no such", geometry="real", adjust_for="RI", exclude="Fe")
    parts = outline.parts_of(table, spec, by_column=False)
    assert [table.columns[j] for j in parts] == list(glass.loc[:, "Na":"Ba"])


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda x: x, True),
        (lambda x: x / x.sum(axis=1, keepdims=True), True),
        (lambda x: np.log2(x + 1.5), False),
        (lambda x: x * 100_000, False),  # Intensities.
    ],
)
def test_counts_and_shares_look_compositional(change, expected):
    frame = frame_of(*map(change, reads(0, (2000, 5000), taxa=300)))
    assert outline.looks_compositional(mw.read_table(frame)) == expected
