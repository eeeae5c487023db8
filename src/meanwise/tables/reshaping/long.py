"""A long table, with a row for each result, made into one with a row for each sample."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes.tables import PairedInOrder, ResultsSummed
from meanwise.base.voice import option
from meanwise.tables.names import fold
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.rowkinds import names_a_unit
from meanwise.tables.rearranging import noted, taken
from meanwise.tables.reshaping import episodes
from meanwise.tables.reshaping.results import Results, results_of
from meanwise.tables.reshaping.samples import (
    Key,
    combined,
    completed,
    level_codes,
)
from meanwise.tables.reshaping.wide import Long, first_rows, spread, tallied, with_descriptions
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table, column_names

_WORD = re.compile(r"[^\W\d_]{4}")  # Co and CO differ; Calcium and CALCIUM do not.


def widened(table: Table, spec: ReadSpec) -> Table:
    """A column for each name. Of the other columns, those that describe a whole sample are kept."""
    columns = column_names(table)
    names_from = columns.find_all(spec.names_from)
    given = [] if spec.id_column is None else _own_columns(table, spec)
    value = [] if spec.values_from is None else [columns.find(spec.values_from)]
    if not names_from or len({*names_from, *given, *value}) < len(names_from + given + value):
        raise InputError("The names, the values and the IDs of a long table are different columns.")
    table = _rows_with(table, [names_from, given])
    names, headers = _headers(table, names_from)
    results = results_of(table, value[0], names, spec) if value else None
    spent = {*names_from, *value, *(results.columns if results else ())}
    others = {j: level_codes(table, j) for j in range(len(table.columns)) if j not in spent}
    key = Key.of([j for j in given if j in others], others, names)
    if results is None:
        key = key if given else Key.of([_counted_in(table, others)], others, names)
        long = Long(table, _as_first_seen(key.samples), names, headers)
        parts = tallied(long, None)
    else:
        ids_first = dict(sorted(others.items(), key=lambda own: _is_no_id(table, own[0])))
        key, summed = _key_of_results(key, ids_first, results)
        long, parts = (_summed if summed else _of_results)(key, headers, results)
    return with_descriptions(long, key.columns, others, parts)


def _own_columns(table: Table, spec: ReadSpec) -> list[int]:
    """The IDs' columns, unless only the metadata have them."""
    try:
        return column_names(table).find_all(spec.id_column)
    except InputError:
        if spec.metadata is None:
            raise
        return []


def _rows_with(table: Table, roles: Sequence[Sequence[int]]) -> Table:
    """Less the rows that have no name, or no ID."""
    for columns in filter(None, roles):
        blank = (table._marks[:, columns] & c.BLANK > 0).all(axis=1)
        what = listing(repr(table.columns[j]) for j in columns)
        if blank.all():
            raise InputError(f"In {table.source}, {what} is blank in every row.")
        if blank.any():
            where = listing(map(table._row_name, np.flatnonzero(blank)[:200].tolist()), 3)
            table = noted(table, f"Left out {counted(blank.sum(), 'row')} with no {what}: {where}.")
            table = taken(table, np.flatnonzero(~blank), range(len(table.columns)))
    return table


def _as_first_seen(codes: Ints) -> Ints:
    firsts = np.full(codes.max() + 1, len(codes))
    np.minimum.at(firsts, codes, np.arange(len(codes)))
    return np.argsort(np.argsort(firsts))[codes]


def _headers(table: Table, columns: list[int]) -> tuple[Ints, list[str]]:
    """Each row's place among the new columns, and their names."""
    codes = np.zeros(len(table), int)
    for j in columns:
        codes = combined(codes, level_codes(table, j))
    codes, texts = _as_first_seen(codes), [table._texts(j) for j in columns]
    spellings = [" ".join(own[i] for own in texts).strip() for i in first_rows(codes).tolist()]
    keys = [fold(own) if _WORD.search(own) else own for own in spellings]
    places = {key: j for j, key in enumerate(dict.fromkeys(keys))}
    headers = dict(zip(reversed(keys), reversed(spellings), strict=True))
    return np.array([places[key] for key in keys])[codes], [headers[key] for key in places]


def _is_no_id(table: Table, j: int) -> bool:
    return j != table._id and not names_a_unit(table.columns[j])


def _counted_in(table: Table, others: Mapping[int, Ints]) -> int:
    """The one column that is named as an ID, and repeats."""
    repeating = [j for j, codes in others.items() if 1 < codes.max() <= len(codes) / 2]
    named = [j for j in repeating if names_a_unit(table.columns[j])]
    if len(named) != 1:
        likely = listing((repr(table.columns[j]) for j in named or repeating), last="or")
        raise InputError(
            f"With no {option('values_from')}, the rows of {table.source} are counted in "
            f"each sample. Which column names the samples? Give {likely or 'it'} to "
            f"{option('id_column')}."
        )
    return named[0]


def _key_of_results(given: Key, others: Mapping[int, Ints], results: Results) -> tuple[Key, bool]:
    """The samples, and whether each has several results of a name that are to be summed."""
    table, value = results.table, results.value
    if given.n_repeats and episodes.are_durations(table, value):
        days = episodes.key_of_whole_days(given, others, table._column(value))
        if days is not None:
            return days, days.n_repeats > 0
    key = completed(given, others)
    if not key.n_repeats:
        return key, False
    if episodes.add_up(table, value):
        named = given if given.columns else episodes.key_by_names(table, others, given.names)
        if named.columns:
            return named, True
    return key, episodes.make_whole_days(key, table._column(value))


def _summed(key: Key, headers: list[str], results: Results) -> tuple[Long, Table]:
    table, name = results.table, results.table.columns[results.value]
    if (odd := np.flatnonzero(table._codes[:, results.value] > c.MISSING)).size:
        cell = table._texts(results.value)[odd[0]][:60]
        raise InputError(
            f"In {table.source}, the '{name}' of each sample are to be summed, but '{cell}' at "
            f"{table._row_name(odd[0])} is no plain number in the unit of the others."
        )
    if not episodes.make_whole_days(key, table._column(results.value)):
        caution = ResultsSummed(name, tuple(table.columns[j] for j in key.columns))
        table = replace(table, _cautions=(*table._cautions, caution))
    long = Long(table, _as_first_seen(key.samples), key.names, headers)
    return long, tallied(long, results)


def _of_results(key: Key, headers: list[str], results: Results) -> tuple[Long, Table]:
    """Several results for one cell are replicates, if every cell of the sample has as many."""
    table = results.table
    long = Long(table, _as_first_seen(key.samples), key.names, headers)
    if not key.n_repeats:
        return long, spread(long, results)
    order = np.argsort(key.cells, kind="stable")
    place_in_cell = np.empty(len(order), int)
    place_in_cell[order] = np.arange(len(order)) - key.cells[order].searchsorted(key.cells[order])
    n_names = np.bincount(key.samples[place_in_cell == 0])
    if (key.results != key.rows_needed[key.samples]).any() or (n_names < len(headers)).any():
        _refuse_repeats(long, key, int(np.flatnonzero(place_in_cell)[0]))
    ids = tuple(table.columns[j] for j in key.columns)
    table = replace(long.table, _cautions=(*long.table._cautions, PairedInOrder(ids)))
    long = replace(long, table=table, samples=_as_first_seen(combined(key.samples, place_in_cell)))
    return long, spread(long, results)


def _refuse_repeats(long: Long, key: Key, second: int) -> None:
    table, first = long.table, int((key.cells == key.cells[second]).argmax())
    ids = listing(f"{table.columns[j]} '{table._texts(j)[first]}'" for j in key.columns)
    header = long.headers[long.names[first]]
    differing = listing(
        repr(name)
        for j, name in enumerate(table.columns[:200])
        if table._texts(j)[first] != table._texts(j)[second]
    )
    raise InputError(
        f"In {table.source}, {ids or 'a sample'} has more than one '{header}', at "
        f"{table._row_name(first)} and {table._row_name(second)}, which differ in "
        f"{differing or 'nothing'}. In all there {'is' if key.n_repeats == 1 else 'are'} "
        f"{counted(key.n_repeats, 'such repeat')}. If a column tells them apart, add it after a "
        f"comma to {option('id_column')} (for another sample) or to "
        f"{option('names_from')} (for another part). Otherwise keep one."
    )
