"""Layouts that could be misread without a word."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest

import meanwise as mw
from meanwise.tables.guessing import guess_parts

ROWS = "a,A,1,2\nb,A,2,3\nc,B,3,5\nd,B,5,8\n"


def read(text, **options):
    return mw.read_table(io.StringIO(text), **options)


@pytest.mark.parametrize(
    "head",
    [
        "Job,123\nid,site,x,y\n",
        "Client:,ACME,,\nJob:,J-12,B,C\nid,site,x,y\n",
        "#Samples collected in 2020, by JS, and, AB\nid,site,x,y\n",
        ",,x,y\nid,site,%,ppm\n",
        "Method,,M1,M1\nAnalyte,,x,y\nUnit,,%,ppm\nMDL,,1,2\nid,site,,\n",
        "id,site,x,y\n,,g kg-1,mg kg⁻¹\nLOR,,1,2\n",
    ],
)
@pytest.mark.parametrize("foot", ["", "Analysed by XRF, 2020\n"])
def test_preambles_and_stacked_headers(head, foot):
    table = read(head + ROWS + foot)
    assert (table.columns, table.values[:, 3].tolist()) == (("id", "site", "x", "y"), [2, 3, 5, 8])


@pytest.mark.parametrize(
    "head", ["#id,site,x,y\nq,A,NA,NA\n", "id,site,x,y,\nq,A,n.d.,n.d.,lost\n"]
)
def test_a_first_row_with_no_numbers_is_data(head):
    assert read(head + ROWS).text("site") == list("AAABB")


def test_sparse_last_rows_are_data():
    assert read("id,site,sex,age,bmi\na,A,m,1,2\nb,A,f,2,3\nc,B,,,\nd,B,,,\n").text("site") == list(
        "AABB"
    )


def test_units_among_unknown_ones_and_midway():
    text = "id,Ca,Pb,pH,EC,T\n,mg/L,µg/L,-,µS/cm,°C\n" + "a,40,5,7,300,12\n" * 9
    assert read(text).units[1:3] == ("mg/L", "µg/L")
    with pytest.raises(mw.InputError, match="line 12 gives other units"):
        read(text + ",mg/L,mg/L,-,µS/cm,°C\n" + "a,40,5,7,300,12\n" * 9)


def test_summary_rows_are_left_out_with_a_caution():
    result = mw.scan(read(f"id,site,x,y\n{ROWS}Mean,B,4,6.5\nSD,B,1.4,2.1\n"), group="site")
    assert (result.sizes[:, 0].tolist(), "'Mean' and 'SD'" in result.warnings[0]) == ([2, 2], True)
    assert mw.scan(read(f"id,site,x,y\n{ROWS}SD,B,1,2\n"), group="site").sizes[1, 0] == 3


def test_a_declared_code_is_missing_in_the_group_too():
    assert mw.scan(read(f"id,site,x,y\n{ROWS}e,-99,1,2\n", missing={-99}), group="site").groups == (
        "A",
        "B",
    )


def test_row_numbers_never_join_two_tables():
    data = '"","id","x"\n"1","a",1\n"2","b",2\n"3","c",3\n'
    metadata = '"","{}","site"\n"1","c","C"\n"2","a","A"\n"3","b","B"\n'
    for name in "id", "Run":
        table = read(data, metadata=io.StringIO(metadata.format(name)))
        assert (table.text("site"), f"by its '{name}' to 'id'" in table.notes[0]) == (
            list("ABC"),
            True,
        )
    assert read(data, metadata=io.StringIO("site,Run\nA,c\nA,a\nB,b\n"), id_column="Run").text(
        "site"
    ) == list("ABA")
    with pytest.raises(mw.InputError, match=r"read_table\(id_column=\)"):
        read('"","x"\n"1",5\n"2",6\n', metadata=io.StringIO('"","site"\n"1","A"\n"2","B"\n'))


def test_thousands_in_a_large_file_and_beside_codes():
    text = "id;x\n" + "r;987\n" * 20_000 + "s;1.234\n" + "r;987\n" * 9
    assert (read(text, decimal=",").values[-10, 1], read(text).states[-10, 1]) == (1234, "unclear")
    assert read("id;x\n1.1;1,234\n1.2;2,345\n").states[0, 1] == "unclear"


def test_cells_never_shift():
    assert read("site,x,note\n1,7,10,\n2,7,30,\n3,8,50,\n").text("x") == ["10", "30", "50"]
    with pytest.raises(mw.InputError, match="line 3 has 3 cells"):
        read("id  x  y  note\na   1  2  ok\nb      3  ok\nc   1  2  ok\nd   1  2  ok\n")


def test_samples_in_columns():
    table = read(
        "el,LOD,LOQ,s1,s2\nsite,,,A,B\nrock,,,g,h\nloc,,,u,v\nCu,1,3,5,<LOQ\nZn,2,6,8,bdl\n",
        transpose=True,
    )
    assert (table.text("sample"), table.limits[1, 4:].tolist()) == (["s1", "s2"], [3, 2])
    assert read("site,A,A,B\nCu,1,3,4\nZn,2,5,6\n", transpose=True).text("site") == list("AAB")
    table = mw.read_table(pd.DataFrame({"a": [5, 6], "b": [1, 2]}, [7157, 1956]), transpose=True)
    assert (table.columns, table.text("sample")) == (("sample", "7157", "1956"), ["a", "b"])


def test_percent_formats_get_a_caution():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in ["a (%)", "b"], [0.45, 1]:
        book.active.append(row)
    book.active["A2"].number_format = "0.0%"
    book.save(buffer)
    assert "read as fractions" in mw.read_table(io.BytesIO(buffer.getvalue())).warnings[0]


def test_one_stray_byte_in_utf8_is_named():
    with pytest.raises(mw.InputError, match="byte on line 7"):
        mw.read_table(io.BytesIO(b"g,x\n" + "Süd,1\n".encode() * 5 + b"\xeb,2\n"))


def guessed(frame, **options):
    table = mw.read_table(frame, **options)
    return [table.columns[j] for j in guess_parts(table, [])[0]]


@pytest.mark.parametrize("seed", range(10))
def test_codes_are_not_parts_and_traces_are(seed):
    rng = np.random.default_rng(seed)
    day = pd.DataFrame(
        1440 * rng.dirichlet([9] * 4, 60) + rng.normal(0, 3, (60, 4)), columns=list("wxyz")
    )
    male = rng.integers(2, size=60)
    assert (
        guessed(day.assign(sex=male + 1))
        == guessed(day.assign(male=male, female=1 - male))
        == list("wxyz")
    )
    oxides = (day / 14.37).assign(MnO=rng.uniform(0.1, 0.2, 60))
    oxides.iloc[3, 0] = -999
    assert guessed(oxides, missing=-999) == [*"wxyz", "MnO"]


def test_what_is_not_plainly_a_composition_is_asked_about():
    counts = np.random.default_rng(0).integers(500, size=(20, 5))
    genera = pd.DataFrame(
        counts, columns=["Blautia", "Clostridium_XI", "Clostridium_IV", "Dorea", "Roseburia"]
    )
    for frame in genera, pd.DataFrame({"age": counts[:, 0], "born": 2020 - counts[:, 0]}):
        with pytest.raises(mw.InputError, match="Which columns"):
            guessed(frame)
    assert guessed(genera.assign(Total=counts.sum(axis=1)).T, transpose=True) == list(
        genera.columns
    )
