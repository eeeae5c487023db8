"""Whether the parts are those of one whole: none a sum of others, and not two wholes together."""

import re
from collections.abc import Iterator, Sequence

from meanwise.base.errors import listing
from meanwise.base.notes import Note
from meanwise.base.notes.tables import SeveralCompositions, Subtotal
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import excluding
from meanwise.tables.asking import as_typed, closed_sets
from meanwise.tables.families import families
from meanwise.tables.sums import is_closed, subtotals
from meanwise.tables.units import split_unit

_MOST_PARTS = 400
_IRON = re.compile(r"Fe(O|2O3)[ _.(]*(?P<total>t|tot|total|\*)?\)?", re.IGNORECASE)


def cautions_on_parts(
    data: Dataset, columns: Sequence[int], merged: Sequence[int]
) -> Iterator[Note]:
    """Of a composition's `columns`, as they were read. Those at the places `merged` are summed."""
    if found := subtotals(data.values):
        each = (
            f"{data.parts[k]} is {_sum_of([data.parts[m] for m in members])}"
            for k, members in found.items()
        )
        if unmerged := [columns[k] for k in found if k not in merged]:
            yield Subtotal(listing(each, 4), excluding(data, unmerged))
    elif iron := _total_iron(data.parts):
        sums = f"{data.parts[iron[0]]} includes {listing(data.parts[k] for k in iron[1:])}"
        yield Subtotal(sums, excluding(data, [columns[iron[0]]]))
    if not merged and len(sets := _compositions(data, by_sums=not found)) > 1:
        shown = tuple(listing((data.parts[k] for k in own), 4) for own in sets[:3])
        yield SeveralCompositions(shown, as_typed(data.table, [columns[k] for k in sets[0]]))


def _total_iron(names: Sequence[str]) -> list[int]:
    """Its place, and those of the oxides in it, which it sums with weights; or none."""
    oxides = {
        k: own
        for k, name in enumerate(names[:_MOST_PARTS])
        if (own := _IRON.fullmatch(split_unit(name)[0]))
    }
    totals = [k for k, own in oxides.items() if own["total"]]
    return (
        [totals[-1], *(k for k in oxides if k != totals[-1])] if totals and len(oxides) > 1 else []
    )


def _sum_of(names: Sequence[str]) -> str:
    return " + ".join(names) if len(names) <= 6 else f"the sum of {len(names)} others"


def _compositions(data: Dataset, by_sums: bool) -> list[list[int]]:
    """By names that repeat in each set; or else by their sums."""
    if not 4 <= len(data.parts) <= _MOST_PARTS:
        return []
    for found in families(data.parts):
        covered = sum(map(len, found.sets)) / len(data.parts)
        is_named = (found.are_occasions or found.are_units) and covered > 0.5
        is_one_whole = is_closed(data.values) and not is_closed(data.values[:, found.sets[0]])
        if (is_named or (covered == 1 and len(found.sets[0]) > 2)) and not is_one_whole:
            return found.sets
    return closed_sets(data.parts, data.values) if by_sums else []
