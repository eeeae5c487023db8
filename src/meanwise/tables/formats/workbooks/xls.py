"""The looks of an xls sheet, through xlrd. It does not tell which cells are formulas."""

import io

from meanwise.tables.formats.workbooks.looks import Looks, may_mislead


def xls_looks(data: bytes, title: str) -> Looks:
    """Of the sheet with this title."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        on_demand=True,
        logfile=io.StringIO(),
        ragged_rows=True,
    )
    sheet = book.sheet_by_name(title)
    codes = [book.format_map[xf.format_key].format_str or "" for xf in book.xf_list]
    misleading = {k: code for k, code in enumerate(codes) if may_mislead(code)}
    cells = ((i, j) for i in range(sheet.nrows) for j in range(sheet.row_len(i)))
    styles = ((place, sheet.cell_xf_index(*place)) for place in cells)
    return Looks(
        merged=[(range(*own[:2]), range(*own[2:])) for own in sheet.merged_cells],
        hidden_rows=[range(i, i + 1) for i, row in sheet.rowinfo_map.items() if row.hidden],
        hidden_columns=[range(j, j + 1) for j, own in sheet.colinfo_map.items() if own.hidden],
        formats={place: misleading[k] for place, k in styles if k in misleading},
    )
