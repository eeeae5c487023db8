"""Bringing the features of a taxonomy to one rank."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError, check_choice, counted, listing
from meanwise.base.voice import option
from meanwise.prepare.dataset import Dataset

RANKS = "kingdom", "phylum", "class", "order", "family", "genus", "species", "strain"
LEVELS = {name: j for j, name in enumerate(RANKS)} | {"domain": 0, "superkingdom": 0}
LETTERS = {letter: j for j, letter in enumerate("kpcofgst")} | {"d": 0, "sk": 0}
_TAXON = re.compile(
    r"(?:(?P<letter>(?i:sk|[kdpcofgst])(?=__)|sk|[kdpcofgst])(?:__|:)|D_\d+__|__)?(?P<name>.*?)(\(\d+\))?",
    re.S,
)
BETWEEN_RANKS = re.compile(r"[;|]|\.(?=[pcofgst]__)", re.IGNORECASE)  # R writes a point.
_ROOT = re.compile(r"^((r__)?root(\(\d+\))?[;|] *)?(cellular organisms[;|] *)?", re.IGNORECASE)
_NO_NAMES = "", "na", "nan", "unclassified", "unassigned", "unknown"

Lineage = tuple[str, ...]
"""A name for each rank down to the last that is written. One that is not known is blank."""


def _known(name: str) -> str:
    name = name.strip().strip('"')
    return "" if name.lower() in _NO_NAMES or name.lower().endswith("_unclassified") else name


def _lineage(text: str) -> Lineage:
    """From 'k__A; p__B', 'k__A|p__B', or 'A;B;' with the ranks in order."""
    names: dict[int, str] = {}
    level = -1
    for taxon in BETWEEN_RANKS.split(_ROOT.sub("", text.strip()).rstrip(";")):
        parts = _TAXON.fullmatch(taxon.strip())
        assert parts is not None
        level = LETTERS.get((parts["letter"] or "").lower(), level + 1)
        names[level] = _known(parts["name"])
    return tuple(names.get(j, "") for j in range(level + 1))


def _down_to(lineage: Lineage, level: int) -> Lineage:
    """With blanks for any ranks that it does not reach."""
    return tuple(lineage[j] if j < len(lineage) else "" for j in range(level + 1))


def _are_lineages(texts: Sequence[str]) -> bool:
    """Ranks are written out in words, which MetaPhlAn's lineages of numeric IDs are not."""
    return (
        sum(bool(re.search(r"[^\W\d].*([;|]|\.[a-zA-Z]__)", text)) for text in texts)
        >= len(texts) / 2
    )


def _lineages(data: Dataset) -> tuple[list[Lineage], bool]:
    """From a column for each rank, from one of lineages, or else (True) from the parts' names."""
    columns = {name.lower(): texts.tolist() for name, texts in data.annotations.items()}
    by_level = {LEVELS[name]: texts for name, texts in columns.items() if name in LEVELS}
    if by_level:
        blank = [""] * len(data.parts)
        rows = zip(*(by_level.get(j, blank) for j in range(max(by_level) + 1)), strict=True)
        return [tuple(_lineage(text)[-1] for text in row) for row in rows], False
    named = [texts for name, texts in columns.items() if re.search("tax|lineage|classif", name)]
    for texts in [*named, data.parts]:
        if _are_lineages(texts):
            return list(map(_lineage, texts)), texts is data.parts
    raise InputError(
        f"{option('rank')} needs a taxonomy, and {data.table.source} has none: a column of "
        "lineages such as 'k__Bacteria; p__Firmicutes', a column for each rank, or features so "
        "named."
    )


def _holds_every_rank(lineages: list[Lineage], values: Floats) -> bool:
    """Whether a taxon's row is the sum of those under it, as in MetaPhlAn's and Kraken's tables."""
    places = {lineage: j for j, lineage in enumerate(lineages)}
    children = defaultdict(list)
    for j, lineage in enumerate(lineages):
        above = (lineage[:level] for level in range(len(lineage) - 1, 0, -1))
        if (parent := next((own for own in above if own in places), None)) and lineage[-1]:
            children[places[parent]].append(j)
    covered = [
        not (values[:, members].sum(axis=1) > 1.02 * values[:, parent] + 0.05).any()
        for parent, members in children.items()
    ]
    # In a table of one rank too, the reads that have no genus can outnumber a family's genera.
    top = min(map(len, places))
    below_top = sum(len(lineage) > top and bool(lineage[-1]) for lineage in lineages)
    have_parents = sum(map(len, children.values())) >= 0.9 * below_top
    return have_parents and sum(covered) > 0.9 * len(covered)


def _names(taxa: list[Lineage]) -> list[str]:
    """Each by its own name, or by the lowest that is known; with more where two would be alike."""

    def name(taxon: Lineage, ranks: int) -> str:
        known = [own for own in taxon if own][-ranks:]
        return " ".join(known if taxon[-1] else ["unassigned", *known])

    names = [name(taxon, 1) for taxon in taxa]
    for ranks in range(2, len(RANKS) + 1):
        counts = Counter(names)
        names = [
            name(t, ranks) if counts[own] > 1 else own for t, own in zip(taxa, names, strict=True)
        ]
    return names


def levels_if_nested(data: Dataset) -> Ints | None:
    """Each feature's rank, if they are named by their lineages and the table has every rank."""
    if not _are_lineages(data.parts):
        return None
    lineages = list(map(_lineage, data.parts))
    if not _holds_every_rank(lineages, np.nan_to_num(data.values)):
        return None
    return np.array([len(lineage) - 1 for lineage in lineages])


def _take_level(data: Dataset, rank: str, levels: Ints) -> None:
    kept, before = levels == LEVELS[rank.lower()], counted(len(levels), "feature")
    if not kept.any():
        known = listing(RANKS[j] for j in np.unique(levels[levels >= 0]))
        raise InputError(f"The taxonomy of {data.table.source} has no {rank}. It has {known}.")
    data.keep_parts(kept)
    data.account.append(f"Took the {kept.sum():,} of {before} at the rank of {rank}.")


def to_rank(data: Dataset, rank: str, stated_levels: Ints | None = None) -> None:
    """Sum the features within each taxon of this rank; or if the table has every rank, take its."""
    check_choice("The rank", str(rank).lower(), LEVELS)
    if stated_levels is not None:
        _take_level(data, rank, stated_levels)
        return
    if data.below.any():
        raise InputError(f"{option('rank')} cannot be used with non-detects.")
    (lineages, are_names), level = _lineages(data), LEVELS[rank.lower()]
    present = sorted({j for lineage in lineages for j, name in enumerate(lineage) if name})
    if level not in present:
        known = listing(RANKS[j] for j in present if j < len(RANKS)) or "no rank"
        raise InputError(f"The taxonomy of {data.table.source} has no {rank}. It has {known}.")
    nested = are_names and _holds_every_rank(lineages, data.values)
    members: dict[Lineage, list[int]] = defaultdict(list)
    for j, lineage in enumerate(lineages):
        if not nested or len(lineage) == level + 1:
            members[_down_to(lineage, level)].append(j)
    taxa, before = list(members), len(data.parts)
    sums = np.transpose([data.values[:, own].sum(axis=1) for own in members.values()])
    data.keep_parts(np.isin(range(before), [own[0] for own in members.values()]))
    data.values, data.parts = sums, _names(taxa)
    data.annotations = {"taxonomy": np.array(["; ".join(filter(None, t)) for t in taxa], object)}
    if nested:
        done = f"Took the {len(taxa):,} of {counted(before, 'feature')} at the rank of {rank}"
    else:
        done = f"Summed {counted(before, 'feature')} into {len(taxa):,}, at the rank of {rank}"
    data.account.append(f"{done}.")
