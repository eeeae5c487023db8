"""Finding the table in a sheet: its header, its unit and limit rows, and what is only a remark."""

import re
import statistics
from bisect import bisect
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from meanwise.base.errors import InputError, listing
from meanwise.base.voice import option
from meanwise.tables.parsing import rowkinds
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.parsing.headers import (
    is_method_row,
    is_over,
    is_second_row,
    joined_names,
    labels_of,
    units_of_blocks,
)
from meanwise.tables.parsing.lines import Lines
from meanwise.tables.parsing.rowkinds import filled, has_number
from meanwise.tables.parsing.sheet import Sheet, SkippedRow
from meanwise.tables.units import is_unit

_BIOM_CORNER = re.compile(r"(#?) *(otu[ _-]?id|feature[ _-]?id|taxon)", re.IGNORECASE)
_MOST_KEPT = 50  # Of each kind of skipped row. The notes count them all.


@dataclass
class Layout:
    """The header, the rows of data, and the rows that describe the columns."""

    header: list[str]
    body: Sheet
    units: list[str] = field(default_factory=list)
    limits: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    skipped: list[SkippedRow] = field(default_factory=list)
    header_line: int = 0
    biom: bool = False  # Rows are features and columns are samples, whatever their names.


def _is_biom(sheet: Sheet, header: Sequence[str]) -> bool:
    """Whether the file says so, in its first line or by its corner."""
    corner = _BIOM_CORNER.fullmatch(header[0])
    first_line = as_label(sheet.cells(0)[0]).lower()
    return bool(corner and corner[1]) or first_line.startswith("# constructed from biom file")


def may_be_biom(header: Sequence[str]) -> bool:
    """Whether the corner is BIOM's without its #. A table of specimens has a Taxon column too."""
    return _BIOM_CORNER.fullmatch(header[0]) is not None


def _find_header(sheet: Sheet) -> int:
    rows = [sheet.cells(i) for i in sheet.head()]
    counts = [len(filled(cells)) for cells in rows]
    typical = max(
        statistics.median_high(counts[len(counts) // 2 :]), statistics.median_high(counts)
    )
    numeric = any(map(has_number, rows[1:]))
    for i, cells in enumerate(rows):
        first, label = as_label(cells[0]), (filled(cells) or [""])[0].lower()
        if re.fullmatch(r"#(otu|sample|feature|taxon)[ _-]?(id|name)?", label) and len(cells) > 1:
            return i
        # A header may leave its first names to the unit row, or to no one.
        partial = not first and (
            len(cells) == 2
            or (counts[i] > 1 and any(map(rowkinds.is_unit_row, rows[i + 1 : i + 2])))
        )
        if 2 * counts[i] <= typical and not partial:
            continue
        if not (numeric and i + 1 < len(rows) and rowkinds.is_name_row(rows[i + 1])):
            if not label.endswith(":") or i + 2 >= len(rows):
                return i
            continue
        # A title can be as wide as a narrow table, but then a fuller row of names follows it.
        row_names = len(cells) + 1 == len(rows[i + 1]) and not has_number(cells)
        fuller = counts[i + 1] > counts[i] + (row_names or not first)
        title = re.fullmatch(r"#.*|.*:|methods?", label) or (
            has_number(cells) and len(cells) != len(rows[i + 1])
        )
        if not (fuller or title or rowkinds.is_unit_row(cells)):
            return i
    return 0


def _quote(sheet: Sheet, rows: list[int]) -> str:
    start = " ".join(filled(sheet.cells(rows[0])))
    shown = f"{start[:40]}…" if len(start) > 40 else start
    noun = f"{sheet.noun}s" if len(rows) > 1 else sheet.noun
    return f"{noun} {listing((sheet.lines[i] for i in rows), 3)} ('{shown}')"


def find_layout(sheet: Sheet, header_row: int | None = None, ids: Collection[str] = ()) -> Layout:
    """Tell the parts of a sheet apart. Every row that is set aside gets a note.

    A row whose label is among `ids` is a sample, even if it reads as DL for detection limit.
    """
    if not sheet.rows:
        raise InputError(f"{sheet.name} is empty. It needs a header, and a row for each sample.")
    if header_row is not None and header_row not in sheet.lines:
        raise InputError(f"In {sheet.name}, {sheet.noun} {header_row} is empty: it is no header.")
    top = _find_header(sheet) if header_row is None else list(sheet.lines).index(header_row)
    is_biom, block_units = _is_biom(sheet, labels_of(sheet.cells(top))), []
    if header_row is None and not is_biom and is_second_row(sheet, top):
        top += 1
    header = labels_of(sheet.cells(top))
    layout, near, described = Layout(header, sheet, biom=is_biom), sheet.head(top + 1), set()
    layout.header_line = sheet.lines[top]
    if top and (joined := joined_names(sheet.cells(top - 1), header)):
        header[:] = joined
        described.add(top - 1)
        layout.notes.append(f"Joined the names in {sheet.place(top - 1)} to those under them.")
    elif top and is_over(upper := labels_of(sheet.cells(top - 1)), header):
        header[:] = [name or own for name, own in zip(header, upper, strict=True)]
        block_units = units_of_blocks(sheet, top - 1, header)
    below = [sheet.cells(i) for i in near]
    numeric, end = any(map(has_number, below)), len(sheet.rows)
    widths = [len(cells) for cells in below if len(filled(cells)) > 1]
    width = statistics.mode(widths) if widths else len(header)
    while end > top + 1 and rowkinds.is_remark(sheet.cells(end - 1), width):
        end -= 1
    aside = {
        "above the header": list(range(top)),
        "below the table": list(range(end, len(sheet.rows))),
    }
    skipped = aside["that is not data"] = _asides(sheet, top, end)

    labels, methods = [(filled(cells) or [""])[0] for cells in below], []
    edge = {
        *range(max(0, top - 3), top),
        *range(top + 1, min(top + 6, end)),
        *range(max(top + 1, end - 3), end),
    }
    for i in sorted(edge - set(skipped) - described):
        cells = sheet.cells(i)
        if i < top and len(cells) != len(header):
            continue
        label = (filled(cells) or [""])[0]
        if has_number(cells) and (layout.biom or label in ids):
            continue
        kind = (
            rowkinds.limit_kind(label) if has_number(cells) and labels.count(label) <= 1 else None
        )
        if rowkinds.is_unit_row(cells) and not layout.units and numeric:
            layout.units = [as_label(cell) for cell in cells]
            names = ("" if is_unit(x) or x.lower().startswith("unit") else x for x in layout.units)
            _borrow_names(header, list(names))
        elif kind and kind not in layout.limits:
            layout.limits[kind] = cells
            layout.notes.append(f"Took {kind} limits from {sheet.place(i)}.")
        elif i > top and numeric and is_method_row(cells) and labels.count(label) == 1:
            layout.notes.append(f"Skipped the methods in {sheet.place(i)}.")
            methods.append(i)
        elif i - 1 in described and i > top and _is_second_header(header, cells):
            _borrow_names(header, list(map(as_label, cells)))
        else:
            continue
        described.add(i)
    if any(block_units) and not layout.units:
        layout.units = block_units
        layout.notes.append(f"Took units from the headings in {sheet.place(top - 1)}.")
        described.add(top - 1)
    aside = {why: [i for i in found if i not in described] for why, found in aside.items()}
    if remarks := [f"{_quote(sheet, rows)} {why}" for why, rows in aside.items() if rows]:
        layout.notes.append(f"Skipped {listing(remarks)}.")
    layout.body = sheet.between(top + 1, end, described | set(skipped))
    layout.body.fill_merged()
    layout.skipped = _skipped(sheet, layout.body, [*aside.values(), methods])
    if not layout.body.rows:
        raise InputError(f"{sheet.name} has a header but no rows of data.")
    _mend_header(layout)
    return layout


def _skipped(sheet: Sheet, body: Sheet, kinds: Sequence[list[int]]) -> list[SkippedRow]:
    return [
        SkippedRow(
            sheet.place(i),
            " ".join(filled(sheet.cells(i)[:50]))[:200],
            bisect(body.lines, sheet.lines[i]),
        )
        for i in sorted(i for rows in kinds for i in rows[:_MOST_KEPT])
    ]


def _is_unnamed(name: str) -> bool:
    """Whether a header cell is blank, or labels its own row, as in a lab's stacked header."""
    return name.lower() in ("", "analyte", "analyte symbol", "element", "parameter")


def _is_second_header(header: list[str], cells: list[Any]) -> bool:
    named = [name for name, cell in zip(header, cells, strict=False) if as_label(cell)]
    return rowkinds.is_name_row(cells) and all(map(_is_unnamed, named))


def _borrow_names(header: list[str], labels: list[str]) -> None:
    """Name the columns that the header leaves to a row under it."""
    for j, label in enumerate(labels[: len(header)]):
        if label and _is_unnamed(header[j]):
            header[j] = label


def _asides(sheet: Sheet, top: int, end: int) -> list[int]:
    """The rows within the table that are the header again, or comments."""
    header = sheet.rows[top]
    if isinstance(sheet.rows, Lines):
        body = sheet.rows[top + 1 : end]
        found = np.union1d(body.beginning_with("#"), body.beginning_with(str(header)[:30]))
        suspects = (top + 1 + found).tolist()
    else:
        rows = enumerate(sheet.rows[top + 1 : end], top + 1)
        suspects = [i for i, row in rows if str(row[0]).startswith("#") or row == header]

    def is_comment(cells: list[Any]) -> bool:
        first = as_label(cells[0])
        return first.startswith("#q2:") or (first.startswith("#") and len(filled(cells)) == 1)

    return [i for i in suspects if sheet.rows[i] == header or is_comment(sheet.cells(i))]


def _mend_header(layout: Layout) -> None:
    """Name the column of row names that R leaves out of the header."""
    rows, width = [layout.body.cells(i) for i in layout.body.head()], len(layout.header)
    if not all(len(cells) == width + 1 for cells in rows):
        return
    firsts = [as_label(cells[0]) for cells in rows]
    numbered = firsts == [str(i + 1) for i in range(len(rows))] and not rowkinds.is_id_name(
        layout.header[0]
    )
    if not numbered and not any(as_label(cells[-1]) for cells in rows):
        layout.notes.append("Each row ends with a separator that the header lacks.")
        return
    if len(set(firsts)) < len(rows):
        raise InputError(
            f"The header of {layout.body.name} has {width} cells but its rows have {width + 1}, "
            "and their first cells are not row names. Add the missing name, or set "
            f"{option('header_row')}."
        )
    layout.header.insert(0, "")
    layout.notes.append("The header is one cell short, so the first column holds row names.")
