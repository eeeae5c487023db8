"""Choosing among the rows of a long table, by a column that its wide form no longer has."""

from typing import Any

import numpy as np

from meanwise.base.errors import InputError, counted, listing
from meanwise.prepare.spec import DataSpec
from meanwise.tables.names import rows_labelled
from meanwise.tables.reading import read_again
from meanwise.tables.rearranging import noted, taken
from meanwise.tables.table import Table, column_names


def conditions_on_long_rows(table: Any, spec: DataSpec) -> dict[str, Any]:
    """Those of `where` that name such a column, as an analyte or a qualifier is."""
    if not isinstance(table, Table) or table._readings.names_from is None or not spec.where:
        return {}
    long, wide = column_names(table._origin.table), column_names(table)
    names = {key: str(key).removesuffix("!") for key in spec.where}
    return {
        key: spec.where[key]
        for key, name in names.items()
        if long.matches(name) and not wide.matches(name)
    }


def with_long_rows_chosen(table: Table, spec: DataSpec) -> Table:
    """Widened again, from the rows that meet those conditions."""
    if not (conditions := conditions_on_long_rows(table, spec)):
        return table
    long = table._origin.table
    kept, columns = np.ones(len(long), bool), []
    for key, wanted in conditions.items():
        columns.append(str(key).removesuffix("!"))
        has_value = rows_labelled(long.text(columns[-1]), wanted, columns[-1])[0]
        kept &= has_value != str(key).endswith("!")
    by = listing(map(repr, columns))
    if not kept.any():
        raise InputError(f"No row of {long.source} is left by the conditions on {by}.")
    fewer = taken(long, np.flatnonzero(kept), range(len(long.columns)))
    note = f"Left out {counted((~kept).sum(), 'long row')} by {by}, as asked."
    return read_again(table, {}, noted(fewer, note))
