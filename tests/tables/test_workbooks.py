"""A workbook is read as it looks, in each of its formats."""

import io

import numpy as np
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from support import offered

import meanwise as mw

HEADER = ["site", "id", "x", "y", "z"]
ROWS = [[None, f"s{i}", 2.0 + i, 9.0 - i / 2, 4.0 + i % 3] for i in range(8)]
ROWS[0][0], ROWS[4][0] = "up", "down"


def saved(save):
    save(buffer := io.BytesIO())
    return io.BytesIO(buffer.getvalue())


def xlsx(rows=(HEADER, *ROWS), **others):
    book = openpyxl.Workbook()
    for sheet, own in (book.active, rows), *((book.create_sheet(k), v) for k, v in others.items()):
        for row in own:
            sheet.append(row)
    return book


def looking_xlsx():
    book = xlsx([["Title"], *([None, *row] for row in (HEADER, *ROWS))])
    sheet = book.active
    for block in "A1:F1", "B3:B6", "B7:B10":
        sheet.merge_cells(block)
    sheet["D3"].number_format = '"<"0'
    sheet.row_dimensions[4].hidden = sheet.column_dimensions["F"].hidden = True
    return saved(book.save)


def looking_xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Data", cell_overwrite_ok=True)
    for i, row in enumerate([HEADER, *ROWS]):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    sheet.write_merge(1, 4, 0, 0, "up")
    sheet.write_merge(5, 8, 0, 0, "down")
    sheet.write(1, 2, 2.0, xlwt.easyxf(num_format_str=r"\<0"))
    sheet.row(2).hidden = sheet.col(4).hidden = True
    return saved(book.save)


def looking_ods():
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Data")
    sheet.addElement(table.TableColumn(numbercolumnsrepeated=4))
    sheet.addElement(table.TableColumn(visibility="collapse"))
    for i, row in enumerate([HEADER, *ROWS]):
        sheet.addElement(own := table.TableRow(visibility="filter" if i == 2 else "visible"))
        for j, value in enumerate(row):
            if value is None:
                own.addElement(table.CoveredTableCell())
                continue
            kind = (
                {"valuetype": "float", "value": value} if i and j > 1 else {"valuetype": "string"}
            )
            own.addElement(
                cell := table.TableCell(numberrowsspanned=4 if i and not j else 1, **kind)
            )
            cell.addElement(text.P(text="<2" if (i, j) == (1, 2) else str(value)))
    book.spreadsheet.addElement(sheet)
    return saved(book.save)


@pytest.mark.parametrize("make", [looking_xlsx, looking_xls, looking_ods])
def test_merged_cells_limits_and_what_is_hidden(make):
    own = mw.read_table(make())
    assert own.text("site") == ["up"] * 4 + ["down"] * 4
    assert (own.states[0, 2], own.limits[0, 2]) == ("below", 2)
    notes = {note.code: note for note in mw.scan(own, group="site").notes}
    assert (notes["hidden-rows"].count, notes["hidden-parts"].columns) == (1, ("z",))
    shown = mw.scan(own, group="site", **notes["hidden-rows"].options, exclude="z")
    assert (shown.reading.n_used, "hidden" in "".join(shown.warnings)) == (7, False)


@pytest.mark.parametrize(
    ("code", "value", "state", "limit"),
    [
        ('"< "0.0', 0.5, "below", 0.5),
        ('[<2]"<2";0.0', 1.3, "below", 2),
        ('[<2]"<2";0.0', 2.3, "number", np.nan),
        ('0.0;"<"0.0', -0.5, "below", 0.5),
        ('0.0;"<"0.0', 0.5, "number", np.nan),
        ('0.0;-0.0;"b.d.l."', 0, "below", np.nan),
        ('_-* #,##0_-;-* #,##0_-;_-* "-"_-;_-@_-', 0, "number", np.nan),
        ("[Red][<5]0.0;0.0", 3, "number", np.nan),
        ('">"General', 100, "above", np.nan),
    ],
)
def test_number_formats(code, value, state, limit):
    book = xlsx([["id", "x"], ["a", value], ["b", 7]])
    book.active["B2"].number_format = code
    own = mw.read_table(saved(book.save))
    assert (own.states[0, 1], own.limits[0, 1]) == (state, pytest.approx(limit, nan_ok=True))


def filled(site=None):
    return [[site or "ab"[i // 4], *row[1:]] for i, row in enumerate(ROWS)]


def test_formulas_with_no_value_stop_only_the_analysis_that_uses_them():
    rows = [[*row, f"=C{i}+D{i}"] for i, row in enumerate(filled(), 2)]
    own = mw.read_table(saved(xlsx([[*HEADER, "w"], *rows, ["=A9", "s9", 1, 2, 3, 4]]).save))
    with pytest.raises(mw.InputError, match=r"1 formula .* 'site' .* A10"):
        mw.scan(own, group="site", parts="x..z")
    with pytest.raises(mw.InputError, match=r"8 formulas .* 'w' .* F2, F3"):
        mw.scan(own, group="site", where={"id!": "s9"})
    assert len(mw.scan(own, group="site", parts="x..z", where={"id!": "s9"}).features) == 3


def test_a_merged_number_is_no_further_measurement():
    book = xlsx([HEADER, *filled()])
    book.active.merge_cells("C2:C4")
    assert "2 more cells" in mw.scan(saved(book.save), group="site").warnings[-1]


def test_groups_merged_over_samples_in_columns():
    book = xlsx([["site", "up", None, "down", None], ["x", 1, 2, 3, 4], ["y", 5, 6, 7, 9]])
    book.active.merge_cells("B1:C1")
    book.active.merge_cells("D1:E1")
    assert mw.read_table(saved(book.save), transpose=True).text("site") == [
        "up",
        "up",
        "down",
        "down",
    ]


def test_every_sheet_that_holds_the_table(run):
    stock = [["item", "price"], ["jar", 2], ["bag", 1]]
    book = xlsx(
        [["Read me"], ["By B."]],
        stock=stock,
        up=[HEADER, *filled()],
        down=[*[["Key:", "value"]] * 12, [*HEADER[:4], "z (%)"], *filled()],
        old=[HEADER, *filled()],
    )
    book["old"].sheet_state = "hidden"
    book.save("t.xlsx")
    own = mw.read_table("t.xlsx", sheet="all")
    assert own.text("sheet") == ["up"] * 8 + ["down"] * 8
    assert ("'Sheet' and 'old'" in own.notes[-1], "'stock'" in own.warnings[0]) == (True, True)
    assert mw.read_table("t.xlsx", sheet="down,3").text("sheet")[0] == "down"
    commands = offered(run("scan t.xlsx --group site", status=2))
    assert [words[-1] for words in commands] == ["up", "down", "old"]
    assert "used 8 of 8 rows" in run(*commands[0])


def test_shares_that_are_all_shown_as_percentages_need_no_caution():
    book = xlsx([HEADER, *filled()])
    for row in book.active["C2:E9"]:
        for cell in row:
            cell.number_format = "0%"
    for geometry, expected in ("linear", False), ("real", True):
        result = mw.scan(saved(book.save), group="site", parts="x..z", geometry=geometry)
        assert ("percent-format" in [note.code for note in result.notes]) == expected


def test_the_groups_may_be_on_another_sheet(tmp_path):
    rows = [HEADER, *filled()]
    book = xlsx([row[1:] for row in rows], about=[row[1::-1] for row in rows])
    book.save(path := tmp_path / "t.xlsx")
    assert mw.read_table(path, metadata=path).text("site") == list("aaaabbbb")


def test_the_commands_for_what_is_hidden_work(run, tmp_path):
    (tmp_path / "t.xlsx").write_bytes(looking_xlsx().read())
    fewer_rows, fewer_parts = offered(run("scan t.xlsx --group site"))
    assert "used 7 of 8 rows" in " ".join(run(*fewer_rows).split())
    assert "2 features (x, y)" in " ".join(run(*fewer_parts).split())
