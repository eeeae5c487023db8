"""Spreadsheets: xlsx, xls and ods."""

import io
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from meanwise.base.errors import InputError, listing, suggestion
from meanwise.base.limits import check_limit
from meanwise.base.notes.tables import LooksUnread, SheetsLeftOut
from meanwise.base.voice import option
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.formats.workbooks.archive import check_archive
from meanwise.tables.formats.workbooks.looks import Looks, sheet_as_it_looks
from meanwise.tables.formats.workbooks.ods import ods_looks
from meanwise.tables.formats.workbooks.xls import xls_looks
from meanwise.tables.formats.workbooks.xlsx import xlsx_looks
from meanwise.tables.names import fold
from meanwise.tables.parsing.rowkinds import filled, has_number
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.rearranging import noted
from meanwise.tables.reshaping.stacking import stacked
from meanwise.tables.table import Table
from meanwise.tables.units import split_unit


def _sniff(file: File) -> bool:
    """Whether it begins as a zip archive or an old Office file does."""
    return file.data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    from python_calamine import CalamineError

    unpacking = zipfile.BadZipFile, zlib.error, EOFError, OSError
    damage = CalamineError, RuntimeError, ValueError, OverflowError, *unpacking
    try:
        yield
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


class _Book:
    """The sheets of a file, each read when it is asked for."""

    def __init__(self, file: File) -> None:
        from python_calamine import CalamineWorkbook

        self.file, self.looks_unread = file, set[str]()
        with _naming_damage(file.name):
            if file.data.startswith(b"PK"):
                check_archive(file.name, file.data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        self.titles, every = self._book.sheet_names, self._book.sheets_metadata
        self.shown = [own.name for own in every if str(own.visible).endswith(".Visible")]
        if not self.titles:
            raise InputError(f"{file.name} has no sheets.")

    def sheet(self, title: str) -> Sheet:
        name = self.file.name
        with _naming_damage(name):
            values = self._book.get_sheet_by_name(title)
            check_limit("CELLS", values.height * values.width, f"The number of cells in {name}")
            rows = values.to_python(skip_empty_area=True)
        looks, corner = self._looks(title), values.start or (0, 0)
        last = max((i for i, _ in looks.uncomputed), default=0)
        check_limit("CELLS", (last - corner[0]) * values.width, f"The number of cells in {name}")
        return sheet_as_it_looks(name, rows, corner, looks)

    def _looks(self, title: str) -> Looks:
        try:
            if not self.file.data.startswith(b"PK"):
                return xls_looks(self.file.data, title)
            with zipfile.ZipFile(io.BytesIO(self.file.data)) as archive:
                is_ods = "content.xml" in archive.namelist()
                return ods_looks(archive, title) if is_ods else xlsx_looks(archive, title)
        except Exception:  # Errors of every kind arise in files whose values were read well.
            self.looks_unread.add(title)
            return Looks()

    def table(self, title: str, sheet: Sheet, builder: Builder) -> Table:
        table = builder.from_sheet(sheet)
        if title not in self.looks_unread:
            return table
        return replace(table, _cautions=(*table._cautions, LooksUnread(self.file.name)))

    def title_of(self, word: Any) -> str | None:
        """By its name, or its number from 1."""
        key, folded = fold(str(word)), list(map(fold, self.titles))
        if word in self.titles:
            return word
        if key in folded:
            return self.titles[folded.index(key)]
        is_number = key.isdecimal() and len(key) < 9 and 1 <= int(key) <= len(self.titles)
        return self.titles[int(key) - 1] if is_number else None


def _is_notes(sheet: Sheet) -> bool:
    """Whether it is mostly lone lines of text, or of labels that end with a colon."""
    rows = [sheet.cells(i) for i in sheet.head()]
    keyed = sum(filled(cells)[0].endswith(":") for cells in rows if filled(cells))
    lone = sum(len(filled(cells)) == 1 and not has_number(cells) for cells in rows)
    with_data = sum(len(filled(cells)) > 2 and has_number(cells) for cells in rows)
    return len(rows) < 2 or (2 * (keyed + lone) > len(rows) and with_data < 2)


def _first_sheet(book: _Book) -> tuple[str, Sheet]:
    """The first that is not notes; or else the first with more than one row; or else the first."""
    of_notes = []
    for title in book.shown or book.titles:
        sheet = book.sheet(title)
        if not _is_notes(sheet):
            return title, sheet
        of_notes.append((title, sheet))
    return next((own for own in of_notes if len(own[1].rows) > 1), of_notes[0])


def _first_table(book: _Book, builder: Builder) -> Table:
    chosen = _first_sheet(book)
    table = book.table(*chosen, builder)
    others = tuple(title for title in book.titles if title != chosen[0])
    if not others:
        return table
    note = (
        f"Read the sheet '{chosen[0]}', not {listing(map(repr, others))} "
        f"({option('sheet')} chooses)."
    )
    return replace(table, notes=(note, *table.notes), _workbook=book.file, _other_sheets=others)


def _every_table(book: _Book, builder: Builder) -> Table:
    """The sheets that are shown, less those of notes and any whose columns are another table's."""
    sheets = {title: book.sheet(title) for title in book.shown or book.titles}
    tables = {
        title: book.table(title, replace(own, name=f"the sheet '{title}' of {own.name}"), builder)
        for title, own in sheets.items()
        if not _is_notes(own)
    }
    if not tables:
        raise InputError(f"No sheet of {book.file.name} holds a table.")
    columns = {
        title: {fold(split_unit(name)[0]) for name in table.columns}
        for title, table in tables.items()
    }

    def alike(title: str) -> list[str]:
        own = columns[title]
        return [other for other in tables if 2 * len(own & columns[other]) >= len(own)]

    kept = max(map(alike, tables), key=lambda own: (len(own), sum(len(tables[k]) for k in own)))
    table = stacked({title: tables[title] for title in kept}, "sheet", book.file.name)
    if unlike := tuple(title for title in tables if title not in kept):
        table = replace(table, _cautions=(*table._cautions, SheetsLeftOut(unlike)))
    others = listing(repr(title) for title in book.titles if title not in tables)
    return noted(table, f"Left out {others}, being hidden or of notes.") if others else table


def _titles(book: _Book, sheet: Any) -> Sequence[str]:
    if title := book.title_of(sheet):
        return [title]
    titles = []
    for word in sheet if isinstance(sheet, list | tuple) else str(sheet).split(","):
        if (title := book.title_of(word)) is None:
            raise InputError(
                f"{book.file.name} has no sheet '{word}', only "
                f"{listing(map(repr, book.titles))}.{suggestion(str(word), book.titles)}"
            )
        titles.append(title)
    return titles


def _named_table(book: _Book, title: str, builder: Builder) -> Table:
    sheet = book.sheet(title)
    if not sheet.rows:
        raise InputError(f"The sheet '{title}' of {book.file.name} is empty.")
    return book.table(title, sheet, builder)


def _chosen_table(book: _Book, builder: Builder) -> Table:
    sheet = builder.spec.sheet
    if sheet is None:
        return _first_table(book, builder)
    if str(sheet).lower() == "all" and sheet not in book.titles:
        return _every_table(book, builder)
    tables = {title: _named_table(book, title, builder) for title in _titles(book, sheet)}
    return stacked(tables, "sheet", book.file.name) if len(tables) != 1 else tables.popitem()[1]


def _read(file: File, builder: Builder) -> Table:
    book = _Book(file)
    return replace(_chosen_table(book, builder), _sheets=tuple(book.titles))


WORKBOOK = Format("workbook", _sniff, _read, has_sheets=True)
