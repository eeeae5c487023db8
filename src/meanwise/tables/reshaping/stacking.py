"""Several tables as one: a sheet or a file for each group, or the occasions of a wide table."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.errors import listing
from meanwise.base.limits import check_limit
from meanwise.tables.names import fold
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.parsed import ColumnTexts, Parsed
from meanwise.tables.rearranging import free_name, noted, with_labels
from meanwise.tables.table import Table
from meanwise.tables.units import conversion, split_unit

_Key = tuple[str, int]  # A column's name, and how many before it have the same.


def stacked(tables: Mapping[str, Table], noun: str, source: str) -> Table:
    """One under another, with their labels in a column called `noun`. Columns match by name."""
    pieces = list(tables.values())
    places, n_features = _matched_columns(pieces)
    edges = np.cumsum([0, *map(len, pieces)])
    check_limit("CELLS", edges[-1] * places.shape[1], f"The number of cells in {source}")
    owners = list(zip((places >= 0).argmax(axis=0).tolist(), range(places.shape[1]), strict=True))
    names = [pieces[k].columns[places[k, j]] for k, j in owners]
    units = [
        next(
            filter(None, (own.units[j] for own, j in zip(pieces, column, strict=True) if j >= 0)),
            "",
        )
        for column in places.T.tolist()
    ]
    features = range(1, 1 + n_features) if n_features else None
    are_counts = all(piece._counts for piece in pieces)
    cells = Parsed.blank(edges[-1], len(names), ColumnTexts(_stacked_text, pieces, places))
    if not n_features:
        cells.marks[:] = 0  # A column that a piece lacks was not measured: it holds no blanks.
    if are_counts:  # Such a table lists only the features that it found.
        cells.numbers[:, 1 : 1 + n_features], cells.codes[:, 1 : 1 + n_features] = 0, c.NUMBER
    limits, notes = np.full(places.shape, np.nan), []
    for k, (label, piece) in enumerate(tables.items()):
        rows = slice(edges[k], edges[k + 1])
        limits[k], converted = _copy_cells(piece, places[k], units, cells, rows)
        notes += [f"{label}: {note}" for note in piece.notes]
        if converted:
            notes.append(f"{label}: Converted {listing(converted, 4)}.")
        bare = (
            names[j]
            for j, own in enumerate(places[k])
            if units[j] and own >= 0 and not piece.units[own]
        )
        if unstated := listing(bare, 4):
            notes.append(f"{label} states no unit for {unstated}, so that of the others was taken.")
        if lacking := listing((repr(names[j]) for j in np.flatnonzero(places[k] < 0)), 4):
            notes.append(
                f"{label} lacks {lacking}, taken as {'zero' if are_counts else 'missing'}."
            )
    first = pieces[0]
    table = Table(
        source,
        tuple(names),
        tuple(units),
        cells.numbers,
        cells.codes,
        cells.texts,
        partial(_stacked_row_name, list(tables), [own._row_name for own in pieces], edges),
        _shared_limits(limits, cells, edges),
        None if first._id is None else places[0].tolist().index(first._id),
        features,
        _marks=cells.marks,
        _annotations=_stacked_annotations(pieces, places[:, 1 : 1 + n_features]),
        _counts=are_counts,
        notes=tuple(notes),
        _cautions=tuple(dict.fromkeys(note for own in pieces for note in own._cautions)),
    )
    name = free_name(table, noun) if noun in names else noun
    labels = np.repeat(np.array([*tables], object), np.diff(edges))
    table = with_labels(table, name, labels.tolist())
    return noted(table, f"Stacked {listing(map(repr, tables))}, as the column '{name}' says.")


def _loosely(name: str) -> str:
    return fold(split_unit(name)[0])


def _keys(table: Table, ambiguous: Collection[str]) -> list[_Key]:
    """Without case and unit; but for features, and names such as Co and CO that need them."""
    seen: Counter[str] = Counter()
    keys, features = [], table._features or ()
    for j, name in enumerate(table.columns):
        key = name if j in features or _loosely(name) in ambiguous else _loosely(name)
        keys.append((key, seen[key]))
        seen[key] += 1
    return keys


def _in_order(keys: Sequence[list[_Key]]) -> list[_Key]:
    """Those of the first piece, with each other one after the column that it follows in its own."""
    of_first, known, followers = set(keys[0]), set(keys[0]), defaultdict(list)
    for own in keys[1:]:
        last = keys[0][0]
        for key in own:
            if key in of_first:
                last = key
            elif key not in known:
                known.add(key)
                followers[last].append(key)
    return [key for first in keys[0] for key in (first, *followers[first])]


def _matched_columns(pieces: Sequence[Table]) -> tuple[Ints, int]:
    """Where each piece has each column of the whole, or -1; and how many are features."""
    counts = (Counter(map(_loosely, set(own.columns))) for own in pieces if not own._features)
    ambiguous = {key for own in counts for key, n in own.items() if n > 1}
    keys = [_keys(piece, ambiguous) for piece in pieces]
    features: dict[_Key, None] = {}
    if all(piece._features and piece._features.start == 1 for piece in pieces):
        for piece, own in zip(pieces, keys, strict=True):
            own[0] = keys[0][0]
            features |= dict.fromkeys(own[j] for j in piece._features or ())
    every = dict.fromkeys([keys[0][0], *features, *_in_order(keys)])
    places = [{key: j for j, key in enumerate(own)} for own in keys]
    return np.array([[own.get(key, -1) for key in every] for own in places]), len(features)


def _copy_cells(
    piece: Table, places: Ints, units: list[str], cells: Parsed, rows: slice
) -> tuple[Floats, list[str]]:
    """In the units of the whole. Returns the piece's limits, and what was converted."""
    present = np.flatnonzero(places >= 0)
    own = places[present]
    cells.numbers[rows, present] = piece._numbers[:, own]
    cells.codes[rows, present] = piece._codes[:, own]
    cells.marks[rows, present] = piece._marks[:, own]
    limits, converted = np.where(places >= 0, piece._column_limits[places], np.nan), []
    for j, unit in zip(present.tolist(), (piece.units[k] for k in own), strict=True):
        factor = conversion(unit, units[j]) if unit else 1.0
        if np.isnan(factor):
            cells.codes[rows, j][cells.codes[rows, j] != c.MISSING] = c.OTHER_UNIT
        elif factor != 1:
            cells.numbers[rows, j] *= factor
            limits[j] *= factor
            converted.append(f"{piece.columns[places[j]]} to {units[j]}")
    return limits, converted


def _shared_limits(limits: Floats, cells: Parsed, edges: Ints) -> Floats:
    """A column's limit, if its pieces agree. Otherwise each non-detect and zero takes its own."""
    shared = (limits == limits[0]).all(axis=0)
    for j in np.flatnonzero(~shared & ~np.isnan(limits).all(axis=0)):
        own, numbers, codes = np.repeat(limits[:, j], np.diff(edges)), cells.numbers, cells.codes
        codes[(codes[:, j] == c.NUMBER) & (numbers[:, j] == 0) & (own > 0), j] = c.BELOW
        unstated = np.isin(codes[:, j], (c.BELOW, c.NOT_DETECTED)) & ~(numbers[:, j] > 0)
        numbers[unstated, j] = own[unstated]
    return np.where(shared, limits[0], np.nan)


def _stacked_annotations(pieces: Sequence[Table], places: Ints) -> dict[str, Texts]:
    annotations: dict[str, Texts] = {}
    for piece, own in zip(pieces, places, strict=True):
        for name, texts in piece._annotations.items():
            column = annotations.setdefault(name, np.full(len(own), "", object))
            column[own >= 0] = texts[own[own >= 0] - 1]
    return annotations


def _stacked_text(pieces: Sequence[Table], places: Ints, j: int) -> list[str]:
    texts: list[str] = []
    for piece, own in zip(pieces, places[:, j].tolist(), strict=True):
        texts += piece._texts(own) if own >= 0 else [""] * len(piece)
    return texts


def _stacked_row_name(
    labels: list[str], row_names: list[Callable[[int], str]], edges: Ints, i: int
) -> str:
    k = int(edges.searchsorted(i, "right")) - 1
    return f"{row_names[k](i - edges[k])} of {labels[k]}"
