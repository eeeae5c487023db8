"""Taking the detection limits that a user gives, and saying so where they are not used."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from meanwise.base.aligning import reordering, row_order
from meanwise.base.arrays import Floats
from meanwise.base.choices import COUNT_METHODS
from meanwise.base.dataframes import is_pandas, only_row
from meanwise.base.errors import InputError, listing
from meanwise.base.labels import Labels
from meanwise.base.notes.data import LimitsOverridden, LimitsUnused
from meanwise.base.typed_words import numbers_by_part
from meanwise.base.voice import option_name
from meanwise.coda.zeros import spread_limits
from meanwise.prepare.dataset import Dataset
from meanwise.tables.extracting import extract
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.table import Table, column_names


def _row_labels(table: Table, index: Any) -> Any:
    """What an index can be matched to: the table's own, or a file's IDs, or its rows' numbers."""
    import pandas as pd

    if table._index is not None:
        return table._index
    if table._id is not None:
        ids = pd.Index(table._texts(table._id))
        if (places := reordering(ids, pd.Index(list(map(as_label, index))))) is not None:
            return index[places]
    return pd.RangeIndex(len(table))


def _only_row(table: Table) -> dict[str, float]:
    if len(table) != 1:
        raise InputError(
            f"{table.source} must have the parts as its header, and one row of limits."
        )
    columns = [j for j in range(len(table.columns)) if j != table._id]
    limits = extract(table, np.arange(1), columns, False, convert=False).values[0].tolist()
    return {table.columns[j]: limit for j, limit in zip(columns, limits, strict=True)}


def _in_table_order(data: Dataset, limits: Any) -> Any:
    """Numbers, or a mapping of them, where any for each row are in the order of the table's."""
    if isinstance(limits, str):
        return numbers_by_part(option_name("limits"), [limits])
    if isinstance(limits, Table):
        data.notes += limits._cautions_on_all
        return _only_row(limits)
    if is_pandas(limits) and limits.ndim == 2 and len(limits) == len(data.table) > 1:
        order, notes = row_order(_row_labels(data.table, limits.index), limits.index, "the limits")
        limits = limits.iloc[order]
        data.notes.extend(notes)
    return only_row(limits)


def take_limits(
    data: Dataset, limits: Any, columns: list[int], merges: Sequence[str]
) -> dict[str, Floats]:
    """Put the user's limits in the place of the file's. Return any that name a merge, by row."""
    limits, n_rows = _in_table_order(data, limits), len(data.table)
    of_merges = {}
    if isinstance(limits, Mapping) or is_pandas(limits):
        names, given = column_names(data.table), {}
        for name, limit in limits.items():
            if name in merges and not names.matches(name):
                column = np.asarray(limit)[..., None]
                of_merges[name] = spread_limits(column, (n_rows, 1), Labels())[:, 0]
            else:
                given[names.find(name)] = np.asarray(limit)
        if others := [data.table.columns[j] for j in sorted(given.keys() - set(columns))]:
            data.account.append(f"No limit is used for {listing(others, 4)}: not among the parts.")
        limits = np.transpose(np.broadcast_arrays(*(given.get(j, np.nan) for j in columns)))
    stated = spread_limits(limits, (n_rows, len(columns)), Labels())[data.rows]
    _override(data, stated * data.factors)
    return of_merges


def _override(data: Dataset, stated: Floats) -> None:
    """Use these limits wherever they are not NaN, and name the parts whose file had others."""
    replaced = (data.values == 0) & (np.abs(stated - data.limits) > 1e-9 * stated)
    if parts := data.parts_where(replaced.any(axis=0)):
        data.notes.append(LimitsOverridden(parts))
    data.limits = np.where(np.isnan(stated), data.limits, stated)


def explain_unused_limits(data: Dataset, method: str, given: bool) -> None:
    """Say why stated limits changed nothing, if so. They were `given`, or are the file's."""
    in_force = ((data.values == 0) & ~np.isnan(data.limits)).any()
    if data.geometry.takes_logs and method in COUNT_METHODS and in_force:
        data.notes.append(LimitsUnused("zeros were replaced as counts, which have no limit"))
    elif not given or data.censorings:
        return
    elif not data.geometry.takes_logs:
        data.notes.append(LimitsUnused(f"the {data.geometry.name} geometry replaces no zeros"))
    elif not in_force:
        data.account.append("The limits were not needed: no zero has one.")
