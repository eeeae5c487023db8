"""A design that cannot be tested is named, with commands that work."""

import shlex

import numpy as np
import pandas as pd
import pytest
from support import shared, trial, two_factors

import meanwise as mw

FRAME, VISITS = two_factors(), trial(times=("t0", "t1", "t2"))
IN_CELL = (FRAME["g"] == "c") & (FRAME["diet"] == "high")
QUICK = {"group": "g", "parts": "p0..p2", "calibration": "f", "interval": "t", "rng": 1}


def with_weight(value):
    return FRAME.assign(w=FRAME["w"].astype(object).where(FRAME.index != 3, value))


FAULTS = {
    "The cell with g 'c' and diet 'high' has no rows": (FRAME[~IN_CELL], "--by diet"),
    "The cell with g 'c' and diet 'high' has only 1 row": (FRAME[:-12], "--by diet"),
    "'lab' is confounded with 'g'": (FRAME.assign(lab=FRAME["g"] + "!"), "--by diet --by lab"),
    "'cage' is confounded with 'g'": (FRAME.assign(cage=FRAME["g"] + FRAME["diet"]), "--by cage"),
    "'diet' is 'low' in every row": (FRAME, "--by diet --where diet=low"),
    "The weight 'w' at line 5 is negative": (with_weight(-2), "--weights w --by diet"),
    "The weight 'w' at line 5 is missing": (with_weight(np.nan), "--weights w"),
    "The weight 'w' at line 5 is not a number": (with_weight("lost"), "--weights w"),
    "The weight 'w' at line 5 ('400') leaves 'a' an": (with_weight(400), "--weights w"),
    "The cell with g 'b' and time 't2' has no rows": (VISITS[:-18], "--by time --subject who"),
    "Left out in all: 68 rows with no 'age'": (
        VISITS.assign(age=pd.Series(range(34))),
        "--by time --subject who --adjust-for age",
    ),
    "g 'a' has only 1 complete subject": (trial().drop(range(1, 16)), "--by time --subject who"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_every_command_that_is_offered_works(run, cause):
    frame, options = FAULTS[cause]
    frame.to_csv("t.csv", index=False)
    quick = "--parts p0..p2 --calibration f --interval t"
    message = run(f"compare t.csv --group g {quick} {options}", status=2)
    commands = [shlex.split(line) for line in message.splitlines() if "meanwise compare" in line]
    assert cause in " ".join(message.split())
    assert commands
    for words in commands:
        assert "differ" in run(*words[1:])


def test_where_can_leave_rows_out():
    result = mw.compare(FRAME, where={"diet!": "low"}, **QUICK)
    assert [group.n for group in result.groups] == [12, 10, 13]


def hints(data, **options):
    notes = mw.compare(data, **QUICK | options).notes
    return [note.column for note in notes if note.code == "rows-share-subjects"]


def test_the_sites_of_a_river_earn_a_hint():
    rivers, options = shared("data/hydrochem.csv"), {"group": "River", "parts": "Na..Ca"}
    assert hints(rivers, **options) == ["Site"]
    assert hints(rivers, subject="Site", **options) == []


def test_a_label_that_repeats_is_hinted_at_and_a_crossed_factor_is_not():
    assert hints(FRAME) == []
    assert hints(FRAME.assign(tank=FRAME["g"] + pd.Series(FRAME.index % 3).map(str))) == ["tank"]
    assert hints(trial(), by="time") == ["who"]
    assert hints(trial().rename(columns={"who": "patient"}), group="time") == ["patient"]


def test_a_long_table_gets_the_same_hints():
    frame = two_factors(sizes=[400] * 6)
    tanks = frame["g"] + pd.Series(frame.index % 7).map(str)
    assert hints(frame.assign(day=frame.index % 9)) == []
    assert hints(frame.assign(tank=tanks)) == ["tank"]
    assert hints(frame.assign(tank=pd.factorize(tanks)[0])) == ["tank"]


def test_the_hint_names_the_sample_and_not_the_grains_numbered_within_it():
    assert hints(shared("inputs/rutile_laicpms.csv"), group="Mineralized", parts="Al..W") == [
        "Sample ID"
    ]
