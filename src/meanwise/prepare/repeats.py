"""Noticing a column that says that the rows are not independent."""

from collections import Counter
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.notes import Note
from meanwise.base.notes.data import RowsShareSubjects
from meanwise.base.notes.tables import LooksReplicated, RepeatedIds
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.factors import Grouping, grouping, groupings
from meanwise.prepare.subjects import arrange
from meanwise.tables.parsing.cells import NUMBER, TEXT
from meanwise.tables.parsing.rowkinds import is_id_name, names_a_unit
from meanwise.tables.rearranging import free_name
from meanwise.tables.reshaping.labels import as_rules, stem

_MOST_COLUMNS, _SCREENED_ROWS = 60, 1000
_MOST_ROWS = 100_000
_ALIKE = 0.1  # The variance among replicates, as a share of that within a group.
_LEAST_CROSSED = 6  # Fewer sites or plots, each in every group, are blocks to adjust for.
_ROWS_A_NUMBER = 3  # On average. A measured whole number, such as age, repeats less.


def note_repeats(data: Dataset, parts: Iterable[str]) -> None:
    """Hint at the subject, where an unused column of labels repeats within a factor's levels."""
    table, factors = data.table, groupings(data)
    taken = {*parts, *(member for members in data.merges.values() for member in members)}
    unused = [j for j, name in enumerate(table.columns) if name not in taken and j not in data.used]
    if len(unused) > _MOST_COLUMNS:  # Metadata stand at either end of a table of features.
        unused = [*unused[: _MOST_COLUMNS // 2], *unused[-_MOST_COLUMNS // 2 :]]
    labels = (_labels(data, j) for j in unused if not _plainly_crosses(data, j, factors))
    repeating = [own for own in labels if own and _repeats(own, factors)]
    if repeating:
        finest, *others = sorted(
            repeating, key=lambda own: (_is_reused(own, repeating), -len(own.levels))
        )
        counts = len(finest.levels), len(data.rows)
        also = tuple(own.name for own in others if not own.levels[0].isdigit())
        works = _can_be_subject(data, table.columns.index(finest.name))
        data.notes.append(RowsShareSubjects(finest.name, *counts, also, works))
    elif (column := table._id or 0) in unused:
        data.notes += _on_ids(data, column, factors[0])


def _is_reused(labels: Grouping, others: Iterable[Grouping]) -> bool:
    """As grain 1 is in every sample: it crosses a coarser ID, and so names no subject."""
    coarser = (own for own in others if len(own.levels) < len(labels.levels))
    return any(is_id_name(own.name) and not labels.nested_in(own) for own in coarser)


def _can_be_subject(data: Dataset, column: int) -> bool:
    if len(data.rows) > _MOST_ROWS:  # It would take as long as the analysis.
        return False
    try:
        arrange(replace(copy(data), subject=column))
    except InputError:
        return False
    return True


def _on_ids(data: Dataset, column: int, groups: Grouping) -> Iterator[Note]:
    """A few IDs that repeat; or IDs that differ only by the mark of a replicate."""
    table = data.table
    is_text = (table._codes[:, column] == TEXT).mean() > 0.5
    if len(data.rows) > _MOST_ROWS or (column != table._id and not is_text):
        return
    texts = table._labels(column)
    ids = [texts[i] for i in data.rows.tolist()]
    counts = Counter(filter(None, ids))
    repeated = tuple(label for label, n in counts.items() if n > 1)
    if not repeated:
        yield from _on_replicates(data, column, ids, groups)
        return
    in_groups = Counter(own for own in zip(ids, groups.codes.tolist(), strict=True) if own[0])
    within_a_group = max(in_groups.values()) > 1 and not data.by
    mostly_distinct = len(counts) >= (0.5 if column == table._id else 0.7) * len(ids)
    if mostly_distinct and (within_a_group or len(counts) > 0.8 * len(ids)):
        yield RepeatedIds(table.columns[column], repeated, _can_be_subject(data, column))


def _on_replicates(data: Dataset, column: int, ids: list[str], groups: Grouping) -> Iterator[Note]:
    """Rows such as T1_a and T1_b, if within a group nearly all the variance is between stems."""
    if not data.values.size or len(ids) > _SCREENED_ROWS or not all(ids):
        return
    stems, codes = np.unique(list(map(stem, ids)), return_inverse=True)
    samples = Grouping("", tuple(stems), codes)
    if len(stems) > 0.6 * len(ids) or not _several_in_each(samples, groups):
        return
    values = data.values[:, :_MOST_COLUMNS]
    values = np.log(values[:, (values > 0).all(axis=0)]) if data.geometry.takes_logs else values
    total, within = _mean_squares(values, groups.codes), _mean_squares(values, codes)
    if (total > 0).any() and np.median(within[total > 0] / total[total > 0]) < _ALIKE:
        name, table = free_name(data.table, "sample"), data.table
        rules = as_rules(table._readings.labels) | {name: table.columns[column]}
        examples = tuple(ids[i] for i in np.flatnonzero(codes == np.bincount(codes).argmax())[:3])
        yield LooksReplicated(examples, len(stems), name, rules)


def _mean_squares(values: Floats, codes: Ints) -> Floats:
    """Of each column, about the means of the levels."""
    sums = np.zeros((codes.max() + 1, values.shape[1]))
    np.add.at(sums, codes, values)
    residuals = values - (sums / np.bincount(codes)[:, None])[codes]
    return (residuals**2).sum(axis=0) / (len(codes) - len(sums))


def _plainly_crosses(data: Dataset, column: int, factors: list[Grouping]) -> bool:
    """In a long table, a few of the rows rule out most columns, and save reading all the labels."""
    stride = len(data.rows) // _SCREENED_ROWS
    if stride < 2 or names_a_unit(data.table.columns[column]):
        return False
    rows = data.rows[::stride]
    values = data.table._column(column)[rows]
    if np.isnan(values).any():
        texts = data.table._texts(column)
        values = np.array([texts[i] for i in rows])
    levels, codes = np.unique(values, return_inverse=True)
    sample = Grouping("", tuple(levels), codes)
    return not any(sample.nested_in(replace(own, codes=own.codes[::stride])) for own in factors)


def _labels(data: Dataset, column: int) -> Grouping | None:
    """The column, if it could name a subject in every row."""
    table = data.table
    codes, numbers = table._codes[data.rows, column], table._column(column)[data.rows]
    is_number = (codes == NUMBER).all()
    if not np.isin(codes, (NUMBER, TEXT)).all() or (is_number and (numbers % 1).any()):
        return None
    labels, texts = table._labels(column), table._texts(column)
    if any(not labels[i] for i in data.rows.tolist()):
        return None
    if len(labels) > _MOST_ROWS and len(set(map(str.casefold, labels))) == len(labels):
        return None  # Nothing repeats, and so many levels are slow to put in order.
    own = grouping(data, column)
    padded = any(len(text) > 1 and text[0] == "0" for text in texts[:1000])
    surely_labels = not is_number or padded or names_a_unit(own.name)
    return own if surely_labels or len(data.rows) >= _ROWS_A_NUMBER * len(own.levels) else None


def _repeats(labels: Grouping, factors: list[Grouping]) -> bool:
    """A column that crosses the factors, as sex does, is no subject unless its name says so."""
    shared = np.bincount(labels.codes)[labels.codes] > 1
    if shared.mean() < 0.5:
        return False
    if len(labels.levels) >= _LEAST_CROSSED and names_a_unit(labels.name):
        return not any(factor.nested_in(labels) for factor in factors)
    return any(_several_in_each(labels, factor) for factor in factors)


def _several_in_each(labels: Grouping, factor: Grouping) -> bool:
    """Whether each of the factor's levels has two labels or more, all its own."""
    if not labels.nested_in(factor):
        return False
    firsts = np.unique(labels.codes, return_index=True)[1]
    return bool(np.bincount(factor.codes[firsts]).min() >= 2)
