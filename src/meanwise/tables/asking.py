"""The questions that are put where a table does not show which columns are its parts."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import listing
from meanwise.base.remedies import Question, Remedy
from meanwise.base.voice import option
from meanwise.tables import sums
from meanwise.tables.families import Families, families
from meanwise.tables.parsing.rowkinds import describes_a_sample
from meanwise.tables.rearranging import free_name
from meanwise.tables.reshaping.occasions import UNMARKED
from meanwise.tables.table import Table, column_names

_NO_PART = re.compile(
    r"(ph|eh|ec|tds|temp\w*|lat(itude)?|lon(g(itude)?)?|east(ing)?|north(ing)?|elev\w*|date|"
    r"duration|mass|wear|iraw|raw|cps)([ _.(\[].*)?|.* (iraw|raw|cps)",
    re.IGNORECASE,
)


def as_typed(table: Table, columns: Sequence[int]) -> str:
    """As they are given to an option, with a range for each long run."""
    names, words = column_names(table), []
    for _, pairs in groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
        run = [j for _, j in pairs]
        if len(run) > 2:
            words.append(f"{names.typed(run[0])}..{names.typed(run[-1])}")
        else:
            words += map(names.typed, run)
    return ",".join(words)


def taking(table: Table, columns: Sequence[int]) -> Remedy:
    """These columns as the parts."""
    shown = listing((table.columns[j] for j in columns), 6)
    return Remedy(f"take {shown}", {"parts": as_typed(table, columns)})


def as_occasions(table: Table, found: Families) -> Remedy:
    """The sets in rows, as occasions of each subject."""
    subject = free_name(table, "row") if table._id is None else table.columns[table._id]
    options = {
        "occasions": ",".join(found.markers),
        "by": [free_name(table, "occasion") if "occasion" in table.columns else "occasion"],
    }
    action = f"compare the groups over {listing((word or UNMARKED for word in found.words), 4)}"
    return Remedy(action, options | {"subject": subject, "parts": None})


def closed_sets(names: Sequence[str], values: Floats) -> list[list[int]]:
    """The columns as sets that each have a constant sum; or as one set, if they are not so."""
    for found in families(names):
        covers = sum(map(len, found.sets)) == len(names)
        if covers and all(sums.is_closed(values[:, own]) for own in found.sets):
            return found.sets
    return sums.closed_runs(values)


def occasions_among(table: Table, sets: Sequence[Sequence[int]]) -> list[Remedy]:
    """If these sets of columns differ only by a marker."""
    columns = [j for own in sets for j in own]
    return [
        as_occasions(table, found)
        for found in families([table.columns[j] for j in columns])
        if [[columns[k] for k in own] for own in found.sets] == sets and not found.are_units
    ][:1]


def which_set(table: Table, sets: Sequence[Sequence[int]], totals: Sequence[float]) -> Question:
    """Where some sets of columns have a constant sum, and none is plainly the one."""
    each = (
        f"{listing((table.columns[j] for j in own), 12)} sum to {float(f'{total:.3g}'):,.10g}"
        for own, total in zip(sets[:6], totals, strict=False)
    )
    return Question(
        f"Which columns of {table.source} are the parts? {'; and '.join(each)}. Name one set with "
        f"{option('parts')}.",
        [*occasions_among(table, sets), *(taking(table, own) for own in sets[:3])],
    )


def _hidden_sets(values: Floats) -> list[list[int]]:
    """One set among other columns and subtotals; and the same with each subtotal in it."""
    subtotals = sums.subtotals(values)
    plain = np.array([j for j in range(values.shape[1]) if j not in subtotals], int)
    found = plain[sums.scattered_set(values[:, plain]) or sums.constant_sum(values[:, plain])[0]]
    whole = set(found.tolist())
    coarser = [whole - {*own} | {j} for j, own in subtotals.items() if {*own} < whole]
    return [sorted(own) for own in (whole, *coarser) if own]


def _likely_sets(names: Sequence[str], values: Floats) -> list[list[int]]:
    """By their names and values: each family, or else the longest run that could be parts."""
    is_filled = np.isnan(values).mean(axis=0) < 0.5
    is_code = np.isin(np.nan_to_num(values), range(3)).mean(axis=0) == 1
    could_be = [
        is_filled[j] and not (is_code[j] or describes_a_sample(name) or _NO_PART.fullmatch(name))
        for j, name in enumerate(names)
    ]
    likely = [j for j, own in enumerate(could_be) if own]
    for found in families([names[j] for j in likely]):
        if found.are_occasions or found.are_units:
            return [[likely[k] for k in own] for own in found.sets]
    runs = [list(run) for own, run in groupby(range(len(names)), could_be.__getitem__) if own]
    longest = max(runs, key=len, default=[])
    if len(likely) < 2:
        return []
    if 2 * len(longest) > len(likely):
        return [longest]
    return [longest, likely] if len(longest) > 2 else [likely]


def which_parts(
    table: Table, numeric: Sequence[int], columns: Sequence[int], values: Floats
) -> Question:
    """Of the `numeric` columns, the `columns` vary and are no totals, and have these `values`."""
    sets = _hidden_sets(values) if 1 < len(columns) <= sums.MOST_COLUMNS else []
    if sets:
        totals = [float(np.nanmedian(values[:, own].sum(axis=1))) for own in sets]
        return which_set(table, [[columns[k] for k in own] for own in sets], totals)
    sets = [
        [columns[k] for k in own]
        for own in _likely_sets([table.columns[j] for j in columns], values)
    ]
    in_order = dict.fromkeys([*(j for own in sets for j in own), *numeric])
    listed = listing((repr(table.columns[j]) for j in in_order), 12) or "none"
    remedies = [*occasions_among(table, sets), *(taking(table, own) for own in sets[:3])]
    if numeric and not sets:
        remedies = [Remedy("compare plain means", {"geometry": "real"})]
    return Question(
        f"Which columns of {table.source} are the parts? No set of them sums to a constant. "
        f"The numeric ones are: {listed}. Name them with {option('parts', 'A,B,C')} or "
        f"{option('parts', 'FIRST..LAST')}.",
        remedies,
    )
