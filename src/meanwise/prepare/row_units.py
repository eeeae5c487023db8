"""Applying the units that a column states for each row."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from meanwise.base.arrays import Floats, crossing
from meanwise.base.errors import counted, listing
from meanwise.base.remedies import Question, Remedy
from meanwise.prepare.dataset import Dataset
from meanwise.tables.companions import column_described
from meanwise.tables.parsing.cells import MISSING
from meanwise.tables.row_units import OF_UNITS, to_commonest, unit_columns

_MOST_COLUMNS = 200


@dataclass
class RowUnits:
    """The unit of each column of the table; and for some, the factors that bring rows to it."""

    units: list[str]
    factors: dict[int, Floats] = field(default_factory=dict)


def row_units(data: Dataset, parts: Sequence[int]) -> RowUnits:
    """A column of units is for the one that it names or follows. A lone one may be for several."""
    table = data.table
    found, of_units = RowUnits(list(table.units)), unit_columns(table)
    for j in of_units:
        labels = np.array(table._labels(j), object)[data.rows]
        factors, (unit,) = to_commonest(labels.tolist(), np.zeros(len(labels), int))
        own = column_described(table, j, OF_UNITS)
        if own is not None or len(of_units) > 1:
            own = j - 1 if own is None else own
            found.units[own], columns = unit or found.units[own], [own] if own in parts else []
        else:
            columns = _described(data, parts, factors) if (factors != 1).any() else []
            if data.geometry.compositional and any(table.units[k] for k in parts):
                for k in parts:
                    found.units[k] = found.units[k] or unit
        if not columns or (factors == 1).all():
            continue
        name, names = table.columns[j], listing((table.columns[k] for k in columns), 4)
        filled = (table._codes[crossing(data.rows, columns)] != MISSING).any(axis=1)
        others = listing(dict.fromkeys(labels[np.isnan(factors) & filled]))
        if others and j not in data.used:
            where = dict(data.spec.where or {}) | {name: unit}
            raise Question(
                f"In {table.source}, '{name}' gives {names} in {unit} and in {others}, and one "
                "cannot be converted to the other.",
                [Remedy(f"use the rows in {unit}", {"where": where})],
            )
        factors = np.nan_to_num(factors, nan=1)
        found.factors |= dict.fromkeys(columns, factors)
        if moved := listing(dict.fromkeys(labels[factors != 1])):
            rows = counted((factors != 1).sum(), "row")
            data.account.append(
                f"Converted {names} to {unit} in {rows} that '{name}' gives in {moved}."
            )
    return found


def _described(data: Dataset, parts: Sequence[int], factors: Floats) -> list[int]:
    """The parts with no unit of their own; less any that, unlike others, do not follow this one."""
    table = data.table
    bare = [j for j in parts if not table.units[j]]
    tried = {*range(min(_MOST_COLUMNS, len(table.columns))), *bare}
    following = {j for j in tried if _follows(table._column(j)[data.rows], factors)}
    if not following or (data.geometry.compositional and following & set(bare)):
        return bare
    return [j for j in bare if j in following]


def _follows(values: Floats, factors: Floats) -> bool:
    """Whether a column changes with the unit, as concentrations do and a count time does not."""
    seen, moved = values > 0, factors != 1
    if not (seen & moved).any() or not (seen & ~moved).any():
        return False
    gaps = np.log(np.median(values[seen & ~moved]) / values[seen & moved])
    if np.isnan(factors[seen]).any():
        return bool(abs(np.median(gaps)) > np.log(1.5))
    return bool(np.median(np.abs(gaps - np.log(factors[seen & moved]))) < np.median(np.abs(gaps)))
