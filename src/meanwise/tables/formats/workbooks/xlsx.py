"""The looks of an xlsx sheet, from its XML (ECMA-376, SpreadsheetML)."""

import posixpath
import re
from collections import defaultdict
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from meanwise.tables.formats.workbooks.archive import chunks_of, column_number
from meanwise.tables.formats.workbooks.looks import Looks, Place, may_mislead

_BUILT_IN = {"9": "0%", "10": "0.00%"}
_TRUE = "1", "true"
_OF_NOTE = re.compile(rb"[<:](?:f[ >/]|mergeCell )|hidden=[\"'][1t]")
_ADDRESS = re.compile(r"([A-Za-z]{1,3})(\d{1,7})")


def _place(address: str) -> Place:
    if (found := _ADDRESS.fullmatch(address)) is None:
        raise ValueError(f"'{address}' is no cell's address")
    return int(found[2]) - 1, column_number(found[1]) - 1


def _formats(archive: ZipFile) -> dict[str, str]:
    """The number formats that may mislead, by the number of their style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    codes = _BUILT_IN | {found.attrib["numFmtId"]: found.attrib["formatCode"] for found in own}
    used = (codes.get(xf.get("numFmtId", ""), "") for xf in styles.iterfind("{*}cellXfs/{*}xf"))
    return {str(k): code for k, code in enumerate(used) if may_mislead(code)}


def _member(archive: ZipFile, book: Element, title: str) -> str:
    sheet = next(own for own in book.iterfind("{*}sheets/{*}sheet") if own.get("name") == title)
    key = next(value for name, value in sheet.items() if name.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == key)
    return posixpath.normpath(posixpath.join("xl", target)).lstrip("/")


def xlsx_looks(archive: ZipFile, title: str) -> Looks:
    """Of the sheet with this title."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    member, formats, looks = (
        archive.getinfo(_member(archive, book, title)),
        _formats(archive),
        Looks(),
    )
    if not formats and not any(map(_OF_NOTE.search, chunks_of(archive, member))):
        return looks
    formulas: dict[int, list[tuple[int, str, str | None]]] = defaultdict(list)
    i = -1
    with archive.open(member) as file:
        for _, element in ElementTree.iterparse(file):
            if element.tag.endswith("}row"):
                i = int(element.get("r", i + 2)) - 1
                _read_row(element, i, formats, looks, formulas)
                element.clear()
            elif element.tag.endswith("}col") and element.get("hidden") in _TRUE:
                span = range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
                looks.hidden_columns.append(span)
            elif element.tag.endswith("}mergeCell"):
                corners = element.attrib["ref"].split(":")
                (top, left), (bottom, right) = _place(corners[0]), _place(corners[-1])
                looks.merged.append((range(top, bottom + 1), range(left, right + 1)))
    # A program that computes nothing stores no value, or stores 0 and asks to be recalculated.
    asks = any(own.get("fullCalcOnLoad") in _TRUE for own in book.iterfind("{*}calcPr"))
    for j, cells in formulas.items():
        are_zeros = asks and all(value in (None, "0") for _, _, value in cells)
        looks.uncomputed |= {(i, j): text for i, text, value in cells if are_zeros or value is None}
    return looks


def _read_row(
    row: Element,
    i: int,
    formats: dict[str, str],
    looks: Looks,
    formulas: dict[int, list[tuple[int, str, str | None]]],
) -> None:
    if row.get("hidden") in _TRUE:
        looks.hidden_rows.append(range(i, i + 1))
    namespace, j = row.tag.removesuffix("row"), -1
    for cell in row:
        address = cell.get("r")
        j = column_number(address.rstrip("0123456789")) - 1 if address else j + 1
        if code := formats.get(cell.get("s", "0")):
            looks.formats[i, j] = code
        if (formula := cell.find(f"{namespace}f")) is not None:
            value = cell.findtext(f"{namespace}v")
            is_empty_text = value == "" and cell.get("t") == "str"
            formulas[j].append((i, formula.text or "", value if value or is_empty_text else None))
