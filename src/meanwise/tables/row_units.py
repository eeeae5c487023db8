"""Columns of units, in which each row states its own."""

import re
from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.tables.names import numbered
from meanwise.tables.parsing.cells import TEXT
from meanwise.tables.table import Table
from meanwise.tables.units import conversion, looks_like_unit

OF_UNITS = re.compile(r"units?|uom|einheit|unités?|unidad(?:es)?", re.IGNORECASE)
_MOST_COLUMNS = 1000


def unit_columns(table: Table) -> list[int]:
    """Those named so, that hold a unit. A geologist's Unit is not."""
    found = []
    for j, name in enumerate(table.columns[:_MOST_COLUMNS]):
        if OF_UNITS.search(name) and (table._codes[:, j] == TEXT).any():
            labels = set(numbered(table._texts(j))[0][1:])
            units = set(filter(looks_like_unit, labels))
            if units == labels or units - {"h", "H"}:
                found.append(j)
    return found


def to_commonest(labels: Sequence[str], names: Ints) -> tuple[Floats, list[str]]:
    """Each row's factor to the commonest unit of its name, or NaN; and each name's unit.

    A row with no unit is taken to have that one.
    """
    units, codes = numbered(labels)
    if len(units) <= 2 and codes.all():
        return np.ones(len(codes)), units[-1:] * (names.max() + 1)
    pairs = names * len(units) + codes
    seen, counts = np.unique(pairs, return_counts=True)
    commonest = [""] * (names.max() + 1)
    for pair in seen[np.lexsort((-seen, counts))].tolist():
        commonest[pair // len(units)] = units[pair % len(units)] or commonest[pair // len(units)]
    factors = [
        conversion(units[k], commonest[name]) if k else 1.0
        for name, k in (divmod(pair, len(units)) for pair in seen.tolist())
    ]
    return np.array(factors)[seen.searchsorted(pairs)], commonest
