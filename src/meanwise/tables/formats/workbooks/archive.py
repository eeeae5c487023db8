"""The size of a workbook that is a zip archive of XML, measured before it is read."""

import io
import re
import zipfile
from collections.abc import Iterator

from meanwise.base.limits import check_limit

_CELL_ADDRESS = re.compile(
    rb"<(?:\w+:)?c [^<>]{0,80}?r=[\"']([A-Za-z]{1,7})(\d{1,12})[\"'][^<>/]{0,80}>"
)
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)[ />][^<>]{0,2000}")
_REPEATS = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,12})")


def column_number(letters: str) -> int:
    """1 for A, and 27 for AA."""
    return sum((ord(letter) - 64) * 26**i for i, letter in enumerate(letters.upper()[::-1]))


def chunks_of(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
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
            columns = max(columns, column_number(letters.decode()))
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


def check_archive(name: str, data: bytes) -> None:
    """The reader holds a sheet's whole rectangle, so measure it first."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        check_limit("UNPACKED_BYTES", size, f"The unpacked size of {name} in bytes")
        for member in archive.infolist():
            # Reading to the end also proves each member's stated size.
            count = _ods_cells if member.filename == "content.xml" else _xlsx_cells
            advice = "Look for a stray cell far from the table."
            check_limit(
                "CELLS", count(chunks_of(archive, member)), f"The number of cells in {name}", advice
            )
