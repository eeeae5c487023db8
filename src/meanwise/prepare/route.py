"""The one route from a table and a `DataSpec` to values and a design."""

from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.kinds import INDEPENDENT
from meanwise.prepare.covariates import complete_covariates
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.parts import complete_rows, take_parts, thin_parts
from meanwise.prepare.response import Response
from meanwise.prepare.rows import select_groups
from meanwise.prepare.spec import DataSpec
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


def prepare(table: Table, spec: DataSpec, by_column: bool = False, least_rows: int = 2) -> Prepared:
    """Choose rows and parts, find the units, replace the zeros, and take coordinates.

    If the test is `by_column`, a missing value costs only its own column, unless the row is a
    composition. Groups are counted after each step that drops rows, to name the step at fault.
    """
    data = select_groups(table, spec)
    data.check_sizes(least_rows)
    take_parts(data, spec, by_column)
    if data.geometry.compositional or not by_column:
        complete_rows(data)
    complete_covariates(data)
    data.check_sizes(least_rows)
    thin_parts(data, spec.min_prevalence)
    data.check_sizes(least_rows)
    units = Units(INDEPENDENT, np.arange(len(data.rows)))
    if data.subject is not None:
        units = arrange_subjects(data, data.subject)
    filled, zeros = replace_in(data, spec.zeros)
    if not by_column:
        check_squares(data)
    return Prepared(data, filled, zeros, units, units.response(data, filled, units.design(data)))
