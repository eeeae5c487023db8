"""GEO series matrix files."""

import re
from dataclasses import replace

from meanwise.base.errors import InputError
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.names import fold
from meanwise.tables.parsing.building import transposed_table, upright_table
from meanwise.tables.parsing.layout import Layout
from meanwise.tables.parsing.sheet import Sheet, text_sheet
from meanwise.tables.rearranging import beside, taken
from meanwise.tables.table import Table

_BEGIN, _END = "!series_matrix_table_begin", "!series_matrix_table_end"


def _sniff(file: File) -> bool:
    return bool(re.match(r'[\s\ufeff]*"?!(Series_|Sample_|series_matrix)', file.head()))


def _read(file: File, builder: Builder) -> Table:
    text, account = file.take_text()
    table = _series_table(file.name, text, builder.spec.decimal)
    return replace(table, notes=(*account, *table.notes))


def _describe(name: str, head: str, ids: list[str]) -> tuple[dict[str, list[str]], list[int]]:
    """Each sample's title and characteristics, and where each of the table's samples is in them."""
    found: dict[str, list[str]] = {}
    accessions, spellings = ids, dict[str, str]()
    lines = [line for line in re.split("[\r\n]", head) if line.lstrip('"').startswith("!Sample_")]
    sheet = Sheet(name, list(lines), list(range(len(lines))), "\t")
    for i in range(len(lines)):
        field, *cells = (cell.strip() for cell in sheet.cells(i))
        field = field.removeprefix("!Sample_")
        if field == "geo_accession":
            accessions = [cell for cell in cells if cell]
        elif field.startswith(("characteristics", "title", "source_name")):
            for place, cell in enumerate(cells):
                # A characteristic is known by its key, since its row varies from sample to sample.
                key, colon, value = cell.partition(":")
                if not colon or not field.startswith("characteristics"):
                    key, value = field.removesuffix("_ch1"), cell
                elif not field.endswith("_ch1"):
                    key += field.removeprefix("characteristics")
                key = spellings.setdefault(fold(key), key.strip())
                column = found.setdefault(key, []) if cell else []
                column += [""] * (place + 1 - len(column))
                column[place] = "; ".join(filter(None, (column[place], value.strip())))
    places = {accession: place for place, accession in enumerate(accessions)}
    if lost := [label for label in ids if label not in places]:
        raise InputError(f"In {name}, the sample '{lost[0]}' is not among the !Sample_ lines.")
    size = len(accessions)
    columns = {key: (column + [""] * size)[:size] for key, column in found.items()}
    return columns, [places[i] for i in ids]


def _series_table(name: str, text: str, decimal: str | None) -> Table:
    """A row for each sample, with the features and then the characteristics as columns."""
    head, begun, rest = text.partition(_BEGIN)
    matrix, ended, _ = rest.partition(_END)
    if not begun or not ended:
        raise InputError(f"{name} lacks the line {_END if begun else _BEGIN}: it may be cut short.")
    above = len(re.findall("\r\n|\r|\n", head))
    sheet = text_sheet(name, "\n" * above + matrix.lstrip('"').rstrip('"'), "\t")
    if len(sheet.rows) < 2:
        raise InputError(
            f"{name} describes samples but holds no values. See the series' other files."
        )
    header = [cell.strip() for cell in sheet.cells(0)]
    table = transposed_table(Layout(header, sheet.between(1, len(sheet.rows))), decimal or ".")
    described, places = _describe(name, head, list(table._texts(0)))
    if not described:
        return table
    rows: list = [list(row) for row in zip(*described.values(), strict=True)]
    body = replace(sheet, rows=rows, separator="", lines=list(range(len(rows))))
    other = upright_table(Layout(list(described), body), None)
    return beside(table, taken(other, places, range(len(other.columns))))


GEO = Format("geo", _sniff, _read)
