"""Tables that hold a row for each taxon at every rank, so that each read is in several rows."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from meanwise.base.arrays import Floats, Ints, Texts
from meanwise.base.notes.tables import (
    OneRankTaken,
    SeveralCompositions,
    SeveralRanks,
    Strata,
    Subtotal,
)
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import exclusions
from meanwise.prepare.taxonomy import (
    BETWEEN_RANKS,
    LETTERS,
    LEVELS,
    RANKS,
    levels_if_nested,
    to_rank,
)
from meanwise.tables.names import Names

_SPECIES = RANKS.index("species")
_RANKED = re.compile(r"[kdpcofgst]__|[^;|]+[;|]", re.IGNORECASE)
_OF_RANKS = re.compile(r"(tax\w*[ _.]?)?(rank|level|lvl)([ _.]?(code|type))?", re.IGNORECASE)
_LEVEL_OF = LEVELS | LETTERS | {str(j + 1): j for j in range(len(RANKS))}
_LOOKED_AT = 200


def may_hold_ranks(names: Sequence[str] | Texts, annotations: Mapping[str, Texts]) -> bool:
    """A quick look, at the first names and at the headers of their descriptions."""
    first = names[:_LOOKED_AT]
    is_ranked = sum(_RANKED.match(str(name)) is not None for name in first) > len(first) / 4
    return is_ranked or any(map(_OF_RANKS.fullmatch, annotations))


def _stated_levels(data: Dataset) -> Ints | None:
    """From a column of ranks, or from names such as g__Blautia. One that is not known is -1."""
    column = next(
        (own for name, own in data.annotations.items() if _OF_RANKS.fullmatch(name)), None
    )
    if column is None and any(BETWEEN_RANKS.search(name) for name in data.parts):
        return None
    words = [name.partition("__")[0] for name in data.parts] if column is None else column
    levels = np.array([_LEVEL_OF.get(word.lower(), -1) for word in words])
    return levels if _repeat_one_total(levels, data.values) else None


def _repeat_one_total(levels: Ints, values: Floats) -> bool:
    """Whether two ranks hold about the same reads. In a table of lowest known taxa, none do."""
    totals = [np.nansum(values[:, levels == own], axis=1) for own in np.unique(levels[levels >= 0])]
    return any(
        ((lower <= 1.02 * upper) & (lower >= 0.7 * upper)).mean() >= 0.9
        for upper, lower in pairwise(totals)
    )


def _settle_strata(data: Dataset) -> bool:
    """Features such as 'PWY-1|g__Blautia', beside 'PWY-1'. A composition has the wholes alone."""
    wholes = {name for name in data.parts if not _RANKED.match(name) and len(name) > 1}
    is_stratum = np.array(["|" in name and name.partition("|")[0] in wholes for name in data.parts])
    if not is_stratum.any() or any(name.count("|") > 1 for name in data.parts):
        return False
    example, are_kept = data.parts[int(is_stratum.argmax())], not data.geometry.compositional
    data.notes.append(Strata(int(is_stratum.sum()), example, are_kept))
    data.keep_parts(~is_stratum | are_kept)
    return True


def choose_rank(data: Dataset) -> None:
    """As the user says. Otherwise a composition of several ranks has species, or its lowest."""
    may_be_nested = may_hold_ranks(data.parts, data.annotations) and not data.spec.merge
    stated = _stated_levels(data) if may_be_nested else None
    if data.spec.rank is not None:
        _take_rank(data, data.spec.rank, stated)
    elif not may_be_nested or not (_settle_strata(data) or _settle_ranks(data, stated)):
        return
    # The sums that were found among the parts are those of the taxonomy.
    data.notes = [own for own in data.notes if not isinstance(own, Subtotal | SeveralCompositions)]


def _take_rank(data: Dataset, rank: str, levels: Ints | None) -> None:
    to_rank(data, rank, levels)
    taxa = Names(data.parts, "taxon", f"{data.table.source} at that rank")
    unwanted = taxa.find_all(exclusions(data)[1])
    data.keep_parts(~np.isin(range(len(data.parts)), unwanted))


def _settle_ranks(data: Dataset, stated: Ints | None) -> bool:
    """Whether there are several. Ordinary variables may be of every rank, with a caution."""
    levels = levels_if_nested(data) if stated is None else stated
    if levels is None:
        return False
    present = sorted({own for own in levels.tolist() if 0 <= own < len(RANKS)})
    lowest = RANKS[max((own for own in present if own <= _SPECIES), default=present[0])]
    ranks = tuple(RANKS[own] for own in present)
    if data.geometry.compositional:
        data.notes.append(OneRankTaken(ranks, lowest))
        # With non-detects, rows can be taken by their levels but not summed.
        _take_rank(data, lowest, levels if data.below.any() else stated)
    else:
        data.notes.append(SeveralRanks(ranks, lowest))
    return True
