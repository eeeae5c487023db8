"""What cells, labels and headers mean."""

import io

import numpy as np
import pytest

import meanwise as mw
from meanwise.tables.extracting import extract


def read(text, **options):
    return mw.read_table(io.StringIO(text), **options)


def numbers(text, **options):
    table = read(text, **options)
    return extract(table, np.arange(len(table)), range(1, len(table.columns)), compositional=True)


def with_cell(cell):
    return f"id\ta\tb\nr1\t0.5\t1\nr2\t{cell}\t2\nr3\t2.5\t3\n"


@pytest.mark.parametrize(
    ("cell", "limit"),
    [("<0.01", 0.01), ("< 0,01", 0.01), ("≤2", 2), ("<1e-3", 0.001)]
    + [
        (cell, np.nan)
        for cell in ("bdl", "b.d.l.", "BDL", "<LOD", "< LQ", "<dl", "<0.000", "below detection")
    ],
)
def test_below_a_limit(cell, limit):
    found = numbers(with_cell(cell))
    assert (found.values[1, 0], found.below[1, 0]) == (0, True)
    assert found.limits[1, 0] == pytest.approx(limit, nan_ok=True)


@pytest.mark.parametrize("cell", ["", " ", "NA", "N/A", "null", ":", "#DIV/0!", "#N/A", "Err:502"])
def test_missing(cell):
    found = numbers(with_cell(cell))
    assert np.isnan(found.values[1, 0])
    assert not found.below.any()


@pytest.mark.parametrize(
    ("cell", "option", "reading", "value", "limit"),
    [
        ("n.d.", "nd", "below", 0, np.nan),
        ("ND", "nd", "missing", np.nan, np.nan),
        (">100", "above", "limit", 100, np.nan),
        (">100", "above", "missing", np.nan, np.nan),
        ("-0.5", "negatives", "limit", 0, 0.5),
        ("-999", "negatives", "missing", np.nan, np.nan),
        ("NaN", "missing", "NaN", np.nan, np.nan),
        ("lost", "missing", "lost", np.nan, np.nan),
    ],
)
def test_an_ambiguous_cell_is_asked_about_and_the_answer_works(cell, option, reading, value, limit):
    remedy = rf"read_table\({option}='{reading}'\)"
    with pytest.raises(mw.InputError, match=rf"'{cell}' at line 3 \(r2\), column 'a'.*{remedy}"):
        numbers(with_cell(cell))
    found = numbers(with_cell(cell), **{option: reading})
    assert (found.values[1, 0], found.limits[1, 0]) == pytest.approx((value, limit), nan_ok=True)


@pytest.mark.parametrize(
    "cell",
    [
        "inf",
        "1e999",
        "1_000",
        "0x10",
        "1.2.3",
        "12,34,5",
        "2020-01-02",
        "1:75",
        "TRUE",
        "5 ppm",
        "١٢",
    ],
)
def test_what_only_looks_like_a_number_is_not_one(cell):
    with pytest.raises(mw.InputError, match="is not a number"):
        numbers(with_cell(cell))


def test_thousands_or_decimals():
    text = "id;a;b\nx;1.234;5\ny;987;6\n"
    with pytest.raises(mw.InputError, match=r"'1\.234'.*decimal="):
        numbers(text)
    assert (
        numbers(text, decimal=",").values[0, 0]
        == numbers(text.replace("6", "6,5")).values[0, 0]
        == 1234
    )
    assert (
        numbers(text, decimal=".").values[0, 0]
        == numbers(text.replace("6", "6.5")).values[0, 0]
        == 1.234
    )
    with pytest.raises(mw.InputError, match=r"'1,234'.*decimal="):
        numbers('id,a,b\nx,"1,234",5\ny,987,6\n')


def test_units_percent_signs_and_clock_times():
    found = numbers("id,Si (%),Cu [ppm],Au_ppb,Fe\nx,1,2,<3000,4 %\ny,2,3,5000,5%\n")
    assert (found.values[1].tolist(), found.limits[0, 2]) == ([20_000, 3, 5, 50_000], 3)
    assert numbers("id,Na [mg/L],B [µg/L]\nx,1,500\ny,2,250\n").values[:, 1].tolist() == [0.5, 0.25]
    assert numbers("id,a,b (h)\nx,25:30,1.5\ny,0:01:30,2\n").values.tolist() == [
        [1530, 90],
        [1.5, 120],
    ]
    assert "No known unit is given for b" in str(numbers("id,a (%),b\nx,1,2\ny,3,4\n").cautions[0])
    with pytest.raises(mw.InputError, match="bare number"):
        numbers("id,a,b\nx,7:30,1\ny,8,2\n")


def test_limit_rows():
    found = numbers("id,a,b\nLOD,1,2\nLOQ,3,6\nx,<LOQ,bdl\ny,<0.5,0\nz,4,7\n")
    assert found.limits[:2].tolist() == [[3, 2], [0.5, 2]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("a,b\n", "no rows"),
        ("g,a,b\nx,1,2\ny,1,5,2\nz,1,2\n", "line 3 has 4 cells"),
        ("g,a,b\nx,1,2\ny,1\nz,1,2\n", "line 3 has 2 cells"),
        ('g,a,b\nx,1,2\n"y,1,2\nz,1,2\n', "line 3.*not closed"),
        ('g,a,b\n"x,1,2\ny,1,2\nz",1,2\nw,1,2\n', "line 2.*not closed"),
        ("g,a\nx,1\0\n", "binary"),
        ('!Series_title\t"x"\n!series_matrix_table_begin\nID_REF\tGSM1\np\t1\n', "cut short"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(text, message):
    with pytest.raises(mw.InputError, match=message):
        read(text)


def test_labels_stay_text_and_merge_only_by_padding_and_case():
    rows = zip(
        ["007", "7", "1.10", "1.1"] * 2,
        ["NA", "None", "EU", "EU", "NA ", "None", "eu", "EU"],
        strict=True,
    )
    table = read("id,g,x\n" + "".join(f"{i},{g},{n * n}\n" for n, (i, g) in enumerate(rows)))
    assert table.text("ID")[:4] == ["007", "7", "1.10", "1.1"]
    result = mw.scan(table, group=" G")
    assert (result.groups, result.sizes[:, 0].tolist()) == (("NA", "None", "EU"), [2, 2, 4])
    assert "Took 'EU' and 'eu' as one label" in result.warnings[0]
    assert mw.scan(table, group="id", parts="x").groups == ("007", "7", "1.10", "1.1")


def test_metadata_is_joined_by_id_and_the_unmatched_are_listed():
    data = "id,x\n007,1\nS-2,2\nc,3\n"
    table = read(data, metadata=io.StringIO("sample,g\nc,C\n7,A\nS-2,B\n"))
    assert table.text("g") == ["", "B", "C"]
    assert "'007' (near '7')" in table.warnings[0]
    assert "'7'" in table.notes[1]
    for metadata, message in (
        ("id,g\nc,A\nc,B\n", "more than one row"),
        ("id,g\nq,A\nr,B\n", "No ID"),
    ):
        with pytest.raises(mw.InputError, match=message):
            read(data, metadata=io.StringIO(metadata))


def test_names_may_hold_commas_and_dots():
    table = read(
        'g,"work, paid",a..b,Na [mg/L],z\n'
        + "".join(f"{g},{i},{i * i},{i % 3},oops\n" for i, g in enumerate("aabb"))
    )
    for parts in ["work, paid", "a..b", "na"], "WORK, paid,a..b,Na", "work, paid..Na":
        assert list(mw.scan(table, group="g", parts=parts).features) == [
            "work, paid",
            "a..b",
            "Na [mg/L]",
        ]
    with pytest.raises(mw.InputError, match="Did you mean 'work, paid'"):
        mw.scan(table, group="g", parts="work paid")
