"""Splitting a wide table into a few columns of labels and a matrix of features."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Ints, Texts
from meanwise.base.dataframes import is_pandas
from meanwise.tables.anndata import anndata_matrix, is_anndata, observations
from meanwise.tables.annotations import PREFIXES, annotations_of, without_decoys
from meanwise.tables.frames import frame_table
from meanwise.tables.guessing import numeric_columns, totals_among
from meanwise.tables.matrix import Matrix, as_labels, as_run
from meanwise.tables.parsing.cells import MISSING, SHOWN_AS_PERCENT, as_label
from meanwise.tables.table import Table

_WIDE = 200  # Columns. With fewer, there is little to save.
_LEADING = 50  # An ID is looked for among so many.


@dataclass(frozen=True)
class Split:
    """Given the columns of `labels` that have a role, `matrix` gives the features, if it can."""

    labels: Table
    matrix: Callable[[Collection[int]], Matrix | None]
    is_all_there_is: bool = False  # No column is hidden from the labels.


def split_off_labels(source: Any, roles: Iterable[Any]) -> Split | None:
    """For an AnnData object, or a wide DataFrame or table. `roles` name the columns in use."""
    if is_anndata(source):
        return Split(observations(source), lambda used: anndata_matrix(source), True)
    if is_pandas(source) and source.ndim == 2 and source.shape[1] >= _WIDE and len(source):
        return _split_frame(source, _words(roles))
    if not isinstance(source, Table) or len(source.columns) < _WIDE:
        return None
    readings, has_looks = source._readings, source._marks.max() >= SHOWN_AS_PERCENT
    if readings.missing or readings.negatives or readings.blank or has_looks:
        return None
    return _split_table(source, _words(roles))


def declares_counts(source: Any) -> bool:
    """Whether the file's format says so, and the values are not plainly shares."""
    if not isinstance(source, Table) or not source._counts or source._features is None:
        return False
    values = source._numbers[:, source._features.start : source._features.stop]
    return not (np.abs(values - np.rint(values)) > 0).any() and not (values < 0).any()


def _words(roles: Iterable[Any]) -> list[str]:
    """Every name that these options could stand for."""
    given = [own for role in roles for own in (role if isinstance(role, list | tuple) else [role])]
    labels = [as_label(own) for own in given if own is not None]
    return [word.strip().rstrip("!") for label in labels for word in (label, *label.split(","))]


def _label_places(names: Texts, plain: Flags, words: list[str]) -> Ints | None:
    """The columns that could be labels; None if so many are not plain that nothing is saved."""
    chosen = ~plain
    chosen[:_LEADING] = True
    for word in set(words):
        chosen |= names == word
    return None if chosen.sum() > len(names) / 2 else np.flatnonzero(chosen)


def _feature_places(
    labels: Table, places: Ints, plain: Flags, used: Collection[int]
) -> tuple[Ints, list[str]] | None:
    """Those outside the labels, and those among them that are numbers with no role."""
    added = len(labels.columns) - len(places)  # A frame's index.
    numeric, account = numeric_columns(labels, used)
    if min(numeric, default=added) < added:
        return None
    among = places[np.array(numeric, int) - added]
    is_feature = np.ones(len(plain), bool)
    is_feature[places], is_feature[among] = False, True
    return (np.flatnonzero(is_feature), account) if plain[among].all() else None


def _split_frame(frame: Any, words: list[str]) -> Split | None:
    kinds = frame.dtypes.tolist()
    runs = [(kind, len(list(run))) for kind, run in groupby(kinds)]
    plain = np.repeat(
        [isinstance(kind, np.dtype) and kind.kind in "fiu" for kind, _ in runs],
        [length for _, length in runs],
    )
    names, as_given = as_labels(frame.columns)
    if not (as_given or all(names)) or (places := _label_places(names, plain, words)) is None:
        return None
    labels = frame_table(frame.iloc[:, places])

    def matrix(used: Collection[int]) -> Matrix | None:
        if (chosen := _feature_places(labels, places, plain, used)) is None:
            return None
        features, account = chosen
        if any(name.startswith(PREFIXES) for name in (*names[:_LEADING], *names[-_LEADING:])):
            return None
        values = frame.iloc[:, as_run(features)].to_numpy()
        distinct = as_given and frame.columns.is_unique  # The index remembers this.
        return Matrix(values, names[features], account=account, distinct=distinct)

    return Split(labels, matrix)


def _picked_text(table: Table, places: Ints, j: int) -> Sequence[str]:
    return table._texts(int(places[j]))


def _split_table(table: Table, words: list[str]) -> Split | None:
    span = table._span
    plain = (table._codes.max(axis=0) <= MISSING) & np.isnan(table._column_limits)
    plain[: span.start] = plain[span.stop :] = False
    names = np.array(table.columns, object)
    if any(table.units[span.start : span.stop]):
        return None
    if (places := _label_places(names, plain, words)) is None:
        return None
    if table._id is not None and table._id not in places:
        return None
    start, stop = np.searchsorted(places, [span.start, span.stop]).tolist()
    labels = replace(
        table,
        columns=tuple(names[places]),
        units=tuple(table.units[j] for j in places),
        _numbers=table._numbers[:, places],
        _codes=table._codes[:, places],
        _marks=table._marks[:, places],
        _texts=partial(_picked_text, table, places),
        _column_limits=table._column_limits[places],
        _id=None if table._id is None else int(np.searchsorted(places, table._id)),
        _features=table._features and range(start, stop),
        _own=stop,
    )

    def matrix(used: Collection[int]) -> Matrix | None:
        if (chosen := _feature_places(labels, places, plain, used)) is None:
            return None
        features, cautions = without_decoys(table, chosen[0])
        declared = table._features is not None and not totals_among(names[features]).any()
        described = annotations_of(table, features), chosen[1], cautions
        return Matrix(table._numbers, names[features], features, declared, *described)

    return Split(labels, matrix)
