"""The kernel that reads large files, against the general reader and against Python's `float`."""

import gzip
import io
import pickle

import numpy as np
import pytest
from support import GLASS, SAMPLES

import meanwise as mw
from meanwise.tables.parsing import parsed, sheet

ODD_CELLS = [
    *("", " ", "NA", "<0.5", "< 2", "n.d.", "-", ".", "5.", ".5", "-.5e-3", "1e", "e5", "1e999"),
    *("1.234", "01.234", "1234.567", "+12.345", "1.234e2", "1,5", "1,234", "1.2.3", "1 234", "-0"),
    *("inf", "nan", "7:30", "12%", " 4.5 ", '"4.5"', ' "a" ', '"1,5"', '"a""b"', '"a"b', 'a"b"'),
    *("Süd", "\xa0", "١٢", "9" * 30, "1e-30", "0.1e+0001", "#x", "1\t", "0." + "0" * 30 + "1"),
]


def both_ways(monkeypatch, data, **options):
    """What the general reader makes of it, and then the kernel, in several pieces."""
    monkeypatch.setattr(parsed, "_CHUNK_CELLS", 50)
    for least_bytes in 10**9, 1:
        monkeypatch.setattr(sheet, "_LARGE", least_bytes)
        try:
            table = mw.read_table(io.BytesIO(data), **options)
        except mw.InputError as error:
            yield str(error)
            continue
        texts = [table._texts(j) for j in range(len(table.columns))]
        cells = table.values.tobytes(), table.limits.tobytes(), table.states.tolist(), texts
        yield table.columns, table.units, table.notes, table._row_name(len(table) - 1), cells


@pytest.mark.parametrize("separator", ",;\t")
def test_every_kind_of_cell_is_read_alike(monkeypatch, separator):
    for cell in ODD_CELLS:
        rows = [["id", "a", "b"], *([f"s{i}", f"{i}", f"{i}.125"] for i in range(8))]
        rows[2][1] = rows[3][2] = rows[6][0] = cell
        text = "\n".join(map(separator.join, rows))
        general, kernel = both_ways(monkeypatch, text.encode())
        assert kernel == general, cell


@pytest.mark.parametrize(
    "name", ["lab_export.csv", "series_matrix.txt", "counts_feature-table.tsv"]
)
def test_damaged_files_are_read_alike(monkeypatch, name):
    rng, data = np.random.default_rng(0), (SAMPLES / name).read_bytes()
    pieces = [b'"', b",", b";", b"\t", b"\n", b"\r", b"\r\n\r\n", b"#", b" ", b""]
    for _ in range(60):
        at = rng.integers(len(data))
        damaged = data[:at] + pieces[rng.integers(len(pieces))] + data[at + rng.integers(4) :]
        general, kernel = both_ways(monkeypatch, damaged, transpose=rng.random() < 0.2)
        assert kernel == general


def test_titles_repeated_headers_and_gzip(monkeypatch):
    text = GLASS.read_text()
    data = f"sep=,\nGlass\n\n{text},,,\n# more\n{text}Note: by B\n".replace("\n", "\r\n").encode()
    general, kernel = both_ways(monkeypatch, gzip.compress(data))
    assert kernel == general
    table = mw.read_table(io.BytesIO(data))
    assert table.text("type") == pickle.loads(pickle.dumps(table)).text("type")


def test_a_long_table_is_widened_alike(monkeypatch):
    rows = (
        f"{i % 9:03},{'ab'[i % 9 > 4]},e{i // 9},{i}.5,{'µm'[i % 4 > 0]}g/L,{'<' * (i == 7)}"
        for i in range(45)
    )
    data = "\n".join(["id,g,name,value,unit,flag", *rows]).encode()
    general, kernel = both_ways(monkeypatch, data, names_from="name", values_from="value")
    assert kernel == general
    assert kernel[0] == ("id", "g", "e0", "e1", "e2", "e3", "e4")


def test_numerals_have_the_value_that_float_gives(monkeypatch):
    monkeypatch.setattr(sheet, "_LARGE", 1)
    rng = np.random.default_rng(0)
    values = (rng.normal(size=8000) * 10.0 ** rng.integers(-12, 20, 8000)).tolist()
    styles = "", ".17g", ".18g", ".15e", ".4f", ".20f"
    ties = [f"{2**53 + k}" for k in range(50)] + [f"{2**52 + k}.5" for k in range(50)]
    cells = [format(value, style) for value in values for style in styles] + ties
    table = mw.read_table(io.StringIO("id,x\n" + "".join(f"s,{cell}\n" for cell in cells)))
    assert table.values[:, 1].tolist() == list(map(float, cells))
