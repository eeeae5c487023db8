"""Which columns to analyse when the user has not said."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import listing
from meanwise.base.notes import Note
from meanwise.base.notes.data import PartsGuessedRoughly
from meanwise.base.notes.tables import AnotherComposition, CountsLeftOut
from meanwise.base.remedies import Question
from meanwise.tables.asides import descriptive_columns, uncertainty_columns
from meanwise.tables.asking import as_typed, closed_sets, which_parts, which_set
from meanwise.tables.extracting import refuse_uncomputed
from meanwise.tables.families import families
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.rowkinds import describes_a_sample, is_id_name, names_a_unit
from meanwise.tables.sums import EXACT, MOST_COLUMNS, constant_sum, is_closed
from meanwise.tables.table import Table
from meanwise.tables.units import common_unit

_TOTAL = re.compile(r"(grand.)?(total|sum|summe)\b", re.IGNORECASE)
LEADING_FEATURES = 10  # Rows such as age stand at the top of a table with samples in columns.
_OF_A_KINGDOM = re.compile(r"(sk|k|d)__", re.IGNORECASE)
_OF_A_TAXON = re.compile(r"un(assigned|classified|identified|cultured)|others?$|.*(__|;|\|)", re.I)


def numeric_columns(table: Table, used: Collection[int]) -> tuple[list[int], list[str]]:
    """The columns of numbers, or the features; and a note on those passed over.

    A column that is mostly numbers counts, so that its stray text is reported and not hidden.
    """
    span = table._span
    codes = table._codes[:, span.start : span.stop]
    text, numbers = (codes == c.TEXT).sum(axis=0), (codes == c.NUMBER).sum(axis=0)
    numeric = (text == 0) | (numbers > text)
    if table._features is None:
        numeric[
            [j for j, name in enumerate(table.columns[: min(50, span.stop)]) if is_id_name(name)]
        ] = False
    skipped = {*used, table._id, *descriptive_columns(table, span)}
    chosen = [j for j in (np.flatnonzero(numeric) + span.start).tolist() if j not in skipped]
    others = sorted(set(span) - set(chosen) - set(used))
    names = listing(repr(table.columns[j]) for j in others)
    return chosen, [f"Not analysed, being text or an ID: {names}."] if others else []


def _whole_columns(values: Floats) -> Flags:
    return (np.isnan(values) | ((values >= 0) & (values == np.round(values)))).all(axis=0)


def _counts_with_prefix(names: Sequence[str], whole: Flags) -> list[int]:
    families = defaultdict(list)
    for j, name in enumerate(names):
        if prefix := re.match(r"[^\W\d_]+(?=_|[ .\-]?\d)", name):
            families[prefix[0].casefold()].append(j)
    sizes = sorted(
        (family for family in families.values() if whole[family].all()), key=len, reverse=True
    )
    if not sizes or len(sizes[0]) == 1:
        return []
    if len(sizes) > 1 and len(sizes[1]) > 1 and len(sizes[0]) <= 2 * len(sizes[1]):
        return []
    # Two species of one genus among many other counts are not the whole table.
    numbered = all(re.fullmatch(r"[^\W\d]+[ .\-]?\d+", names[j]) for j in sizes[0])
    return sizes[0] if numbered or len(sizes[0]) > 0.75 * whole.sum() else []


def totals_among(names: Iterable[str]) -> Flags:
    """Which are named as a sum of the others."""
    return np.array([_TOTAL.match(name) is not None for name in names], bool)


def share_a_prefix(names: Sequence[str]) -> bool:
    """As otu1, otu2 and otu3 do."""
    return len(_counts_with_prefix(names, np.ones(len(names), bool))) == len(names)


def are_all_alike(names: Any) -> bool:
    """Whether no name stands out: as one of a family, as a total, or as a fact about the sample."""
    family = _counts_with_prefix(names, np.ones(len(names), bool))
    return not (family or totals_among(names).any() or any(map(describes_a_sample, names)))


def guess_parts(
    table: Table, used: Collection[int], or_all_counts: bool = False
) -> tuple[list[int], list[str], list[Note]]:
    """The parts of the composition in a table, why they were taken, and any caution.

    Where nothing else tells, a scan takes every column if they are all whole numbers, and none is
    named as a fact about the sample.
    """
    numeric, passed_over = numeric_columns(table, used)
    totals = totals_among(table.columns[j] for j in numeric)
    if table._readings.names_from is not None:  # Total Nitrogen is an analyte like any other.
        totals &= [_TOTAL.fullmatch(table.columns[j]) is not None for j in numeric]
    asides = {"uncertainties": uncertainty_columns(table, numeric)}
    if table._features is not None and table._readings.names_from is None:
        first = numeric[:LEADING_FEATURES]
        asides["facts about the samples"] = [
            j for j in first if describes_a_sample(table.columns[j])
        ]
    notes = [_not_analysed(table, own, why) for why, own in asides.items() if own]
    unlikely = set().union(*asides.values())
    likely = [j for j in compress(numeric, ~totals) if j not in unlikely]
    if table._features is not None:
        aside = listing(repr(table.columns[j]) for j in compress(numeric, totals))
        taken = f"Took every feature but {aside}" if aside else "Took every feature"
        return likely, [f"{taken} as a part.", *passed_over, *notes], []
    if table._of_occasions:
        likely = [j for j in likely if table.columns[j] in table._of_occasions]
    refuse_uncomputed(table, np.arange(len(table)), likely)
    columns, values = _varying(table, likely)
    names, whole = [table.columns[j] for j in columns], _whole_columns(values)
    values *= common_unit(names, [table.units[j] for j in columns], False)[0]
    found, misfit, why = _plain_parts(table, columns, values, whole)
    others = sorted({*numeric} - {*columns, *unlikely})
    all_counts = or_all_counts and len(names) > 1 and not any(map(describes_a_sample, names))
    if not found and all_counts and whole.all():
        notes += (
            [_not_analysed(table, others, "a total or the same in every row")] if others else []
        )
        return (
            columns,
            ["Took the columns of whole numbers as the parts.", *passed_over, *notes],
            [],
        )
    if not found:
        raise which_parts(table, numeric, columns, values)
    chosen, parts = [columns[k] for k in found], tuple(names[k] for k in found)
    cautions = list(_on_the_rest(table, columns, values, found, is_exact=misfit <= 1e-9))
    if inside := [j for j in others if chosen[0] < j < chosen[-1]]:
        notes.append(_not_analysed(table, inside, "a total, blank or the same in every row"))
    if EXACT <= misfit < np.inf:
        return chosen, notes, [PartsGuessedRoughly(parts), *cautions]
    return chosen, [f"Took {listing(parts)} as the parts: {why}.", *notes], cautions


def _not_analysed(table: Table, columns: Sequence[int], why: str) -> str:
    return f"Not analysed, being {why}: {listing(repr(table.columns[j]) for j in columns)}."


def _plain_parts(
    table: Table, columns: Sequence[int], values: Floats, whole: Flags
) -> tuple[list[int], float, str]:
    """Their places among the columns, if any; the misfit of their sum; and the reason."""
    names = [table.columns[j] for j in columns]
    lineages = [k for k, name in enumerate(names) if _OF_A_KINGDOM.match(name)]
    known = {names[k] for k in lineages}
    parents = (re.fullmatch(r"(.+)[;|.][a-zA-Z]__[^;|]+", names[k]) for k in lineages)
    if any(own[1] in known for own in parents if own):
        return lineages, np.inf, "they are the taxa of one taxonomy"
    for own in families(names):
        if own.are_occasions and all(is_closed(values[:, places]) for places in own.sets):
            raise _which_of(table, columns, values, own.sets)
    found, misfit = constant_sum(values)
    if not found:
        return _with_other_taxa(names, whole), misfit, "they are counts whose names share a prefix"
    # Two sets that each have a constant sum have one together.
    sets = closed_sets([names[k] for k in found], values[:, found]) if len(found) <= 400 else []
    if len(sets) > 1:
        raise _which_of(table, columns, values, [[found[k] for k in own] for own in sets])
    return found, misfit, "they sum to a constant"


def _which_of(
    table: Table, columns: Sequence[int], values: Floats, sets: Sequence[list[int]]
) -> Question:
    totals = [float(np.nanmedian(values[:, own].sum(axis=1))) for own in sets]
    return which_set(table, [[columns[k] for k in own] for own in sets], totals)


def _varying(table: Table, numeric: Sequence[int]) -> tuple[list[int], Floats]:
    """The columns that vary or are all zero, with their values. A non-detect counts as 0."""
    below = np.isin(table._codes[:, numeric], (c.BELOW, c.NOT_DETECTED))
    if table._readings.blank in ("below", "zero"):
        below |= table._marks[:, numeric] & c.BLANK > 0
    values = np.where(below, 0, table.values[:, numeric])
    values[np.isin(values, table._missing_numbers)] = np.nan
    values[values < 0] = np.nan
    seen = ~np.isnan(values)
    low = np.where(seen, values, np.inf).min(axis=0)
    high = np.where(seen, values, -np.inf).max(axis=0)
    kept = (high > low) | (high == 0)
    return list(compress(numeric, kept)), values[:, kept]


def _with_other_taxa(names: Sequence[str], whole: Flags) -> list[int]:
    """A family of counts; and the counts that lie among them, or are named as taxa are."""
    family = _counts_with_prefix(names, whole)
    family = family or [
        k for k, name in enumerate(names) if whole[k] and "__" in name and ";" in name
    ]
    if len(family) < 2:
        return []
    others = (
        k
        for k in np.flatnonzero(whole).tolist()
        if family[0] < k < family[-1] or _OF_A_TAXON.match(names[k])
    )
    members = set(family)
    return sorted(
        members | {k for k in others if k not in members and not describes_a_sample(names[k])}
    )


def _on_the_rest(
    table: Table, columns: Sequence[int], values: Floats, found: Sequence[int], is_exact: bool
) -> Iterator[Note]:
    """Cautions where the columns that were not taken are another composition, or more counts."""
    rest = np.setdiff1d(range(len(columns)), found)
    if 1 < len(rest) <= MOST_COLUMNS:
        second = rest[constant_sum(values[:, rest])[0]]
        if is_closed(values[:, second]):
            others = [columns[k] for k in second]
            yield AnotherComposition(
                tuple(table.columns[j] for j in others), as_typed(table, others)
            )
            return
    if is_exact or not _whole_columns(values[:, found]).all() or is_closed(values[:, found]):
        return
    counts = [columns[k] for k in rest if _is_like_counts(table.columns[columns[k]], values[:, k])]
    if counts:
        every = sorted([*counts, *(columns[k] for k in found)])
        yield CountsLeftOut(tuple(table.columns[j] for j in counts), as_typed(table, every))


def _is_like_counts(name: str, values: Floats) -> bool:
    """Counts vary at least as Poisson's do, and numbers that label the rows run without gaps."""
    values = values[~np.isnan(values)]
    if describes_a_sample(name) or names_a_unit(name) or (values % 1).any() or values.max() < 2:
        return False
    is_numbering = (
        values.min() <= 1 and len(np.unique(values)) > np.ptp(values) and np.ptp(values) > 9
    )
    return bool(values.var() > 0.7 * values.mean() and not is_numbering)
