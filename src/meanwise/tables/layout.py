"""Finding the table in a sheet: its header, its unit and limit rows, and what is only a remark."""

import re
import statistics
from dataclasses import dataclass, field
from typing import Any

from meanwise.base.errors import InputError, listing
from meanwise.tables.block import Block
from meanwise.tables.cells import (
    MISSING,
    NOT_DETECTED,
    NUMBER,
    TEXT,
    as_label,
    limit_row_kind,
    parse,
)
from meanwise.tables.sheet import Sheet
from meanwise.tables.units import is_unit

_GLANCE = 300
"""A row's first so many cells are enough to tell what kind of row it is."""


@dataclass
class Layout:
    """The header, the rows of data, and the rows that describe the columns."""

    header: list[str]
    body: Sheet
    units: list[str] = field(default_factory=list)
    limits: dict[str, list[Any]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    block: Block | None = None  # The body, if it is parsed already.


def _filled(cells: list[Any]) -> list[str]:
    return [label for label in map(as_label, cells[:_GLANCE]) if label]


def _has_number(cells: list[Any]) -> bool:
    return any(parse(cell)[1] not in (TEXT, MISSING, NOT_DETECTED) for cell in cells[:_GLANCE])


def _is_unit_row(cells: list[Any]) -> bool:
    filled = _filled(cells)
    if not filled or any(parse(cell)[1] == NUMBER for cell in filled):
        return False
    labelled = re.fullmatch(r"\W*(units?|unit symbol|einheit|unités?)\W*", filled[0].lower())
    return bool(labelled) or 2 * sum(map(is_unit, filled)) > len(filled)


def _limit_kind(cells: list[Any]) -> str | None:
    filled = _filled(cells)
    return limit_row_kind(filled[0]) if filled and _has_number(cells) else None


def _find_header(sheet: Sheet) -> int:
    rows = [sheet.cells(i) for i in sheet.head()]
    counts = [len(_filled(cells)) for cells in rows]
    typical = statistics.median_high(counts[len(counts) // 2 :])
    typical = max(typical, statistics.median_high(counts))

    def is_names(i: int) -> bool:
        return i < len(rows) and not _has_number(rows[i]) and not _is_unit_row(rows[i])

    numeric = any(map(_has_number, rows[1:]))
    for i, cells in enumerate(rows):
        first = as_label(cells[0])
        if first.lower().startswith(("#otu", "#sample", "#feature")) and len(cells) > 1:
            return i
        narrow = 2 * counts[i] <= typical and not (len(cells) == 2 and not first)
        if narrow or (_is_unit_row(cells) and not is_names(i) and is_names(i + 1)):
            continue
        # A title can be as wide as a narrow table, but then a fuller row of names follows it.
        fuller = i + 1 < len(rows) and counts[i + 1] > counts[i] + (
            len(cells) + 1 == len(rows[i + 1]) or not first
        )
        if not (numeric and is_names(i + 1) and (fuller or first.startswith("#"))):
            return i
    return 0


def _is_remark(cells: list[Any], width: int, numeric: bool) -> bool:
    filled = _filled(cells)
    if len(filled) == 1 and width > 1:
        return parse(filled[0])[1] == TEXT
    sparse = len(cells) != width or 2 * len(filled) <= min(width, _GLANCE)
    return numeric and sparse and not _has_number(cells)


def _quote(sheet: Sheet, rows: list[int]) -> str:
    start = " ".join(_filled(sheet.cells(rows[0])))
    shown = f"'{start[:40]}{'…' * (len(start) > 40)}'"
    return (
        f"{sheet.noun}{'s' * (len(rows) > 1)} {listing((sheet.lines[i] for i in rows), 3)} "
        f"({shown})"
    )


def find_layout(sheet: Sheet, header_row: int | None = None) -> Layout:
    """Tell the parts of a sheet apart. Every row that is set aside gets a note."""
    if not sheet.rows:
        raise InputError(f"{sheet.name} is empty. It needs a header, and a row for each sample.")
    if header_row is not None and header_row not in sheet.lines:
        raise InputError(f"In {sheet.name}, {sheet.noun} {header_row} is empty: it is no header.")
    top = _find_header(sheet) if header_row is None else sheet.lines.index(header_row)
    header = [" ".join(label.split("\n")) for label in map(as_label, sheet.cells(top))]
    layout, near = Layout(header, sheet), sheet.head(top + 1)
    below = [sheet.cells(i) for i in near]
    numeric, end = any(map(_has_number, below)), len(sheet.rows)
    widths = [len(cells) for cells in below if len(_filled(cells)) > 1]
    width = statistics.mode(widths) if widths else len(header)
    while (
        end > top + 1
        and _is_remark(sheet.cells(end - 1), width, numeric)
        and not _is_unit_row(sheet.cells(end - 1))
    ):
        end -= 1
    aside = {
        "above the header": list(range(top)),
        "below the table": list(range(end, len(sheet.rows))),
    }
    skipped = aside["that is not data"] = [
        i for i in range(top + 1, end) if _is_aside(sheet, i, top)
    ]

    labels = [(_filled(cells) or [""])[0] for cells in below]
    edge = {
        *range(max(0, top - 3), top),
        *range(top + 1, min(top + 6, end)),
        *range(max(top + 1, end - 3), end),
    }
    described = set()
    for i in sorted(edge - set(skipped)):
        cells = sheet.cells(i)
        if i < top and len(cells) != len(header):
            continue
        kind = _limit_kind(cells)
        if _is_unit_row(cells) and not layout.units and numeric:
            layout.units = [as_label(cell) for cell in cells]
        elif kind and kind not in layout.limits and labels.count(_filled(cells)[0]) <= 1:
            layout.limits[kind] = cells
            layout.notes.append(f"Took {kind} limits from {sheet.place(i)}.")
        else:
            continue
        described.add(i)
    remarks = [
        f"{_quote(sheet, rows)} {why}"
        for why, found in aside.items()
        if (rows := [i for i in found if i not in described])
    ]
    layout.notes += [f"Skipped {listing(remarks)}."] * bool(remarks)
    dropped = described | set(skipped)
    layout.body = sheet.take([i for i in range(top + 1, end) if i not in dropped])
    if not layout.body.rows:
        raise InputError(f"{sheet.name} has a header but no rows of data.")
    _mend_header(layout)
    return layout


def _is_aside(sheet: Sheet, i: int, top: int) -> bool:
    """Whether a row within the table is the header again, or a comment."""
    row = sheet.rows[i]
    if row == sheet.rows[top]:
        return True
    if not str(row[0]).startswith("#"):
        return False
    cells = sheet.cells(i)
    return as_label(cells[0]).startswith("#q2:") or len(_filled(cells)) == 1


def _mend_header(layout: Layout) -> None:
    """Name the column of row names that R leaves out of the header."""
    rows, width = [layout.body.cells(i) for i in layout.body.head()], len(layout.header)
    if all(len(cells) == width + 1 for cells in rows) and any(
        as_label(cells[-1]) for cells in rows
    ):
        if len({as_label(cells[0]) for cells in rows}) < len(rows):
            raise InputError(
                f"The header of {layout.body.name} has {width} cells but its rows have "
                f"{width + 1}, "
                "and their first cells are not row names. Add the missing name."
            )
        layout.header.insert(0, "")
        layout.notes.append("The header is one cell short, so the first column holds row names.")
