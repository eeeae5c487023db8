"""Choosing the parts, and merging and thinning them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from meanwise.base.aligning import reordering, row_order
from meanwise.base.dataframes import is_pandas, only_row
from meanwise.base.errors import InputError, check_fraction, counted, listing
from meanwise.base.labels import Labels
from meanwise.base.notes.data import NonDetectsAsZero, RepeatedFeatures
from meanwise.base.voice import option, option_name, reading_option
from meanwise.coda.zeros import spread_limits
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.spec import DataSpec
from meanwise.tables.extracting import extract
from meanwise.tables.guessing import guess_parts, numeric_columns
from meanwise.tables.names import Names
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.table import Table, column_names
from meanwise.tables.units import common_unit, is_unit


def _members(names: Names, members: Sequence[str] | str) -> list[int]:
    """The columns of a merge, given as a list or as 'A+B', where a name may itself hold a plus."""
    if not isinstance(members, str):
        return names.find_all(members, ranges=True)
    words, whole_names = members.split("+"), []
    while words:
        sizes = range(min(len(words), 4), 1, -1)
        size = next((n for n in sizes if names.matches("+".join(words[:n]))), 1)
        whole_names.append("+".join(words[:size]))
        words = words[size:]
    return names.find_all(whole_names, ranges=True)


def _columns(data: Dataset, parts: Any, merges: dict[str, list[int]]) -> list[int]:
    table = data.table
    if parts is None and not data.geometry.compositional:
        chosen, account = numeric_columns(table, data.used)
        data.account += account
    elif parts is None:
        chosen, account, notes = guess_parts(table, data.used)
        data.account += account
        data.notes += notes
    else:
        new = [name for name in merges if name not in table.columns]
        chosen = Names([*table.columns, *new], "column", table.source).find_all(parts, ranges=True)
        chosen = [j for j in chosen if j < len(table.columns)]
    chosen = list(dict.fromkeys([*chosen, *(j for members in merges.values() for j in members)]))
    if clash := set(chosen) & set(data.used):
        raise InputError(
            f"'{table.columns[min(clash)]}' is among the parts, but has another role too."
        )
    if not chosen:
        raise InputError(
            f"{table.source} has no column of numbers to analyse. Check {option('parts')} and "
            f"{reading_option('transpose', True)}."
        )
    return chosen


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
    numbers = extract(table, np.arange(1), columns, False)
    limits = (numbers.values[0] / numbers.factors).tolist()
    return {table.columns[j]: limit for j, limit in zip(columns, limits, strict=True)}


def _stated_limits(data: Dataset, limits: Any, columns: list[int]) -> Any:
    """The user's limits for the rows and parts in use, in the columns' own units."""
    if isinstance(limits, Table):
        data.notes += limits._cautions
        limits = _only_row(limits)
    if is_pandas(limits) and limits.ndim == 2 and len(limits) == len(data.table) > 1:
        order, notes = row_order(_row_labels(data.table, limits.index), limits.index, "the limits")
        limits = limits.iloc[order]
        data.notes.extend(notes)
    limits = only_row(limits)
    if isinstance(limits, Mapping) or is_pandas(limits):
        names = column_names(data.table)
        given = {names.find(name): np.asarray(limit) for name, limit in limits.items()}
        limits = np.transpose(np.broadcast_arrays(*(given.get(j, np.nan) for j in columns)))
    return spread_limits(limits, (len(data.table), len(columns)), Labels())[data.rows]


def take_parts(data: Dataset, spec: DataSpec, by_column: bool) -> None:
    """Read the parts' values, and merge them as asked. A scan allows NaN, and repeated names."""
    table, names = data.table, column_names(data.table)
    merges = {str(name): _members(names, members) for name, members in (spec.merge or {}).items()}
    columns = _columns(data, spec.parts, merges)
    compositional = data.geometry.compositional
    numbers = extract(
        table, data.rows, columns, compositional, nan_is_missing=by_column, convert=compositional
    )
    data.parts, data.units = [table.columns[j] for j in columns], [table.units[j] for j in columns]
    data.factors, data.to_common_unit = numbers.factors, numbers.to_common_unit
    data.values, data.limits, data.below = numbers.values, numbers.limits, numbers.below
    data.n_missing = int(np.isnan(numbers.values).sum())
    data.account += numbers.account
    data.notes += numbers.cautions
    if spec.limits is not None:
        stated = _stated_limits(data, spec.limits, columns) * numbers.factors
        data.limits = np.where(np.isnan(stated), data.limits, stated)
    if merges:
        _merge(
            data, {name: [columns.index(j) for j in members] for name, members in merges.items()}
        )
    if repeated := tuple(name for name, n in Counter(data.parts).items() if n > 1):
        if not by_column:
            raise InputError(
                f"More than one of the parts is called {listing(map(repr, repeated))}. Rename or "
                "leave out one."
            )
        data.notes.append(RepeatedFeatures(repeated))
    if not data.geometry.takes_logs and data.below.any():
        data.notes.append(NonDetectsAsZero(int(data.below.sum())))


def _to_one_unit(data: Dataset, members: list[int]) -> None:
    """Bring variables that are to be summed to the first known unit among them."""
    names, units = [data.parts[j] for j in members], [data.units[j] for j in members]
    sizes, _, cautions = common_unit(names, units, compositional=True)
    data.notes += cautions
    known = [i for i, unit in enumerate(units) if is_unit(unit)]
    moved = [i for i in known if sizes[i] != sizes[known[0]]]
    if not moved:
        return
    lead = known[0]
    for i in moved:
        data.values[:, members[i]] *= sizes[i] / sizes[lead]
        data.limits[:, members[i]] *= sizes[i] / sizes[lead]
    data.units[members[0]] = units[lead]
    data.to_common_unit[members[0]] = data.to_common_unit[members[lead]]
    data.account.append(
        f"For the sum, converted {listing(names[i] for i in moved)} to {units[lead]}."
    )


def _merge(data: Dataset, merges: dict[str, list[int]]) -> None:
    every = [j for members in merges.values() for j in members]
    if len(set(every)) < len(every) or not all(map(str.strip, merges)) or not all(merges.values()):
        raise InputError("Each merge needs a name and its parts, and no part can be in two merges.")
    kept, data.limits = np.ones(len(data.parts), bool), data.limits.copy()
    for name, (first, *rest) in merges.items():
        members = [first, *rest]
        data.merges[name] = [data.parts[j] for j in members]
        data.account.append(f"Merged {listing(data.merges[name])} into '{name}'.")
        if not data.geometry.compositional:
            _to_one_unit(data, members)
        data.values[:, first] = data.values[:, members].sum(axis=1)
        data.limits[:, first] = data.limits[:, members].sum(axis=1)
        data.below[:, first] = data.below[:, members].any(axis=1) & (data.values[:, first] == 0)
        data.parts[first], kept[rest] = name, False
    data.keep_parts(kept)


def complete_rows(data: Dataset) -> None:
    """Leave out rows with a missing value."""
    gaps = np.isnan(data.values)
    where = listing((data.parts[j] for j in np.flatnonzero(gaps.any(axis=0))), 4, "or")
    data.leave_out(gaps.any(axis=1), f"with no value for {where}")


def thin_parts(data: Dataset, min_prevalence: float | None) -> None:
    """Drop rare parts if asked, and then the rows of a composition that hold nothing."""
    if min_prevalence is not None:
        share = min_prevalence
        if share not in (0, 1):
            check_fraction(option_name("min_prevalence"), share)
        rare = (np.abs(data.values) > 0).sum(axis=0) < share * len(data.rows) - 1e-9
        if rare.any():
            names = listing((data.parts[j] for j in np.flatnonzero(rare)), 4)
            what = f"{counted(rare.sum(), 'part')} present in under {share:.0%} of rows"
            data.account.append(f"Left out {what}: {names}.")
        data.keep_parts(~rare)
    if len(data.parts) < (2 if data.geometry.compositional else 1):
        raise InputError(
            "A composition needs at least two parts, and there "
            f"{'is one' if data.parts else 'are none'}. "
            f"For a single variable, use {option('geometry', 'real')}."
        )
    if data.geometry.compositional:
        data.leave_out(~data.values.any(axis=1), "in which every part is zero")
