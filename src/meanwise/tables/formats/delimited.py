"""CSV, TSV and their like, among them BIOM's text form."""

from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.parsing.sheet import text_sheet
from meanwise.tables.table import Table


def _read(file: File, builder: Builder) -> Table:
    text, account = file.take_utf8()
    return builder.from_sheet(text_sheet(file.name, text, builder.spec.separator_mark), account)


DELIMITED = Format("delimited", lambda file: True, _read)
