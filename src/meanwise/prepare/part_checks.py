"""Whether the parts are those of one whole: none a sum of others, and not two wholes together."""

from collections.abc import Iterator, Sequence

from meanwise.base.errors import listing
from meanwise.base.notes import Note
from meanwise.base.notes.tables import SeveralCompositions, Subtotal
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import excluding
from meanwise.tables.asking import as_typed, closed_sets
from meanwise.tables.families import families
from meanwise.tables.sums import subtotals

_MOST_PARTS = 400


def cautions_on_parts(
    data: Dataset, columns: Sequence[int], merged: Sequence[int]
) -> Iterator[Note]:
    """Of a composition's `columns`, as they were read. Those at the places `merged` are summed."""
    if found := subtotals(data.values):
        sums = (
            f"{data.parts[k]} is {_sum_of([data.parts[m] for m in members])}"
            for k, members in found.items()
        )
        if unmerged := [columns[k] for k in found if k not in merged]:
            yield Subtotal(listing(sums, 4), excluding(data, unmerged))
    if not merged and len(sets := _compositions(data, by_sums=not found)) > 1:
        shown = tuple(listing((data.parts[k] for k in own), 4) for own in sets[:3])
        yield SeveralCompositions(shown, as_typed(data.table, [columns[k] for k in sets[0]]))


def _sum_of(names: Sequence[str]) -> str:
    return " + ".join(names) if len(names) <= 6 else f"the sum of {len(names)} others"


def _compositions(data: Dataset, by_sums: bool) -> list[list[int]]:
    """By names that repeat for each occasion, or in each unit; or else by their sums."""
    if not 4 <= len(data.parts) <= _MOST_PARTS:
        return []
    for found in families(data.parts):
        if found.are_occasions or found.are_units:
            return found.sets
    return closed_sets(data.parts, data.values) if by_sums else []
