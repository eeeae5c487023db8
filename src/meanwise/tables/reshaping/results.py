"""The results of a long table, with the units, flags and limits that other columns give them."""

import re
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import counted, listing
from meanwise.base.notes.tables import FlagsAssumed
from meanwise.tables.companions import column_described
from meanwise.tables.flags import long_flag_columns, with_flags
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.rowkinds import limit_kind
from meanwise.tables.rearranging import noted
from meanwise.tables.row_units import OF_UNITS, to_commonest, unit_columns
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table, column_names

_LIMIT = re.compile(r"(detect|quanti|report).*limit|\b(lo[dqr]|m?dl|rl|pql)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Results:
    """The `value` column of the `table` is settled by the `columns`. Each name has one unit."""

    table: Table
    value: int
    columns: list[int]
    units: list[str]


def results_of(table: Table, value: int, names: Ints, spec: ReadSpec) -> Results:
    """`names` numbers what each row measures."""
    flag_from = spec.flag_from
    if flag_from is None:
        flags = [j for j in long_flag_columns(table, names) if j != value]
    else:
        flags = column_names(table).find_all(flag_from)
    table = with_flags(table, [(j, value) for j in flags])
    if flag_from is None and flags:
        assumed = FlagsAssumed(tuple(table.columns[j] for j in flags))
        table = replace(table, _cautions=(*table._cautions, assumed))
    of_limits = [j for j in range(len(table.columns)) if _is_of_limits(table, j) and j != value]
    of_units = unit_columns(table)
    own_units = _units_of(table, value, [j for j in of_units if j not in of_limits])
    limit_units = [j for j in of_units if j in of_limits][:1]
    limits = [j for j in of_limits if np.isfinite(table._column(j)).any() and j not in flags][:1]
    numbers, codes = table._numbers.copy(), table._codes.copy()
    factors = limit_factors = np.ones(len(table))
    units = [table.units[value]] * (names.max() + 1)
    if own_units:
        stating = [*own_units, *limit_units]  # A non-detect may have a unit for its limit alone.
        labels = list(chain.from_iterable(map(table._texts, stating)))
        every, units = to_commonest(labels, np.tile(names, len(stating)))
        factors, limit_factors = every[: len(names)], every[-len(names) :]
        numbers[:, value] *= np.nan_to_num(factors, nan=1)
        codes[np.isnan(factors) & (codes[:, value] != c.MISSING), value] = c.OTHER_UNIT
        table = _with_conversions(table, own_units[0], factors)
    for j in limits:
        stated = table._column(j) * limit_factors
        if spec.blank == "below":
            codes[(table._marks[:, value] & c.BLANK > 0) & (stated > 0), value] = c.BELOW
        _take_limits(numbers[:, value], codes[:, value], stated)
        table = noted(table, f"Took detection limits from '{table.columns[j]}'.")
    spent = [*flags, *own_units, *limit_units, *limits]
    return Results(replace(table, _numbers=numbers, _codes=codes), value, spent, units)


def _units_of(table: Table, value: int, of_units: list[int]) -> list[int]:
    """The nearest column of units that does not name another column, if there is one."""
    ours = [j for j in of_units if column_described(table, j, OF_UNITS) in (None, value)]
    return sorted(ours, key=lambda j: (abs(j - value), j < value))[:1]


def _is_of_limits(table: Table, j: int) -> bool:
    name = table.columns[j][:200]
    return bool(limit_kind(name) or _LIMIT.search(name.replace("_", " ")))


def _with_conversions(table: Table, column: int, factors: Floats) -> Table:
    moved = np.flatnonzero(np.isfinite(factors) & (factors != 1)).tolist()
    if not moved:
        return table
    labels = table._texts(column)
    units = listing(dict.fromkeys(labels[i] for i in moved))
    what = f"{counted(len(moved), 'result')} in {units}"
    return noted(table, f"Converted {what} to the commonest unit of the same name.")


def _take_limits(numbers: Floats, codes: Ints, limits: Floats) -> None:
    """For the cells that are non-detects, or may be read so. Some labs write half the limit."""
    codes[(codes == c.NUMBER) & (numbers == 0) & (limits > 0)] = c.BELOW
    unmeasured = np.isin(codes, (c.BELOW, c.NOT_DETECTED))
    numbers[unmeasured] = np.fmax(numbers, limits)[unmeasured]
