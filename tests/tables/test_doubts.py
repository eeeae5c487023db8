"""The reader's questions can be put beforehand, and a table knows what was skipped."""

import io

import pandas as pd
import pytest
from support import SAMPLES, two_factors

import meanwise as mw
from meanwise.tables.doubts import doubts_in

ROWS = "".join(f"{'ab'[i % 2]};{20 + i};{50 - 3 * i};{7 + i % 3}\n" for i in range(10))


def with_cell(cell, **options):
    return mw.read_table(io.StringIO(f"g;x;y;z\n{ROWS}a;{cell};30;8\n"), **options)


def compare(table):
    return mw.compare(table, group="g", parts="x..z", test="hotelling", interval="t")


@pytest.mark.parametrize(
    ("cell", "option"),
    [
        ("n.d.", "nd"),
        (">50", "above"),
        ("1,234", "decimal"),
        ("lost", "missing"),
        ("NaN", "missing"),
        ("-2", "negatives"),
    ],
)
def test_every_answer_settles_what_an_analysis_would_refuse(cell, option):
    (doubt,) = doubts_in(with_cell(cell), [1, 2, 3], [1, 2, 3], compositional=True)
    assert (doubt.option, doubt.where) == (option, f"1 cell: '{cell}' at line 12, column 'x'.")
    with pytest.raises(mw.InputError, match=f"{option}="):
        compare(with_cell(cell))
    for value in doubt.answers:
        settled = with_cell(cell, **{option: value})
        assert compare(settled).reading.n_rows == 11
        assert [own.option for own in doubts_in(settled, [1], [1], True)] == [option]


@pytest.mark.parametrize("cell", ["-2", ""])
def test_a_sign_or_a_blank_is_no_question_outside_the_parts(cell):
    assert not list(doubts_in(with_cell(cell), [1, 2, 3], [2, 3], compositional=True))


def test_a_blank_is_missing_by_default_and_a_measurement_may_be_negative():
    assert [own.default for own in doubts_in(with_cell(""), [1], [1], True)] == ["missing"]
    assert not list(doubts_in(with_cell("-2"), [1], [1], compositional=False))


def test_skipped_rows_keep_their_places():
    lab = mw.read_table(SAMPLES / "lab_export.csv")
    assert [(row.place, row.text, row.n_above) for row in lab._skipped] == [
        ("line 1", "Analysis report 0001", 0),
        ("line 31", "bdl: below detection limit", 24),
    ]
    twice = mw.read_table(io.StringIO(f"g;x;y;z\n{ROWS}g;x;y;z\n{ROWS}"))
    assert [(row.place, row.n_above) for row in twice._skipped] == [("line 12", 10)]


@pytest.mark.parametrize("sheet", [None, "south", "all"])
def test_a_workbook_names_its_sheets_whichever_is_read(sheet, tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for name in "north", "south":
            with_cell("5").to_frame().to_excel(book, sheet_name=name, index=False)
    assert mw.read_table(tmp_path / "two.xlsx", sheet=sheet)._sheets == ("north", "south")


@pytest.mark.parametrize("meaning", ["limit", "missing"])
def test_the_reading_of_negative_parts_spares_a_covariate_that_is_really_negative(meaning):
    frame = two_factors()
    frame.loc[0, "p0"] = -0.1
    shifted, coded = (
        frame.assign(x=frame["x"] + 10),
        frame.assign(x=frame["x"].mask(lambda x: x < 0, -9)),
    )
    options = {"group": "g", "parts": "p0..p2", "adjust_for": "x", "calibration": "f"}
    signed, positive, with_codes = (
        mw.compare(mw.read_table(own, negatives=meaning), interval="t", **options)
        for own in (frame, shifted, coded)
    )
    assert signed.test.statistic == pytest.approx(positive.test.statistic)
    assert (
        "In 'x': The negative values vary, so they were taken as they stand."
        in signed.reading.notes
    )
    assert any(line.startswith("In 'x': Read ") for line in with_codes.reading.notes)
