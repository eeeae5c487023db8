"""The one route from a table and a `DataSpec` to values and a design."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.choices import COUNT_METHODS
from meanwise.base.errors import InputError, counted
from meanwise.base.remedies import Remedy
from meanwise.design.design import Design
from meanwise.prepare.apparent_limits import note_apparent_limits
from meanwise.prepare.censoring import censor_at_highest, note_non_detects
from meanwise.prepare.covariates import complete_covariates, note_changes
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.depth import Depth, restore_counts, state_depths, tally_if_counts
from meanwise.prepare.logarithms import take_log2
from meanwise.prepare.long_rows import with_long_rows_chosen
from meanwise.prepare.merging import Merge, merge_parts
from meanwise.prepare.nested_ranks import choose_rank
from meanwise.prepare.parts import complete_rows, note_repeated_names, take_parts, thin_parts
from meanwise.prepare.questions import answered
from meanwise.prepare.remedies import DesignError
from meanwise.prepare.repeats import note_repeats
from meanwise.prepare.response import Response, checked
from meanwise.prepare.rows import select_groups
from meanwise.prepare.spec import DataSpec
from meanwise.prepare.stated_limits import explain_unused_limits
from meanwise.prepare.subjects import arrange
from meanwise.prepare.units import Units, check_squares
from meanwise.prepare.weights import check_effective_sizes
from meanwise.prepare.whole import note_whole
from meanwise.prepare.zeros import ZeroReport, filled_alike, replace_in
from meanwise.tables.table import Table


@dataclass(frozen=True)
class Selected:
    """The rows and parts in use, the units that they make, and the design."""

    data: Dataset
    units: Units
    design: Design


@dataclass(frozen=True)
class Prepared:
    """The `data` as read; their values `filled` where they were zero; and the `response`."""

    data: Dataset
    filled: Floats
    zeros: ZeroReport | None
    units: Units
    response: Response
    depths: tuple[Depth, ...] = ()  # If the values are counts.

    def refilled(self, filled: Floats) -> Response:
        """The response, had the zeros been replaced by these values."""
        return self.units.response(self.data, filled, self.response.design)


def _censor_and_merge(data: Dataset, merges: list[Merge], method: str) -> None:
    """Members are censored first, since their sum would hide their limits but keep the effect."""
    uses_limits = not (data.geometry.takes_logs and method in COUNT_METHODS)
    if uses_limits:
        censor_at_highest(data, range(len(data.parts)))
    merge_parts(data, merges)
    if uses_limits:
        with_own_limits = [merge.name for merge in merges if merge.limits is not None]
        censor_at_highest(data, map(data.parts.index, with_own_limits))


def prepare(table: Table, spec: DataSpec) -> Prepared:
    """Choose rows and parts, find the units, replace the zeros, and take coordinates."""
    return respond(select(table, spec))


def select(table: Table, spec: DataSpec, by_column: bool = False, least_rows: int = 2) -> Selected:
    """Choose rows and parts, and find the units.

    If the test is `by_column`, a missing value costs only its own column, unless the row is a
    composition.
    """
    try:
        selected = _designed(table, spec, by_column, least_rows)
    except InputError as error:
        attempt = partial(_attempt, by_column=by_column, least_rows=least_rows)
        raise answered(error, table, spec, attempt) from None
    data = selected.data
    if data.subject is None:
        note_repeats(data, data.parts)
    if spec.zeros == "rarefy" and data.geometry.takes_logs:
        restore_counts(data)
    note_whole(data)
    note_non_detects(data)
    explain_unused_limits(data, spec.zeros, given=spec.limits is not None)
    if not spec.log2:
        note_apparent_limits(data, spec.zeros)
    return selected


def respond(selected: Selected) -> Prepared:
    """Replace the zeros, and take coordinates."""
    data, units, method = selected.data, selected.units, selected.data.spec.zeros
    tally = tally_if_counts(data) if data.geometry.compositional else None
    filled, zeros = replace_in(data, method)
    depths = () if tally is None else state_depths(data, tally, replaced=zeros is not None)
    if not data.by_column:
        check_squares(data)
    response = units.response(data, filled, selected.design)
    if units.everyone is not None:
        method = method if zeros is None else zeros.method
        response = replace(response, everyone=_with_gaps(data, filled, method, *units.everyone))
    return Prepared(data, filled, zeros, units, response, depths)


def _attempt(table: Table, spec: DataSpec, by_column: bool, least_rows: int) -> None:
    """As far as a remedy can be tried without the test."""
    selected = _designed(table, spec, by_column, least_rows)
    if not by_column and spec.zeros == "auto":
        respond(selected)


def _designed(table: Table, spec: DataSpec, by_column: bool, least_rows: int = 2) -> Selected:
    """Groups are counted after each step that drops rows, to name the step at fault."""
    data = select_groups(with_long_rows_chosen(table, spec), spec, by_column)
    data.check_sizes(least_rows)
    merges = take_parts(data, spec)
    choose_rank(data)
    if data.geometry.compositional or not by_column:
        complete_rows(data)
    complete_covariates(data)
    data.check_sizes(least_rows)
    _censor_and_merge(data, merges, spec.zeros)
    note_repeated_names(data, data.parts)
    thin_parts(data, spec.min_prevalence)
    if spec.log2 and not by_column:  # A scan takes them block by block.
        take_log2(data)
        complete_rows(data)
    return design_rows(data, least_rows)


def design_rows(data: Dataset, least_rows: int) -> Selected:
    """Find the units of the rows that are left, and their design."""
    data.check_sizes(least_rows)
    try:
        units = arrange(data)
    except DesignError as error:
        remedies = error.remedies
        if data.covariates and data.losses():
            remedies = [Remedy("use no covariates", {"adjust_for": None}), *remedies]
        raise DesignError(error.cause + data.losses(), remedies) from None
    design = units.design(data)
    check_effective_sizes(data, design, units.places)
    note_changes(data, design)
    for term in design.terms:
        checked(design, design.effect(*term))
    return Selected(data, units, design)


def _with_gaps(
    complete: Dataset, filled: Floats, method: str, data: Dataset, units: Units
) -> tuple[Response, Flags]:
    """Every subject, and where each is present. The complete ones keep the values they have."""
    data.keep_parts(np.isin(data.parts, complete.parts))
    check_squares(data)
    if complete.depth is not None:
        data.depth = complete.depth
        restore_counts(data)
    values, is_complete = filled_alike(data, method).copy(), np.isin(data.rows, complete.rows)
    values[is_complete] = filled
    replaced = (data.values == 0) & (values != 0)
    if n_zeros := int(replaced[~is_complete].any(axis=1).sum()):
        rows = counted(n_zeros, "row")
        complete.account.append(f"Zeros were also replaced in {rows} of the incomplete subjects.")
    return units.response(data, values, units.design(data)), units.present
