"""Occasions side by side, as pre_sleep and post_sleep are, made into rows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from meanwise.base.errors import InputError, listing
from meanwise.base.notes.tables import NoCounterpart
from meanwise.base.voice import option
from meanwise.tables.rearranging import free_name, noted, taken, with_labels
from meanwise.tables.reshaping.stacking import stacked
from meanwise.tables.table import Table
from meanwise.tables.units import split_unit

_JOINTS = "_ .-:"
UNMARKED = "baseline"  # The occasion whose marker is empty, as in ",_fu".


def _patterns(marker: str) -> list[re.Pattern[str]]:
    """As a whole word at the end, at the start, or anywhere; or else run into the rest."""
    if not marker:
        return [re.compile("^")] * 5
    word = re.escape(marker)
    before = r"(?<!\d)" if marker[0].isdigit() else r"(?<![^\W\d_])"
    after = r"(?!\d)" if marker[-1].isdigit() else r"(?![^\W\d_])"
    bounded = f"{before}{word}$", f"^{word}{after}", f"{before}{word}{after}"
    return [re.compile(own, re.IGNORECASE) for own in (*bounded, f"^{word}", f"{word}$")]


def _stems(names: Sequence[str], pattern: re.Pattern[str]) -> dict[int, str]:
    """What is left of each name that has the marker."""
    stems = {}
    for j, name in enumerate(names):
        if found := pattern.search(name):
            before, after = name[: found.start()].rstrip(_JOINTS), name[found.end() :]
            if stem := (before + after).strip(_JOINTS):
                stems[j] = stem
    return stems


def _repeated(sets: Sequence[dict[int, str]]) -> list[dict[int, str]]:
    """Less the stems of one occasion alone, which describe the subject."""
    counts = Counter(key for stems in sets for key in set(map(_key, stems.values())))
    return [{j: own for j, own in stems.items() if counts[_key(own)] > 1} for stems in sets]


def _key(stem: str) -> str:
    return split_unit(stem)[0].casefold()


def with_occasions_in_rows(table: Table, occasions: str | Sequence[str]) -> Table:
    """A row for each row and occasion. The other columns are repeated."""
    words = occasions.split(",") if isinstance(occasions, str) else list(map(str, occasions))
    markers = [word.strip(_JOINTS) for word in words]
    if len({marker.casefold() for marker in markers}) < max(2, len(markers)):
        raise InputError(
            f"{option('occasions')} takes what sets the columns of two or more occasions "
            f"apart, as in pre_,post_ or _t0,_t1; not '{','.join(words)}'."
        )
    ways = zip(*map(_patterns, markers), strict=True)
    tried = ([_stems(table.columns, own) for own in patterns] for patterns in ways)
    every = max(tried, key=lambda sets: min(map(len, _repeated(sets))))
    sets = _repeated(every)
    if unmatched := [word for word, stems in zip(words, sets, strict=True) if not stems]:
        raise InputError(
            f"No column of {table.source} has {listing(map(repr, unmatched), last='or')} in its "
            f"name and a counterpart at another occasion. There are "
            f"{listing(map(repr, table.columns), 12)}."
        )
    if table._id is None:
        name, numbers = free_name(table, "row"), [str(i + 1) for i in range(len(table))]
        table = replace(with_labels(table, name, numbers), _id=len(table.columns))
        table = noted(table, f"With no ID, the rows were numbered in the column '{name}'.")
    marked, pieces = {j for stems in sets for j in stems}, {}
    for marker, stems in zip(markers, sets, strict=True):
        columns = [j for j in range(len(table.columns)) if j in stems or j not in marked]
        names = tuple(stems.get(j, table.columns[j]) for j in columns)
        pieces[marker or UNMARKED] = replace(
            taken(table, range(len(table)), columns), columns=names, notes=()
        )
    whole = stacked(pieces, "occasion", table.source)
    alone = [[table.columns[j] for j in stems if j not in marked] for stems in every]
    if all(markers) and all(alone):  # One may have been named otherwise.
        caution = NoCounterpart(tuple(name for own in alone for name in own))
        whole = replace(whole, _cautions=(*whole._cautions, caution))
    stems_of_all = frozenset(stem for stems in sets for stem in stems.values())
    return replace(whole, notes=(*table.notes, *whole.notes), _of_occasions=stems_of_all)
