"""From a table and a user's choices to the units that are tested."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.kinds import INDEPENDENT
from meanwise.prepare.covariates import complete_covariates
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.parts import Merges, complete_rows, take_parts, thin_parts
from meanwise.prepare.response import Response
from meanwise.prepare.rows import select_groups
from meanwise.prepare.subjects import arrange_subjects
from meanwise.prepare.units import Units, check_squares
from meanwise.prepare.zeros import ZeroReport, replace_in
from meanwise.tables.names import column_names
from meanwise.tables.reading import as_table


@dataclass(frozen=True)
class Prepared:
    """The data as read, with zeros replaced, and as units."""

    data: Dataset
    filled: Floats
    zeros: ZeroReport | None
    units: Units
    response: Response
    subject: str | None
    covariates: tuple[str, ...]

    def refilled(self, filled: Floats) -> Response:
        """The response, had the zeros been replaced by these values."""
        return self.units.response(self.data, filled, self.response.design)


def prepare(
    source: Any,
    *,
    group: Any,
    parts: Any = None,
    groups: Sequence[Any] | str | None = None,
    where: Mapping[str, Any] | None = None,
    geometry: str = "logratio",
    zeros: str = "auto",
    limits: Any = None,
    merge: Merges | None = None,
    min_prevalence: float | None = None,
    subject: Any = None,
    adjust_for: Any = None,
) -> Prepared:
    """The steps that `compare` and `power` share. Their docstrings describe the options."""
    table = as_table(source)
    data, names = (
        select_groups(table, GEOMETRIES.find(geometry), group, groups, where),
        column_names(table),
    )
    covariates = [] if adjust_for is None else names.find_all(adjust_for)
    subjects = [] if subject is None else [names.find(subject)]
    if data.used[0] in covariates + subjects:
        raise InputError(
            f"'{data.group}' is the group, so it cannot be a covariate or the subject too."
        )
    data.used += covariates + subjects
    data.check_sizes()
    take_parts(data, parts, merge, limits)
    complete_rows(data)
    complete_covariates(data, covariates)
    data.check_sizes()
    thin_parts(data, min_prevalence)
    data.check_sizes()
    units = (
        arrange_subjects(data, subjects[0])
        if subjects
        else Units(INDEPENDENT, np.arange(len(data.rows)))
    )
    filled, report = replace_in(data, zeros)
    check_squares(data)
    response = units.response(data, filled, units.design(data, covariates))
    subject = table.columns[subjects[0]] if subjects else None
    return Prepared(
        data, filled, report, units, response, subject, tuple(table.columns[j] for j in covariates)
    )


SHARED_OPTIONS = ("group", *(prepare.__kwdefaults__ or {}))
