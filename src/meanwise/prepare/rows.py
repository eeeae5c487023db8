"""Choosing the rows, and putting them in groups."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError, listing
from meanwise.base.limits import check_limit
from meanwise.base.notes.data import UnmatchedIds
from meanwise.base.notes.tables import LabelsFilledDown, SheetsLeftOut
from meanwise.base.voice import option
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare.cell_checks import HIDDEN
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.hidden_groups import ask_if_ids
from meanwise.prepare.logarithms import check_log2
from meanwise.prepare.long_rows import conditions_on_long_rows
from meanwise.prepare.spec import DataSpec
from meanwise.prepare.summaries import drop_summaries
from meanwise.prepare.weights import take_weights
from meanwise.tables.extracting import refuse_uncomputed
from meanwise.tables.names import Names, categories, rows_labelled
from meanwise.tables.parsing.cells import BLANK, HIDDEN_ROW, NUMBER
from meanwise.tables.table import Table, column_names

_FIRST_COLUMNS = 20


def select_groups(table: Table, spec: DataSpec, by_column: bool = False) -> Dataset:
    """The rows of the chosen groups, group by group, and the columns that describe them."""
    columns, geometry = column_names(table), GEOMETRIES.find(spec.geometry).out_of(spec.total)
    if spec.log2:
        check_log2(geometry)
    key = columns.find(spec.group)
    names, codes, notes = categories(table._labels(key))
    rows = np.arange(len(table))
    if table.columns[key] in names:
        _refuse_second_header(table, int((codes == names.index(table.columns[key])).argmax()))
    if _heads_blocks(table, key, codes):
        codes, notes = np.maximum.accumulate(codes), [*notes, LabelsFilledDown(table.columns[key])]
    data = Dataset(table, spec, geometry, table.columns[key], names, rows, codes, [key], by_column)
    data.account, data.notes = list(table.notes), [*table._cautions, *notes]
    already_met = conditions_on_long_rows(table, spec)
    for column, wanted in (spec.where or {}).items():
        if column in already_met:
            continue
        if str(column).removesuffix("!") == HIDDEN and not columns.matches(HIDDEN):
            _choose_hidden(data, wanted, leave_out=str(column).endswith("!"))
        elif str(column).endswith("!") and not columns.matches(str(column)):
            _drop_where(data, columns.find(column[:-1]), wanted)
        else:
            _keep_where(data, columns.find(column), wanted)
    data.leave_out(data.codes < 0, f"with no '{data.group}'")
    drop_summaries(data)
    refuse_uncomputed(table, data.rows, [key])
    if spec.groups is None:
        ask_if_ids(data, key)
    _keep_groups(data, spec.groups)
    if spec.adjust_for is not None:
        data.covariates = columns.find_all(spec.adjust_for)
    if spec.subject is not None:
        data.subject = columns.find(spec.subject)
        data.used.append(data.subject)
    if key in (*data.covariates, data.subject):
        raise InputError(
            f"'{data.group}' is the group, so it cannot be a covariate or the subject too."
        )
    data.used += data.covariates
    if spec.by is not None:
        data.by = columns.find_all(spec.by)
    weights = [] if spec.weights is None else [columns.find(spec.weights)]
    _check_roles(data, key, weights)
    data.used += [*data.by, *weights]
    refuse_uncomputed(table, data.rows, data.used)
    for j in data.by:
        labels = table._labels(j)
        data.leave_out(np.array(labels, object)[data.rows] == "", f"with no '{table.columns[j]}'")
        levels, _, notes = categories([labels[i] for i in data.rows.tolist()])
        data.notes += notes
        _remark_on_missing(data, levels, f"a level of '{table.columns[j]}'")
    if weights:
        take_weights(data, weights[0])
    return data


def _refuse_second_header(table: Table, i: int) -> None:
    """The same header again is skipped in reading. Under another one, the columns have moved."""
    cells = {table._texts(j)[i] for j in range(min(_FIRST_COLUMNS, len(table.columns)))}
    if len(cells & set(table.columns)) > 1 and not (table._codes[i] == NUMBER).any():
        raise InputError(
            f"In {table.source}, {table._row_name(i)} is a header again, with other columns or in "
            "another order. Save each block as a file or a sheet, and they are matched by name."
        )


def _heads_blocks(table: Table, key: int, codes: Ints) -> bool:
    """Whether each group is named once, above blanks. Metadata have blanks for other reasons."""
    labelled = np.flatnonzero(codes >= 0)
    if key >= (table._own or len(table.columns)) or len(labelled) != codes.max() + 1:
        return False
    are_blank = (table._marks[codes < 0, key] & BLANK).all()
    return len(labelled) > 1 and bool(are_blank and np.diff(labelled, append=len(codes)).min() > 1)


def _check_roles(data: Dataset, key: int, weights: list[int]) -> None:
    earlier = dict.fromkeys(data.covariates, "a covariate") | {key: "the group"}
    if data.subject is not None:
        earlier[data.subject] = "the subject"
    for role, columns in ("a further factor", data.by), ("the weights", weights):
        for j in columns:
            if j in earlier:
                name = data.table.columns[j]
                raise InputError(f"'{name}' is {earlier[j]}, so it cannot be {role} too.")
            earlier[j] = role


def _remark_on_missing(data: Dataset, names: Sequence[str], role: str) -> None:
    for name in names:
        if name in ("NA", "N/A", "NaN", "null"):
            remedy = option("missing", name)
            data.account.append(f"'{name}' is taken as {role}; if it means missing, add {remedy}.")


def _choose_hidden(data: Dataset, answer: Any, leave_out: bool) -> None:
    """As if the table had a column that says yes for each row that its workbook hides."""
    chosen = Names(["no", "yes"], "value", f"'{HIDDEN}'").find_all(answer)
    hidden = (data.table._marks[data.rows] & HIDDEN_ROW).max(axis=1) > 0
    dropped = np.isin(hidden, chosen) == leave_out
    state = "hidden" if hidden[dropped].all() else "shown"
    data.leave_out(dropped, f"{state} in the workbook", asked=True)


def _drop_where(data: Dataset, column: int, unwanted: Any) -> None:
    name = data.table.columns[column]
    dropped, shown = rows_labelled(data.table._texts(column), unwanted, name)
    reason = f"where '{name}' is {listing(shown, last='or')}"
    data.leave_out(dropped[data.rows], reason, asked=True)


def _keep_where(data: Dataset, column: int, wanted: Any) -> None:
    data.used.append(column)
    name, (levels, codes, _) = data.table.columns[column], categories(data.table._texts(column))
    kept = Names(levels, "value", f"the column '{name}'").find_all(wanted)
    data.chosen_levels[column] = [levels[i] for i in kept]
    reason = f"where '{name}' is not {listing((levels[i] for i in kept), last='or')}"
    data.leave_out(~np.isin(codes[data.rows], kept), reason, asked=True)


def _keep_groups(data: Dataset, groups: Sequence[Any] | str | None) -> None:
    """Sort the rows by group, in the order chosen or else first seen."""
    names = data.names
    chosen = present = list(dict.fromkeys(data.codes.tolist()))
    if groups is not None:
        chosen = Names(names, "group", f"the column '{data.group}'").find_all(groups)
        others = listing((names[j] for j in present if j not in chosen), 5)
        data.leave_out(~np.isin(data.codes, chosen), f"of other groups ({others})", asked=True)
    if len(chosen) < 2:
        what = f"only one group, '{names[chosen[0]]}'" if chosen else "no group"
        causes = "".join(
            f" {note}" for note in data.notes if isinstance(note, UnmatchedIds | SheetsLeftOut)
        )
        raise InputError(
            f"'{data.group}' gives {what}, and a comparison needs two. Check "
            f"{option('group')} and {option('groups')}.{data.losses()}{causes}"
        )
    check_limit(
        "GROUPS", len(chosen), f"The number of groups in '{data.group}'", "Is it the right column?"
    )
    if data.spec.first_group is not None:
        among = Names([names[j] for j in chosen], "group", "this comparison")
        chosen.insert(0, chosen.pop(among.find(data.spec.first_group)))
    _remark_on_missing(data, [names[j] for j in chosen], "a group")
    places = np.zeros(len(names), int)
    places[chosen] = range(len(chosen))
    data.names, data.codes = [names[j] for j in chosen], places[data.codes]
    data.keep_rows(np.argsort(data.codes, kind="stable"))
