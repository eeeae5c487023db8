"""Spreadsheets: xlsx, xls and ods."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from meanwise.base.errors import InputError, listing, suggestion
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.data import PercentFormat
from meanwise.base.voice import option
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.table import Table

_CELL_ADDRESS = re.compile(
    rb"<(?:\w+:)?c [^<>]{0,80}?r=[\"']([A-Za-z]{1,7})(\d{1,12})[\"'][^<>/]{0,80}>"
)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)[ />][^<>]{0,2000}")
_PERCENT_FORMAT = r"[0#](?:\\? )?%"
_PERCENT = re.compile(
    rb'<(?:\w+:)?xf [^<>]*numFmtId="(9|10)"|value-type="percentage"|formatCode="[^"]*'
    + _PERCENT_FORMAT.encode()
)
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,12})")


def _sniff(file: File) -> bool:
    """Whether it begins as a zip archive or an old Office file does."""
    return file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _read(file: File, builder: Builder) -> Table:
    table = builder.from_sheet(*_sheet(file.name, file.data, builder.spec.sheet))
    return replace(table, _cautions=_percent_caution(file.name, file.data))


def _chunks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """The member's XML in chunks that cut no tag in two."""
    with archive.open(member) as file:
        rest = b""
        while chunk := file.read(2**22):
            whole, mark, tail = (rest + chunk).rpartition(b"<")
            rest = (mark + tail)[:4096]
            yield whole
        yield rest


def _xlsx_cells(chunks: Iterator[bytes]) -> int:
    rows = columns = 0
    for chunk in chunks:
        found = _CELL_ADDRESS.findall(chunk)
        rows = max([rows, *(int(row) for _, row in found)])
        for letters in {letters.upper() for letters, _ in found}:
            columns = max(columns, sum((c - 64) * 26**i for i, c in enumerate(letters[::-1])))
    return rows * columns


def _ods_cells(chunks: Iterator[bytes]) -> int:
    row = column = rows = columns = 0
    for chunk in chunks:
        for tag in _ODS_TAG.finditer(chunk):
            count = int(repeats[1]) if (repeats := _REPEATS.search(tag[0])) else 1
            if tag[1] == b"-cell":
                column += count
                if b"value-type" in tag[0]:
                    rows, columns = max(rows, row), max(columns, column)
            else:
                row, column = row + count if tag[1] else 0, 0
    return rows * columns


def _check_archive(name: str, data: bytes) -> None:
    """The reader holds a sheet's whole rectangle, so measure it first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit("UNPACKED_BYTES", size, f"The unpacked size of {name} in bytes")
        for member in archive.infolist():
            # Reading to the end also proves each member's stated size.
            count = _ods_cells if member.filename == "content.xml" else _xlsx_cells
            advice = "Look for a stray cell far from the table."
            check_limit(
                "CELLS", count(_chunks(archive, member)), f"The number of cells in {name}", advice
            )


def _archive_has_percent(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = (m for m in archive.infolist() if m.filename in ("xl/styles.xml", "content.xml"))
        return any(
            _PERCENT.search(chunk) for member in members for chunk in _chunks(archive, member)
        )


def _xls_has_percent(data: bytes) -> bool | None:
    """None if the formats cannot be read."""
    import xlrd

    try:  # On demand, it reads the formats and no sheet.
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        formats = (book.format_map[xf.format_key] for xf in book.xf_list if not xf.is_style)
        return any(re.search(_PERCENT_FORMAT, found.format_str or "") for found in formats)
    except Exception:  # It raises errors of every kind on files whose cells were read well.
        return None


def _percent_caution(name: str, data: bytes) -> tuple[Note, ...]:
    """The reader gives no cell's format, so say if any cell is shown as a percentage."""
    found = _archive_has_percent(data) if data.startswith(b"PK") else _xls_has_percent(data)
    if found is False:
        return ()
    return (PercentFormat(name, certain=found is True),)


def _choose(name: str, book: Any, sheet: str | int | None) -> tuple[Any, list[str]]:
    names = book.sheet_names
    if sheet is not None:
        folded = [title.strip().casefold() for title in names]
        if sheet in names:
            return book.get_sheet_by_name(sheet), []
        if (key := str(sheet).strip().casefold()) in folded:
            return book.get_sheet_by_index(folded.index(key)), []
        if key.isdecimal() and 1 <= int(key) <= len(names):
            return book.get_sheet_by_index(int(key) - 1), []
        raise InputError(
            f"{name} has no sheet '{sheet}', only "
            f"{listing(map(repr, names))}.{suggestion(str(sheet), names)}"
        )
    shown = [meta.name for meta in book.sheets_metadata if str(meta.visible).endswith(".Visible")]
    filled = (
        found for title in shown or names if (found := book.get_sheet_by_name(title)).height > 1
    )
    chosen = next(filled, None) or book.get_sheet_by_index(0)
    others = listing(repr(title) for title in names if title != chosen.name)
    if not others:
        return chosen, []
    how = option("sheet")
    return chosen, [f"Read the sheet '{chosen.name}', not {others} ({how} chooses)."]


def _sheet(name: str, data: bytes, sheet: str | int | None) -> tuple[Sheet, list[str]]:
    """One sheet's rows, and a note if it had to be chosen. A number counts sheets from 1."""
    from python_calamine import CalamineError, CalamineWorkbook

    unpacking = zipfile.BadZipFile, zlib.error, EOFError, OSError
    damage = CalamineError, RuntimeError, ValueError, OverflowError, *unpacking
    try:
        if data.startswith(b"PK"):
            _check_archive(name, data)
        chosen, notes = _choose(name, CalamineWorkbook.from_filelike(io.BytesIO(data)), sheet)
        check_limit("CELLS", chosen.height * chosen.width, f"The number of cells in {name}")
        rows = chosen.to_python(skip_empty_area=True)
    except InputError:
        raise
    except BaseException as error:
        # A panic in the reader arrives as a BaseException of a class that cannot be imported.
        if not isinstance(error, damage) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"Cannot read {name} as a spreadsheet ({error}). If it is an archive, unpack it; "
            "if it has a password, save it without one."
        ) from None
    kept = [i for i, row in enumerate(rows) if any(str(cell).strip() for cell in row)]
    first = chosen.start[0] + 1 if kept else 1
    return Sheet(name, [rows[i] for i in kept], [first + i for i in kept], noun="row"), notes


WORKBOOK = Format("workbook", _sniff, _read, has_sheets=True)
