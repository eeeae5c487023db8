"""From the words of the options to the columns that are ticked, and back."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from meanwise.app.choices import Words, words_of
from meanwise.app.messages import Offer
from meanwise.base.errors import InputError
from meanwise.base.remedies import Question
from meanwise.base.text import sentence
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare.outline import columns_named, parts_of
from meanwise.prepare.parts import columns_merged
from meanwise.prepare.spec import DataSpec
from meanwise.tables.asides import range_without_asides
from meanwise.tables.table import Table, column_names

MOST_LISTED = 120
"""Columns or groups, in one list. A search finds other columns."""
NOTHING = [""]
"""The words of a list in which nothing is ticked. With no words, it would be as by default."""


@dataclass(frozen=True)
class Parts:
    """The ticked `columns`; and the `words` that name them, if the user's own would not."""

    columns: Sequence[int] = ()
    words: Words = field(default_factory=dict)
    merged: Mapping[int, str] = field(default_factory=dict)
    other_guesses: Sequence[Offer] = ()


def words_for(
    table: Table, columns: Sequence[int], excluded: Sequence[str]
) -> dict[str, list[str]]:
    """Each by name, which holds if the file is rearranged; but very many as a range, less some."""
    names, ticked = column_names(table), set(columns)

    def typed(chosen: Sequence[int]) -> list[str]:
        words = list(map(names.typed, chosen))
        return [",".join(words)] if words and not names.have_commas else words

    # Whatever is excluded and is no column may be a taxon, under a rank.
    taxa = [word for word in excluded if not columns_named(table, [word])]
    if len(columns) <= MOST_LISTED or 2 * len(columns) < columns[-1] - columns[0]:
        return {"parts": typed(columns) or NOTHING, "exclude": taxa}
    in_range = range_without_asides(table, range(columns[0], columns[-1] + 1))[0]
    whole = f"{names.typed(columns[0])}..{names.typed(columns[-1])}"
    return {
        "parts": [whole, *typed(sorted(ticked - set(in_range)))],
        "exclude": [*taxa, *typed([j for j in in_range if j not in ticked])],
    }


def parts_ticked(
    table: Table, spec: DataSpec, roles: Sequence[int], by_column: bool, first_geometry: str
) -> Parts:
    """Those that are named, or else guessed. It raises what an analysis would."""
    merged = {j: name for name, members in columns_merged(table, spec).items() for j in members}
    if spec.parts is None:
        return replace(_guessed(table, spec, by_column, first_geometry), merged=merged)
    return replace(_named(table, spec, roles, by_column), merged=merged)


def _named(table: Table, spec: DataSpec, roles: Sequence[int], by_column: bool) -> Parts:
    """A column is no part while it has another role."""
    try:
        return Parts(parts_of(table, spec, by_column))
    except InputError:
        excluded = spec.exclude or ()
        more = map(column_names(table).typed, {*roles} - {*columns_named(table, excluded)})
        columns = parts_of(table, replace(spec, exclude=(*excluded, *more)), by_column)
        return Parts(columns, words_for(table, sorted(columns), excluded))


def _guessed(table: Table, spec: DataSpec, by_column: bool, first_geometry: str) -> Parts:
    """A plain composition stays ticked as separate measurements, without totals and IDs too."""
    first, chosen = GEOMETRIES.find(first_geometry), GEOMETRIES.find(spec.geometry)
    if first.compositional and not chosen.compositional:
        with suppress(InputError):
            columns = sorted(parts_of(table, replace(spec, geometry=first.name), by_column))
            return Parts(columns, words_for(table, columns, spec.exclude or ()))
    return _likeliest(table, spec, by_column)


def _likeliest(table: Table, spec: DataSpec, by_column: bool) -> Parts:
    """Where the library asks which set is meant, its first is ticked and the others are offered."""
    try:
        return Parts(parts_of(table, spec, by_column))
    except Question as question:
        sets = [remedy for remedy in question.remedies if remedy.options.keys() == {"parts"}]
        if not sets or sets[0] is not question.remedies[0]:
            raise
    others = [Offer(sentence(remedy.action), words_of(remedy.options)) for remedy in sets[1:]]
    columns = parts_of(table, replace(spec, **sets[0].options), by_column)
    return Parts(columns, words_of(sets[0].options), other_guesses=others)
