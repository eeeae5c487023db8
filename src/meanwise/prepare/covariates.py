"""From columns of a table to the terms of a linear model."""

import numpy as np

from meanwise.base.arrays import Floats, Texts
from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.base.notes.data import (
    CovariateAlwaysChanges,
    CovariateApart,
    CovariateNonDetects,
    TwoAdjustments,
)
from meanwise.base.voice import option
from meanwise.design.design import Design
from meanwise.prepare.dataset import Dataset
from meanwise.tables.extracting import Numbers, extract
from meanwise.tables.names import categories
from meanwise.tables.parsing import cells


def complete_covariates(data: Dataset) -> None:
    """Leave out rows that lack a covariate."""
    for j in data.covariates:
        if _is_numeric(data, j):
            numbers = _numbers(data, j)
            data.account += [f"In '{data.table.columns[j]}': {line}" for line in numbers.account]
            gaps = np.isnan(numbers.values[:, 0])
        else:
            gaps = _labels(data, j) == ""
        data.leave_out(gaps, f"with no '{data.table.columns[j]}'")


def _numbers(data: Dataset, j: int) -> Numbers:
    return extract(data.table, data.rows, [j], compositional=False, are_parts=False)


def _labels(data: Dataset, j: int) -> Texts:
    return np.array(data.table._labels(j), object)[data.rows]


def _is_numeric(data: Dataset, j: int) -> bool:
    codes = data.table._codes[data.rows, j]
    return bool((codes == cells.NUMBER).sum() > (codes == cells.TEXT).sum())


def covariate_values(data: Dataset, j: int) -> Floats | Texts:
    """Its numbers or its categories, in the rows in use."""
    if _is_numeric(data, j):
        return _numbers(data, j).values[:, 0]
    return _labels(data, j)


def _check_overlap(data: Dataset, name: str, values: Floats, n_units: int) -> None:
    """Cages numbered 1 to 4 can be fitted as a number, and yet be nothing but the group."""
    groups = [np.unique(values[data.codes == j]) for j in range(len(data.names))]
    distinct = len(np.unique(values))
    if sum(map(len, groups)) == distinct <= n_units / 3 and not (values % 1).any():
        raise InputError(
            f"The covariate '{name}' is confounded with the group: each of its values occurs in "
            "only one. If it labels cages, sites or the like, pass it as "
            f"{option('subject')} instead."
        )
    if max(group[0] for group in groups) > min(group[-1] for group in groups):
        data.notes.append(CovariateApart(name))


def covariate_columns(data: Dataset, layout: Design) -> list[tuple[str, Floats]]:
    """Numbers as they are, and a column of indicators for each category but the first."""
    columns = []
    for j in data.covariates:
        name = data.table.columns[j]
        if _is_numeric(data, j):
            numbers = _numbers(data, j)
            if numbers.below.any():
                data.notes.append(CovariateNonDetects(name))
            if not layout.factors[0].within:
                _check_overlap(data, name, numbers.values[:, 0], sum(layout.sizes))
            columns.append((name, numbers.values))
            data.account.append(f"Adjusted for '{name}' as a number.")
        else:
            levels, codes, notes = categories(_labels(data, j).tolist())
            check_limit(
                "DIMENSIONS", len(levels), f"The number of categories in '{name}'", "Is it an ID?"
            )
            indicators = codes[:, None] == np.arange(1, max(2, len(levels)))
            columns.append((name, indicators.astype(float)))
            data.account.append(f"Adjusted for '{name}' as {len(levels)} categories.")
            data.account += map(str, notes)
            if "NA" in levels:
                remedy = option("missing", "NA")
                data.account.append(f"One of them is 'NA'; if it means missing, add {remedy}.")
    return columns


def note_changes(data: Dataset, design: Design) -> None:
    """Refuse a covariate that never varies, and say how one that changes within subjects enters."""
    for covariate in design.measured:
        name, values = covariate.name, covariate.values
        if len(values) > 1 and not np.ptp(values, axis=(0, 1)).any():
            raise InputError(
                f"The covariate '{name}' has the same value in every row. Leave it out."
            )
        changes = covariate.changes(design.all_changes)
        if changes.size:
            data.account.append(
                f"'{name}' changes within subjects, so occasions are compared at no change in it."
            )
        if (changes > 0).all(axis=0).any() or (changes < 0).all(axis=0).any():
            data.notes.append(CovariateAlwaysChanges(name))
    if design.changing_covariates and not design.kind.paired:
        data.notes.append(TwoAdjustments(design.changing_covariates))
