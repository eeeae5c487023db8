"""Choosing the columns that are the parts."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.notes.tables import NoCounterpart, UncertaintiesAmongParts
from meanwise.base.remedies import Question, Remedy
from meanwise.base.voice import option
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.long_tables import ask_if_long, long_readings
from meanwise.prepare.remedies import excluding, exclusions
from meanwise.tables.annotations import without_decoys
from meanwise.tables.asides import range_without_asides, uncertainty_columns
from meanwise.tables.guessing import guess_parts, numeric_columns
from meanwise.tables.names import AmbiguousNameError, Names
from meanwise.tables.table import column_names


def choose_columns(data: Dataset, merges: dict[str, list[int]]) -> list[int]:
    """Those that are named, or else guessed; less any excluded; and the members of the merges."""
    table, spec = data.table, data.spec
    excluded = exclusions(data)[0]
    if spec.parts is not None:
        chosen = _named(data, spec.parts, list(merges), excluded)
    else:
        kept, notes = without_decoys(table, np.array(table._span))
        decoys = np.setdiff1d(table._span, kept, assume_unique=True).tolist()
        data.notes += notes
        find = _guessed if data.geometry.compositional else _every
        chosen = find(data, [*data.used, *decoys], excluded)
    members = [j for own in merges.values() for j in own]
    if excluded:
        left_out = set(excluded)
        chosen = [j for j in chosen if j not in left_out]
        if both := left_out & set(members):
            raise InputError(f"'{table.columns[min(both)]}' is excluded, but is in a merge too.")
    if errors := uncertainty_columns(table, chosen):
        names = [table.columns[j] for j in errors]
        if spec.parts is None or data.geometry.compositional:
            data.notes.append(UncertaintiesAmongParts(tuple(names), excluding(data, errors)))
    chosen = list(dict.fromkeys([*chosen, *members]))
    if clash := set(chosen) & set(data.used):
        raise InputError(
            f"'{table.columns[min(clash)]}' is among the parts, but has another role too."
        )
    if not chosen:
        raise Question(
            f"{table.source} has no column of numbers to analyse. Check {option('parts')} and "
            f"{option('transpose', True)}.",
            long_readings(data),
        )
    ask_if_long(data, chosen)
    return chosen


def _named(data: Dataset, parts: Any, merges: Sequence[str], excluded: Sequence[int]) -> list[int]:
    table, width = data.table, len(data.table.columns)
    new = [name for name in merges if name not in table.columns]

    def parts_in(span: list[int]) -> list[int]:
        kept, account = range_without_asides(table, [j for j in span if j < width])
        data.account += account
        return kept

    names = column_names(table, of_numbers=True)
    indexes = None if new else table._name_indexes
    names = Names([*names.names, *new], "column", table.source, names.likely, excluded, indexes)
    try:
        return [j for j in names.find_all(parts, True, parts_in) if j < width]
    except AmbiguousNameError as error:
        raise Question(str(error), each_alone(data, error.places)) from None


def each_alone(data: Dataset, namesakes: Sequence[int]) -> list[Remedy]:
    """For each of the columns of one name, the options that leave out the others."""
    return [
        Remedy(
            f"use the '{data.table.columns[j]}' in column {j + 1}",
            {"exclude": excluding(data, [k for k in namesakes if k != j])},
        )
        for j in namesakes[:3]
    ]


def _every(data: Dataset, used: Sequence[int], excluded: Sequence[int]) -> list[int]:
    chosen, account = numeric_columns(data.table, [*used, *excluded])
    data.account += account
    return chosen


def _guessed(data: Dataset, used: Sequence[int], excluded: Sequence[int]) -> list[int]:
    """An excluded column may be one without which the rest have no constant sum."""
    attempts = [[*used, *excluded], used] if excluded else [used]
    questions = []
    for skipped in attempts:
        try:
            chosen, account, notes = guess_parts(data.table, skipped, or_all_counts=data.by_column)
        except Question as question:
            questions.append(question)
            continue
        data.account += account
        data.notes += notes
        return chosen
    ask_if_long(data, numeric_columns(data.table, attempts[0])[0], among_any=True)
    doubts = (str(note) for note in data.notes if isinstance(note, NoCounterpart))
    raise Question(
        " ".join([*doubts, questions[0].cause]), [*long_readings(data), *questions[0].remedies]
    ) from None
