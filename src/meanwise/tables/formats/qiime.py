"""QIIME 2's qza: a zip archive whose one folder holds metadata.yaml and data/."""

import io
import re
import zipfile
import zlib

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.formats import format_of
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.table import Table

_TABLE = re.compile(r"[^/]+/data/feature-table\.biom")
_ABOUT = re.compile(r"[^/]+/metadata\.yaml")
_DAMAGE = zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError


def _sniff(file: File) -> bool:
    if not file.data.startswith(b"PK\x03\x04"):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            return any(_TABLE.fullmatch(own) or _ABOUT.fullmatch(own) for own in archive.namelist())
    except _DAMAGE:
        return False


def _table_in(name: str, archive: zipfile.ZipFile) -> bytes:
    """It is unpacked in memory alone, and no further than its stated size."""
    tables = [own for own in archive.infolist() if _TABLE.fullmatch(own.filename)]
    if len(tables) > 1:
        raise InputError(f"{name} holds more than one feature table. Give each as a file.")
    if not tables:
        with archive.open(next(filter(_ABOUT.fullmatch, archive.namelist()))) as about:
            kind = re.search(r"^type: *(.{1,80})", about.read(4096).decode(errors="replace"), re.M)
        raise InputError(
            f"{name} is a QIIME 2 artifact{f' of the type {kind[1]}' if kind else ''}, with no "
            "feature table. Give a FeatureTable, or export this one with 'qiime tools export'."
        )
    check_limit("UNPACKED_BYTES", tables[0].file_size, f"The unpacked size of {name} in bytes")
    with archive.open(tables[0]) as table:
        return table.read(tables[0].file_size + 1)


def _read(file: File, builder: Builder) -> Table:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            inner = File(file.name, _table_in(file.name, archive))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"{file.name} is a damaged QIIME 2 artifact: {error}") from None
    if inner.data.startswith(b"PK"):
        raise InputError(f"{file.name} holds another archive in the place of its feature table.")
    return format_of(inner).read(inner, builder)


QZA = Format("qza", _sniff, _read)
