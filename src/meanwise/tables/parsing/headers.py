"""Headers of two rows: names over their kinds of value, or methods over the names."""

import re
from collections import Counter
from typing import Any

from meanwise.tables.parsing import rowkinds
from meanwise.tables.parsing.cells import NUMBER, as_label, parse
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.units import is_unit, split_unit

_OF_METHODS = re.compile(r"(analy\w+ )?(methods?|technique|instrument)( code)?:?", re.IGNORECASE)


def labels_of(cells: list[Any]) -> list[str]:
    """A header's cells, each on one line."""
    return [" ".join(label.split("\n")) for label in map(as_label, cells)]


def is_method_row(cells: list[Any]) -> bool:
    """Whether the row says that it gives each column's method."""
    labels = rowkinds.filled(cells)
    return bool(labels and _OF_METHODS.fullmatch(labels[0])) and not rowkinds.has_number(cells)


def _numeric_columns(sheet: Sheet, start: int) -> list[int]:
    """Those with numbers in most of the first rows from here."""
    rows = [sheet.cells(i)[: rowkinds.GLANCE] for i in sheet.head(start)[:12]]
    counts = Counter(
        j for cells in rows for j, cell in enumerate(cells) if parse(cell)[1] == NUMBER
    )
    return sorted(j for j, n in counts.items() if 2 * n > len(rows))


def is_second_row(sheet: Sheet, top: int) -> bool:
    """Whether the row under this one is the real header, or the header's lower half.

    It is so if it has names over the numbers, where the upper row has repeats or gaps.
    """
    if top + 2 >= len(sheet.rows) or not rowkinds.is_name_row(lower := sheet.cells(top + 1)):
        return False
    upper, numeric = labels_of(sheet.cells(top)), _numeric_columns(sheet, top + 2)
    if len(upper) != len(lower) or len(numeric) < 2 or numeric[-1] >= len(upper):
        return False
    names = {upper[j] for j in numeric} - {""}
    below = [label for j in numeric if (label := as_label(lower[j]))]
    if len(below) < 2 or is_method_row(lower):
        return False
    says_less = (
        not upper[0]
        and numeric[0] > 0
        and bool(as_label(lower[0]))
        and len(set(below)) == len(below)
    )
    return says_less or len(names) < len(numeric)


def joined_names(upper: list[Any], header: list[str]) -> list[str] | None:
    """The header with each repeated name after that of its block, if that makes them differ.

    A block begins at each name in the `upper` row. A name that only that row has is kept.
    """
    counts, above = Counter(header), labels_of(upper)
    if len(rowkinds.filled(above)) > 1:  # Unlike a title, it may just lack its last blanks.
        above += [""] * (len(header) - len(above))
    if len(above) != len(header) or all(n == 1 or not name for name, n in counts.items()):
        return None
    blocks = above[:1]
    for name in above[1:]:
        blocks.append(name or blocks[-1])
    names = [
        f"{block} {name}".strip() if name and counts[name] > 1 else name or own
        for block, own, name in zip(blocks, above, header, strict=True)
    ]
    named = list(filter(None, names))
    return names if len(set(named)) == len(named) else None


def is_over(upper: list[str], header: list[str]) -> bool:
    """Whether a row is the header's upper half, and not a title, a row of units or a comment."""
    names = rowkinds.filled(upper)
    if len(upper) != len(header) or len(names) < 2 or names[0].startswith("#"):
        return False
    return rowkinds.is_name_row(upper) and not is_method_row(upper) and not names[0].endswith(":")


def units_of_blocks(sheet: Sheet, upper: int, header: list[str]) -> list[str]:
    """From headings such as 'Traces (ppm)', for the columns that have no unit of their own."""
    ends = {own.start: own.stop for lines, own in sheet.merged if sheet.lines[upper] in lines}
    units, unit, end = [], "", 0
    for j, heading in enumerate(labels_of(sheet.cells(upper))):
        if heading:
            unit, end = split_unit(heading)[1], ends.get(j, j + 1 if ends else len(header))
        units.append(unit if j < end and is_unit(unit) and not split_unit(header[j])[1] else "")
    return units
