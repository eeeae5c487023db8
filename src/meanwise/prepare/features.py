"""The rows in use and all their features, as a scan reads them: by blocks of columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels
from meanwise.base.parallel import column_blocks
from meanwise.base.remedies import Question
from meanwise.design.design import Design
from meanwise.prepare import sentinels
from meanwise.prepare.counts import Tally, if_counts, tally_of
from meanwise.prepare.covariates import complete_covariates
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.depth import said_to_be_counts, tally_if_counts
from meanwise.prepare.factors import cells_of_rows
from meanwise.prepare.long_rows import conditions_on_long_rows
from meanwise.prepare.nested_ranks import may_hold_ranks
from meanwise.prepare.parts import note_repeated_names
from meanwise.prepare.repeats import note_repeats
from meanwise.prepare.route import Selected, design_rows
from meanwise.prepare.rows import select_groups
from meanwise.prepare.spec import DataSpec
from meanwise.prepare.units import Units
from meanwise.tables.asides import descriptive_columns, uncertainty_columns
from meanwise.tables.guessing import LEADING_FEATURES, are_all_alike, share_a_prefix
from meanwise.tables.matrix import Matrix
from meanwise.tables.parsing.rowkinds import describes_a_sample
from meanwise.tables.splitting import split_off_labels
from meanwise.tables.table import Table

_ENDS = 7


@dataclass(frozen=True)
class Features:
    """`read` gives (rows, columns) as they are stored. There is a `tally` if they are counts."""

    read: Callable[[slice | Ints], Floats]
    names: Texts
    units: Units
    design: Design
    cells: list[str]  # The combinations of levels.
    codes: Ints  # Of each row's.
    labels: Labels = field(default_factory=Labels)
    stated_units: Sequence[str] = ()
    tally: Tally | None = None
    data: Dataset | None = None

    def blocks(self) -> Iterator[Floats]:
        """All the columns, in order."""
        return _blocks(self.read, len(self.codes), len(self.names))


def _blocks(read: Callable[[slice], Floats], rows: int, columns: int) -> Iterator[Floats]:
    return map(read, column_blocks(rows, columns))


def _features(selected: Selected, read: Any, names: Texts, tally: Tally | None) -> Features:
    data, units, design = selected.data, selected.units, selected.design
    cells = cells_of_rows(data)
    return Features(read, names, units, design, *cells, data.labels, data.units, tally, data)


def features_of(selected: Selected) -> Features:
    """From a table whose cells have all been gone through."""
    values, names = selected.data.values, np.array(selected.data.parts, object)
    tally = tally_if_counts(selected.data)
    return _features(selected, lambda columns: values[:, columns], names, tally)


def features_as_they_lie(
    source: Any, spec: DataSpec, least_rows: int, as_counts: bool
) -> Features | None:
    """With no copy of a large table. None wherever the longer way could come to another end.

    That is so if an option chooses among the features, if a cell is not a plain number, if the rows
    are compositions but not counts, and if there is a fault, which the longer way can mend or name.
    """
    chooses = any(
        own is not None
        for own in (spec.parts, spec.exclude, spec.limits, spec.min_prevalence, spec.rank)
    )
    if (
        chooses
        or conditions_on_long_rows(source, spec)
        or not (as_counts or spec.geometry == "real")
    ):
        return None
    roles = [spec.group, spec.subject, spec.adjust_for, spec.by, *(spec.where or ())]
    if (split := split_off_labels(source, roles)) is None:
        return None
    try:
        data = select_groups(split.labels, spec, by_column=True)
        matrix = split.matrix(data.used)
        if matrix is None or not (split.is_all_there_is or _is_plain(split.labels, matrix)):
            return None
        return _of_matrix(data, matrix, least_rows, as_counts)
    except InputError as error:
        if not split.is_all_there_is:
            return None
        if isinstance(error, Question):  # Its remedies have not been tried.
            raise InputError(error.cause) from None
        raise


def _is_plain(labels: Table, matrix: Matrix) -> bool:
    """Whether the names show nothing that the longer way would check."""
    columns = range(len(labels.columns))
    if descriptive_columns(labels, columns) or uncertainty_columns(labels, columns):
        return False
    if matrix.declared and any(map(describes_a_sample, matrix.names[:LEADING_FEATURES])):
        return False
    return not may_hold_ranks(matrix.names, matrix.annotations)


def _of_matrix(data: Dataset, matrix: Matrix, least_rows: int, as_counts: bool) -> Features | None:
    complete_covariates(data)
    data.check_sizes(least_rows)
    tallied = data.rows
    tally = if_counts(_tally(matrix, tallied), said_to_be_counts(data), matrix.names)
    if as_counts:
        if tally is None or not (matrix.declared or _all_are_parts(matrix, tallied, tally)):
            return None
        data.leave_out(tally.totals == 0, "in which every part is zero")
    data.account += matrix.account
    data.notes += matrix.cautions
    first = slice(sentinels.MOST_COLUMNS)
    data.notes += sentinels.cautions_on_codes(data, matrix.read(data.rows, first), matrix.names)
    data.annotations = matrix.annotations
    if not matrix.distinct:
        note_repeated_names(data, matrix.names.tolist())
    selected = design_rows(data, least_rows)
    if data.subject is None:  # Any feature among the labels is one of the first.
        note_repeats(data, matrix.names[: len(data.table.columns)])
    if tally is not None and not np.array_equal(data.rows, tallied):  # Left out, or reordered.
        tally = _tally(matrix, data.rows)
    return _features(selected, partial(matrix.read, data.rows), matrix.names, tally)


def _tally(matrix: Matrix, rows: Ints) -> Tally | None:
    return tally_of(_blocks(partial(matrix.read, rows), len(rows), len(matrix.names)))


def _all_are_parts(matrix: Matrix, rows: Ints, tally: Tally) -> bool:
    """Whether a guess at the parts would take every column: by their names, and by their sums.

    A guess leaves out a few columns at either end, if the rest then have a constant sum.
    """
    if share_a_prefix(matrix.names.tolist()):
        return True
    ends = np.hstack([matrix.read(rows, slice(_ENDS)), matrix.read(rows, slice(-_ENDS, None))])
    varies_anyway = tally.totals_vary or tally.totals.std() > 2 * ends.std(axis=0).sum()
    return are_all_alike(matrix.names) and (varies_anyway or not np.ptp(tally.totals))
