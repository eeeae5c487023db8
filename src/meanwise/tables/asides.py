"""The columns among the parts that are none: errors, units, flags, and a second set of the same."""

from collections.abc import Sequence

import numpy as np

from meanwise.base.errors import listing
from meanwise.tables.annotations import without_decoys
from meanwise.tables.companions import column_described, uncertainties
from meanwise.tables.families import families
from meanwise.tables.flags import OF_FLAGS, flag_columns, may_hold_flags
from meanwise.tables.row_units import unit_columns
from meanwise.tables.table import Table

_LEADING = 50  # If none of so many columns is an error, a wide table is taken to have none.
_WIDE = 400


def uncertainty_columns(table: Table, columns: Sequence[int]) -> list[int]:
    """Those whose measurement is among the columns too."""
    if len(columns) > _WIDE and not uncertainties([table.columns[j] for j in columns[:_LEADING]]):
        return []
    return [columns[k] for k in uncertainties([table.columns[j] for j in columns])]


def descriptive_columns(table: Table, columns: Sequence[int]) -> list[int]:
    """Those of units or of flags, even if no value is flagged."""
    unflagged = (
        j
        for j in columns[:_WIDE]
        if OF_FLAGS.search(table.columns[j].replace("_", " "))
        and may_hold_flags(table, j)
        and column_described(table, j, OF_FLAGS) is not None
    )
    return sorted({*unit_columns(table), *flag_columns(table), *unflagged} & set(columns))


def _of_other_sets(table: Table, span: Sequence[int]) -> list[int]:
    """In 'Fe C'..'K C', the columns 'Ti Iraw' and 'K Iraw'. Each end says which set is meant."""
    near = range(max(0, span[0] - 10), min(len(table.columns), span[-1] + 11))
    for found in families([table.columns[j] for j in near]):
        sets = [{near[k] for k in own} for own in found.sets]
        meant = next((own for own in sets if {span[0], span[-1]} <= own), None)
        if meant is not None and set(span) <= set().union(*sets):
            return [j for j in span if j not in meant]
    return []


def range_without_asides(table: Table, span: Sequence[int]) -> tuple[list[int], list[str]]:
    """The parts in a range of columns, and an account of the others."""
    kinds = {
        "uncertainties": uncertainty_columns(table, span),
        "decoys or unassigned reads": np.setdiff1d(
            span, without_decoys(table, np.array(span, int))[0]
        ).tolist(),
        "units or flags": descriptive_columns(table, span),
        "another set of the same variables": _of_other_sets(table, span) if span[2:] else [],
    }
    kept, account = np.array(span), []
    for kind, columns in kinds.items():
        if skipped := kept[np.isin(kept, columns)].tolist():
            kept = kept[~np.isin(kept, skipped)]
            names = listing((repr(table.columns[j]) for j in skipped), 4)
            account.append(f"The range skips {names}, as {kind}.")
    return kept.tolist(), account
