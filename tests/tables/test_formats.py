"""The example, saved again in every form, reads as the same numbers."""

import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from support import GLASS, SAMPLES

import meanwise as mw

FRAME = pd.read_csv(GLASS)
NAMED = FRAME.set_axis([f"s{i}" for i in range(len(FRAME))]).rename_axis("id")
TEXT = GLASS.read_text()


def written(write):
    buffer = io.BytesIO()
    write(buffer)
    return buffer.getvalue()


def xls(buffer):
    book = xlwt.Workbook()
    sheet = book.add_sheet("glass")
    for i, row in enumerate([FRAME.columns, *FRAME.to_numpy()]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    book.save(buffer)


def csv(**options):
    return FRAME.to_csv(**{"index": False} | options)


FORMS = {
    "tsv": csv(sep="\t").encode(),
    "semicolons and decimal commas": csv(sep=";", decimal=",").encode(),
    "quoted decimal commas": csv(decimal=",").encode(),
    "tabs and decimal commas": csv(sep="\t", decimal=",").encode(),
    "all quoted": csv(quoting=1).encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": csv(sep="\t").encode("utf-16"),
    "utf-16 with no mark": TEXT.encode("utf-16-le"),
    "cr": TEXT.replace("\n", "\r").encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "aligned": FRAME.to_string(index=False).encode(),
    "single spaces": csv(sep=" ").encode(),
    "r": FRAME.set_axis(range(1, 215)).to_csv(sep=" ", index_label=False, quoting=2).encode(),
    "pandas index": csv(index=True).encode(),
    "padded": TEXT.replace(",", " , ").encode(),
    "sep line": ("sep=;\n" + csv(sep=";")).encode(),
    "title and footnotes": f"Glass, 1987\nIn %\n\n{TEXT}\nNote: see, say, B\n".encode(),
    "empty rows and columns": "".join(f",{line},,\n,,,\n" for line in TEXT.splitlines()).encode(),
    "header on every page": (TEXT + TEXT.partition("\n")[0]).encode(),
    "comments": f"# made by, say, a tool\n{TEXT}".encode(),
    "xlsx": written(lambda buffer: FRAME.to_excel(buffer, index=False, startrow=2, startcol=1)),
    "ods": written(lambda buffer: FRAME.to_excel(buffer, index=False, engine="odf")),
    "xls": written(xls),
    "parquet": written(FRAME.to_parquet),
}


def assert_is_glass(table):
    frame = table.to_frame()
    assert np.array_equal(frame.loc[:, "RI":"Fe"].to_numpy(float), FRAME.loc[:, "RI":"Fe"])
    assert list(frame["type"]) == list(FRAME["type"])


@pytest.mark.parametrize("form", FORMS)
def test_forms(form):
    assert_is_glass(mw.read_table(io.BytesIO(FORMS[form])))


def test_samples_in_columns():
    assert_is_glass(mw.read_table(io.StringIO(NAMED.T.to_csv()), transpose=True))
    assert_is_glass(mw.read_table(NAMED.T, transpose=True))
    numbers, groups = NAMED.drop(columns="type").T.to_csv(), NAMED[["type"]][::-1].to_csv()
    assert_is_glass(
        mw.read_table(io.StringIO(numbers), transpose=True, metadata=io.StringIO(groups))
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def test_sheets_are_chosen_openly():
    data = written(workbook(Empty=[], First=[["a", "b"], [1, 2]], Second=[["a", "b"], [3, 4]]).save)
    assert "Read the sheet 'First'" in mw.read_table(io.BytesIO(data)).notes[0]
    for sheet in "second", 3:
        assert mw.read_table(io.BytesIO(data), sheet=sheet).values.tolist() == [[3, 4]]
    with pytest.raises(mw.InputError, match="Did you mean 'Second'"):
        mw.read_table(io.BytesIO(data), sheet="Secnd")


@pytest.mark.parametrize("style", ["[h]:mm", "h:mm"])
def test_spreadsheet_durations_and_errors(style):
    book = workbook(
        Days=[
            ["id", "time", "x"],
            *[[7, hours / 24, "#DIV/0!"] for hours in (0, 7.5, 24, 25.5, 49)],
        ]
    )
    for (cell,) in book.active["B2:B6"]:
        cell.number_format = style
    book.active.append([8, datetime.time(1, 2, 30), datetime.date(2020, 1, 2)])
    table = mw.read_table(io.BytesIO(written(book.save)))
    assert table.values[:, 1] == pytest.approx([0, 450, 1440, 1530, 2940, 62.5])
    assert (list(table.states[-2:, 2]), table.text("id")[0]) == (["missing", "text"], "7")


@pytest.mark.parametrize("form", ["xls", "xlsx"])
@pytest.mark.parametrize(
    ("style", "cautions"),
    [("0%", 1), ("0.00%", 1), ("0.0#%", 1), (r"0.0\ %", 1), ("0.00", 0), ('0.0"%"', 0)],
)
def test_cells_shown_as_percentages_get_a_caution(form, style, cautions):
    rows = [["a", "b"], [0.45, 55], [0.4, 60]]
    if form == "xlsx":
        book = workbook(Data=rows)
        book.active["A2"].number_format = style
    else:
        sheet = (book := xlwt.Workbook()).add_sheet("Data")
        for i, (first, second) in enumerate(rows):
            sheet.write(i, 0, first, xlwt.easyxf(num_format_str=style))
            sheet.write(i, 1, second)
    table = mw.read_table(io.BytesIO(written(book.save)))
    assert table.values.tolist() == rows[1:]
    assert ["are formatted as percentages" in text for text in table.warnings] == [True] * cautions


@settings(max_examples=150)
@given(
    seed=st.integers(0, 10**6),
    separator=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    thousands=st.sampled_from(["", "other", " ", "\xa0", "'"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    quote_all=st.booleans(),
    style=st.sampled_from([",.2f", ",.4f", ".6e", "+,.1f"]),
)
def test_round_trip(seed, separator, decimal, thousands, encoding, ending, quote_all, style):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(6, 3)) * 10.0 ** rng.integers(-1, 7, (6, 3))
    labels = rng.choice(["Süd", "a, b", "x;y", 'say "hi"', "007", "NA", "two\nlines"], 6).tolist()
    marks = str.maketrans(
        {".": decimal, ",": {".": ",", ",": "."}[decimal] if thousands == "other" else thousands}
    )
    rows = [
        ["label", "a", "b", "c"],
        *(
            [label, *(format(x, style).translate(marks) for x in row)]
            for label, row in zip(labels, values, strict=True)
        ),
    ]

    def quoted(cell):
        return (
            '"' + cell.replace('"', '""') + '"'
            if quote_all or set(cell) & {separator, '"', "\n"}
            else cell
        )

    text = ending.join(separator.join(map(quoted, row)) for row in rows)
    table = mw.read_table(io.BytesIO(text.encode(encoding)))
    assert table.text("label") == labels
    assert table.values[:, 1:].tolist() == [
        [float(format(x, style).replace(",", "")) for x in row] for row in values
    ]


@pytest.mark.parametrize("encoding", ["cp1251", "cp932"])
def test_other_scripts(encoding):
    word = {"cp1251": "Северный участок месторождения", "cp932": "北側のサンプルを採取した地点"}[
        encoding
    ]
    table = mw.read_table(io.BytesIO(f"site,a\n{word},1\n{word},2\n".encode(encoding)))
    assert (table.text("site")[0], encoding in table.notes[0]) == (word, True)


@pytest.mark.parametrize(
    "source", [*sorted(path.name for path in SAMPLES.iterdir()), "xlsx", "gzip", "parquet"]
)
def test_fuzz(source):
    rng, data = np.random.default_rng(0), FORMS.get(source) or (SAMPLES / source).read_bytes()
    pieces = [
        b'"',
        b",",
        b";",
        b"\t",
        b"\n",
        b"\r",
        b"<",
        b"#",
        b"!",
        b"\xff",
        b"\0",
        b":",
        b"%",
        b" ",
        b"e999",
        b"",
    ]
    outcomes = set()
    for _ in range(150):
        damaged = data[: rng.integers(len(data))] if rng.random() < 0.3 else data
        for _ in range(rng.integers(4)):
            at = rng.integers(len(damaged) + 1)
            damaged = (
                damaged[:at] + pieces[rng.integers(len(pieces))] + damaged[at + rng.integers(9) :]
            )
        try:
            table = mw.read_table(io.BytesIO(damaged), transpose=rng.random() < 0.2)
            outcomes.add(table.to_frame().shape == table.values.shape)
        except mw.InputError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("FILE_BYTES", "tsv"),
        ("UNPACKED_BYTES", "gzip"),
        ("UNPACKED_BYTES", "xlsx"),
        *(("CELLS", form) for form in ("tsv", "aligned", "xlsx", "ods", "xls", "parquet")),
    ],
)
def test_limits_say_how_to_raise_them(monkeypatch, name, form):
    monkeypatch.setenv(f"MEANWISE_MAX_{name}", "1000")
    with pytest.raises(mw.InputError, match=f"past the limit.*MEANWISE_MAX_{name}"):
        mw.read_table(io.BytesIO(FORMS[form]))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_held():
    book = workbook(Data=[["a", "b"], [1, 2]])
    book.active["XFD1048576"] = 1
    with pytest.raises(mw.InputError, match="stray cell"):
        mw.read_table(io.BytesIO(written(book.save)))


def test_an_archive_is_not_a_table():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("glass.csv", TEXT)
    with pytest.raises(mw.InputError, match="unpack it"):
        mw.read_table(io.BytesIO(buffer.getvalue()))


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_an_open_file_is_decoded_once(tmp_path, encoding):
    (path := tmp_path / "a.csv").write_text("site,µg\nMálaga,1\nLeón,2\n", encoding=encoding)
    with path.open(encoding=encoding) as text, path.open("rb") as binary:
        for file in text, binary:
            assert mw.read_table(file, encoding=encoding).text("site") == ["Málaga", "León"]


def test_an_open_file_that_cannot_be_read_is_named(tmp_path):
    (path := tmp_path / "a.csv").write_text("site,x\nMálaga,1\n", encoding="cp1252")
    with path.open(encoding="utf-8") as file, pytest.raises(mw.InputError, match="wrong encoding"):
        mw.read_table(file)
    with pytest.raises(mw.InputError, match=r"Cannot read a\.csv: .* closed file"):
        mw.read_table(file)
    with path.open("ab") as file, pytest.raises(mw.InputError, match=r"Cannot read a\.csv"):
        mw.read_table(file)


BIOM = "{}\tDL\tLOD\ts3\ts4\ttaxonomy\n{}\t5\t6\t7\t8\tk__A; p__B\notu2\t1\t0\t3\t4\tk__A; p__C\n"
SAMPLES_OF_BIOM = "id,age,site\ns4,40,b\nDL,10,a\nLOD,20,a\ns3,30,b\n"


@pytest.mark.parametrize(
    ("corner", "feature", "options"),
    [
        ("#OTU ID", "otu1", {}),
        ("#OTU ID", "MDL", {}),
        ("#Taxon", "otu1", {}),
        ("# Constructed from biom file\nTaxon", "otu1", {}),
        ("Taxon", "otu1", {}),
        ("gene", "otu1", {"transpose": True}),
    ],
)
def test_samples_in_columns_may_be_named_like_limits(corner, feature, options):
    counts, metadata = io.StringIO(BIOM.format(corner, feature)), io.StringIO(SAMPLES_OF_BIOM)
    table = mw.read_table(counts, metadata=metadata, **options)
    assert table.columns == ("sample", feature, "otu2", "age", "site")
    assert table.text("sample") == ["DL", "LOD", "s3", "s4"]
    assert table.values[:, 1:4].T.tolist() == [[5, 6, 7, 8], [1, 0, 3, 4], [10, 20, 30, 40]]
    assert np.isnan(table.limits).all()


def test_specimens_with_a_taxon_column_stay_in_rows():
    specimens = io.StringIO("Taxon,length,mass\nMus,7,20\nRattus,22,300\n")
    table = mw.read_table(specimens, metadata=io.StringIO("Taxon,diet\nRattus,all\nMus,seeds\n"))
    assert table.text("diet") == ["seeds", "all"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp037"])
def test_a_series_matrix_is_known_in_any_encoding(encoding):
    path, named = SAMPLES / "series_matrix.txt", encoding if encoding == "cp037" else None
    table = mw.read_table(io.BytesIO(f"\xa0{path.read_text()}".encode(encoding)), encoding=named)
    assert table.to_frame().equals(mw.read_table(path).to_frame())
