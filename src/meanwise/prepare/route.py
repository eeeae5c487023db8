"""The one route from a table and a `DataSpec` to values and a design."""

from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.kinds import INDEPENDENT
from meanwise.prepare.apparent_limits import note_apparent_limits
from meanwise.prepare.censoring import censor_at_highest, note_non_detects
from meanwise.prepare.covariates import complete_covariates
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.merging import Merge, merge_parts
from meanwise.prepare.parts import check_repeats, complete_rows, take_parts, thin_parts
from meanwise.prepare.response import Response
from meanwise.prepare.rows import select_groups
from meanwise.prepare.spec import DataSpec
from meanwise.prepare.stated_limits import explain_unused_limits
from meanwise.prepare.subjects import arrange_subjects
from meanwise.prepare.units import Units, check_squares
from meanwise.prepare.zeros import ZeroReport, replace_in
from meanwise.tables.table import Table


@dataclass(frozen=True)
class Prepared:
    """The `data` as read; their values `filled` where they were zero; and the `response`."""

    data: Dataset
    filled: Floats
    zeros: ZeroReport | None
    units: Units
    response: Response

    def refilled(self, filled: Floats) -> Response:
        """The response, had the zeros been replaced by these values."""
        return self.units.response(self.data, filled, self.response.design)


def _censor_and_merge(data: Dataset, merges: list[Merge], method: str) -> None:
    """Members are censored first, since their sum would hide their limits but keep the effect."""
    uses_limits = not (data.geometry.takes_logs and method == "counts")
    if uses_limits:
        censor_at_highest(data, range(len(data.parts)))
    merge_parts(data, merges)
    if uses_limits:
        with_own_limits = [merge.name for merge in merges if merge.limits is not None]
        censor_at_highest(data, map(data.parts.index, with_own_limits))


def prepare(table: Table, spec: DataSpec, by_column: bool = False, least_rows: int = 2) -> Prepared:
    """Choose rows and parts, find the units, replace the zeros, and take coordinates.

    If the test is `by_column`, a missing value costs only its own column, unless the row is a
    composition. Groups are counted after each step that drops rows, to name the step at fault.
    """
    data = select_groups(table, spec)
    data.check_sizes(least_rows)
    merges = take_parts(data, spec, by_column)
    if data.geometry.compositional or not by_column:
        complete_rows(data)
    complete_covariates(data)
    data.check_sizes(least_rows)
    _censor_and_merge(data, merges, spec.zeros)
    check_repeats(data, by_column)
    thin_parts(data, spec.min_prevalence)
    data.check_sizes(least_rows)
    units = Units(INDEPENDENT, np.arange(len(data.rows)))
    if data.subject is not None:
        units = arrange_subjects(data, data.subject)
    note_non_detects(data)
    explain_unused_limits(data, spec.zeros, given=spec.limits is not None)
    note_apparent_limits(data, spec.zeros)
    filled, zeros = replace_in(data, spec.zeros)
    if not by_column:
        check_squares(data)
    return Prepared(data, filled, zeros, units, units.response(data, filled, units.design(data)))
