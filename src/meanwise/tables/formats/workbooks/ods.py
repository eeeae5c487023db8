"""The looks of an ods sheet, from its XML (OpenDocument). A cell keeps the text that it shows."""

from itertools import product
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from meanwise.tables.formats.workbooks.looks import Looks, may_mislead

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def ods_looks(archive: ZipFile, title: str) -> Looks:
    """Of the sheet with this title."""
    looks, is_ours, i, j = Looks(), False, 0, 0
    with archive.open("content.xml") as file:
        for event, element in ElementTree.iterparse(file, ("start", "end")):
            if element.tag == f"{_TABLE}table":
                is_ours = event == "start" and element.get(f"{_TABLE}name") == title
            elif event == "end" and is_ours and element.tag == f"{_TABLE}table-column":
                columns = range(j, j := j + _count(element, "columns-repeated"))
                if _is_hidden(element):
                    looks.hidden_columns.append(columns)
            elif event == "end" and element.tag == f"{_TABLE}table-row":
                if is_ours:
                    _read_row(element, range(i, i := i + _count(element, "rows-repeated")), looks)
                element.clear()
    return looks


def _read_row(row: Element, rows: range, looks: Looks) -> None:
    if _is_hidden(row):
        looks.hidden_rows.append(rows)
    j = 0
    for cell in row:
        columns = range(j, j := j + _count(cell, "columns-repeated"))
        down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * across > 1:
            top, left = rows.start, columns.start
            looks.merged.append((range(top, top + down), range(left, left + across)))
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        shown = cell.findtext("{*}p", "").replace('"', "")
        code = "0%" if kind == "percentage" else f'"{shown}"'
        if formula is not None and kind is None and len(cell) == 0:
            looks.uncomputed[rows.start, columns.start] = formula.partition("=")[2]
        if kind == "percentage" or (
            kind == "float" and not shown[:1].isdigit() and may_mislead(code)
        ):
            looks.formats |= dict.fromkeys(product(rows, columns), code)
