"""Reading the parts' values, and thinning them."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import crossing
from meanwise.base.errors import InputError, check_fraction, counted, listing
from meanwise.base.notes.data import RepeatedFeatures
from meanwise.base.remedies import Question
from meanwise.base.voice import option, option_name
from meanwise.prepare import sentinels
from meanwise.prepare.cell_checks import cautions_on_gaps, cautions_on_looks
from meanwise.prepare.columns import choose_columns, each_alone
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.merging import Merge
from meanwise.prepare.part_checks import cautions_on_parts
from meanwise.prepare.row_units import row_units
from meanwise.prepare.spec import DataSpec
from meanwise.prepare.stated_limits import take_limits
from meanwise.tables.annotations import annotations_of
from meanwise.tables.extracting import extract
from meanwise.tables.names import Names
from meanwise.tables.table import Table, column_names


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


def columns_merged(table: Table, spec: DataSpec) -> dict[str, list[int]]:
    """By the name of each new part."""
    if spec.merge and spec.rank is not None:
        raise InputError(f"{option('rank')} cannot be used with a merge.")
    names = column_names(table)
    merges = {str(name): _members(names, members) for name, members in (spec.merge or {}).items()}
    every = [j for members in merges.values() for j in members]
    if len(set(every)) < len(every) or not all(map(str.strip, merges)) or not all(merges.values()):
        raise InputError("Each merge needs a name and its parts, and no part can be in two merges.")
    return merges


def _refuse_namesakes(data: Dataset, columns: Sequence[int]) -> None:
    """Only a scan allows two parts of one name."""
    if data.by_column or data.spec.rank is not None or data.spec.merge:
        return
    name, count = Counter(data.table.columns[j] for j in columns).most_common(1)[0]
    if count > 1:
        raise Question(
            f"More than one of the parts is called '{name}'. Leave out all but one with "
            f"{option('exclude')}: '{name}#2' is the second.",
            each_alone(data, [j for j in columns if data.table.columns[j] == name]),
        )


def _note_codes(data: Dataset, columns: Sequence[int]) -> None:
    """Among the parts as the file has them, and among the covariates."""
    table, first = data.table, list(columns[: sentinels.MOST_COLUMNS])
    values = data.values[:, : len(first)]
    if (data.factors != 1).any():
        values = np.where(np.abs(values) > 0, table._numbers[crossing(data.rows, first)], values)
    if data.covariates:
        covariates = np.transpose([table._column(j)[data.rows] for j in data.covariates])
        covariates[np.isin(covariates, table._missing_numbers)] = np.nan
        values = np.hstack([covariates, values])
    names = [table.columns[j] for j in (*data.covariates, *first)]
    data.notes += sentinels.cautions_on_codes(data, values, names)


def take_parts(data: Dataset, spec: DataSpec) -> list[Merge]:
    """Read the parts' values and limits, and return the merges to come. A scan allows NaN."""
    table, merges = data.table, columns_merged(data.table, spec)
    every = [j for members in merges.values() for j in members]
    columns = choose_columns(data, merges)
    _refuse_namesakes(data, columns)
    stated = row_units(data, columns)
    compositional = data.geometry.compositional
    numbers = extract(
        replace(table, units=tuple(stated.units)),
        data.rows,
        columns,
        compositional,
        nan_is_missing=data.by_column,
        convert=compositional,
        blank=table._readings.blank,
    )
    data.parts, data.units = [table.columns[j] for j in columns], [stated.units[j] for j in columns]
    data.annotations = annotations_of(table, np.array(columns))
    data.factors, data.to_common_unit = numbers.factors, numbers.to_common_unit
    data.values, data.limits, data.below = numbers.values, numbers.limits, numbers.below
    data.censored = np.zeros_like(data.below)
    data.n_missing = int(np.isnan(numbers.values).sum())
    data.account += numbers.account
    data.notes += numbers.cautions
    _note_codes(data, columns)
    for j, factors in stated.factors.items():
        k, data.limits = columns.index(j), data.limits.copy()
        data.values[:, k] *= factors
        data.limits[:, k] *= np.where(data.below[:, k], factors, 1)
    data.notes += [*cautions_on_looks(data, columns), *cautions_on_gaps(data, columns)]
    if compositional:
        data.notes += cautions_on_parts(data, columns, [columns.index(j) for j in every])
    of_merges = {}
    if spec.limits is not None:
        of_merges = take_limits(data, spec.limits, columns, list(merges))
    return [
        Merge(name, [columns.index(j) for j in members], of_merges.get(name))
        for name, members in merges.items()
    ]


def note_repeated_names(data: Dataset, names: Collection[str]) -> None:
    """Only a scan allows two parts of one name."""
    if len(set(names)) == len(names):
        return
    repeated = tuple(name for name, n in Counter(names).items() if n > 1)
    if not data.by_column:
        raise InputError(
            f"More than one of the parts is called {listing(map(repr, repeated))}. Rename or "
            "leave out one."
        )
    data.notes.append(RepeatedFeatures(repeated))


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
        data.leave_out_empty_rows()
