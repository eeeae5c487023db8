"""Adding the columns of a second table, matched by ID."""

import difflib
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from itertools import product

from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes.data import UnmatchedIds
from meanwise.base.voice import option
from meanwise.tables.matching_ids import matched_ids
from meanwise.tables.names import fold
from meanwise.tables.parsing.building import is_counter
from meanwise.tables.parsing.cells import TEXT
from meanwise.tables.parsing.rowkinds import is_id_name
from meanwise.tables.rearranging import beside, taken
from meanwise.tables.table import Table, column_names

_TRIED = 5  # Columns of each table, for IDs that are not the same to the letter.


def _near(label: str, spare: list[str]) -> str:
    def core(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold())).lstrip("x").lstrip("0")

    spare = spare[:2000]
    close = [other for other in spare if core(other) == core(label)]
    close = close or difflib.get_close_matches(label[:100], spare, n=1, cutoff=0.7)
    return f"'{label}'" + (f" (near '{close[0]}')" if close else "")


def _candidates(table: Table, names: Collection[str]) -> list[int]:
    """The columns that could hold IDs. Mere row numbers could not: they would join by order."""
    found = []
    for j, name in enumerate(table.columns[: table._features.start if table._features else 50]):
        text = (table._codes[:, j] == TEXT).any()
        if j in (0, table._id) or is_id_name(name) or text or fold(name) in names:
            labels = [label for label in table._texts(j) if label]
            numbering = name in ("column 1", "index", "Unnamed: 0") and is_counter(labels or [""])
            if not numbering and (
                j == table._id or is_id_name(name) or len(set(labels)) == len(labels)
            ):
                found.append(j)
    return found


def _key_columns(table: Table, metadata: Table, name: str | None) -> tuple[int, int]:
    """The ID of each table: a matching pair of the same name, or else the best match."""
    ours = _candidates(table, ())
    theirs = _candidates(metadata, {fold(table.columns[j]) for j in ours})
    if name is not None:
        own, other = (column_names(part).matches(name) for part in (table, metadata))
        ours, theirs = own or (ours if other else [column_names(table).find(name)]), other or theirs
    if not ours or not theirs:
        unclear = metadata.source if ours else table.source
        raise InputError(
            f"It is not clear which column of {unclear} holds the IDs. Set {option('id_column')}."
        )

    def fit(pair: tuple[int, int], match: Callable[..., Collection[str]]) -> tuple[bool, int]:
        common = len(match(table._texts(pair[0]), metadata._texts(pair[1])))
        same_name = fold(table.columns[pair[0]]) == fold(metadata.columns[pair[1]])
        return common > 0 and same_name, common

    exact = partial(fit, match=lambda left, right: set(left) & set(right) - {""})
    best = max(product(ours, theirs), key=exact)
    if exact(best)[1] and is_counter(table._texts(best[0])):  # Both files may number their rows.
        named = product((j for j in ours if not is_counter(table._texts(j))), theirs)
        rival = max(named, key=lambda pair: exact(pair)[1], default=best)
        return rival if name is None and exact(rival)[1] >= 0.9 * exact(best)[1] else best
    if exact(best)[1]:
        return best
    return max(product(ours[:_TRIED], theirs[:_TRIED]), key=partial(fit, match=matched_ids))


def join(table: Table, metadata: Table, id_column: str | None) -> Table:
    """Join by ID, never by row order, and say what found no match."""
    ours, theirs = _key_columns(table, metadata, id_column)
    keys = metadata._texts(theirs)
    matches = matched_ids(table._texts(ours), keys)
    ids = [matches.get(label, label) for label in table._texts(ours)]
    places, wanted = {key: i for i, key in enumerate(keys) if key}, set(ids)
    if repeated := [
        repr(key) for key, n in Counter(keys).items() if n > 1 and key in wanted and key
    ]:
        raise InputError(f"In {metadata.source}, the ID {listing(repeated)} has more than one row.")
    lost = list(dict.fromkeys(label for label in ids if label not in places))
    spare = [key for key in places if key not in wanted]
    shown = listing([*(_near(label, spare) for label in lost[:9]), *lost[9:]])
    if len(lost) == len(wanted):
        turned = f"If the samples are in columns, add {option('transpose', True)}; if"
        raise InputError(
            f"No ID in '{table.columns[ours]}' of {table.source} is in "
            f"'{metadata.columns[theirs]}' of {metadata.source}: {shown}. IDs are matched as text. "
            f"{'If' if table._features else turned} the IDs are in another column, set "
            f"{option('id_column')}."
        )
    rows = [places.get(label, -1) for label in ids]
    known = {name: j for j, name in enumerate(table.columns)}

    def is_new(j: int) -> bool:
        name, labels = metadata.columns[j], metadata._texts
        if name not in known:
            return True
        return any(
            i >= 0 and labels(j)[i] != own
            for i, own in zip(rows, table._texts(known[name]), strict=True)
        )

    new = [j for j in range(len(metadata.columns)) if j != theirs and is_new(j)]
    joined = beside(table, taken(metadata, rows, new))
    notes = [
        f"Joined {metadata.source} by its '{metadata.columns[theirs]}' to '{table.columns[ours]}'."
    ]
    if inexact := [f"'{own}' to '{key}'" for own, key in matches.items() if own != key]:
        notes.append(
            f"Matched {counted(len(inexact), 'ID')} one to one, though the punctuation, case, path "
            f"or suffix differs: {listing(inexact, 2)}."
        )
    notes += [f"{metadata.source}: {note}" for note in metadata.notes]
    if spare:
        notes.append(
            f"No sample for {counted(len(spare), 'ID')} of {metadata.source}: "
            f"{listing(map(repr, spare))}."
        )
    cautions = [*table._cautions, *metadata._cautions]
    if lost:
        cautions.append(UnmatchedIds(metadata.source, len(lost), shown))
    return replace(joined, notes=(*table.notes, *notes), _cautions=tuple(cautions))
