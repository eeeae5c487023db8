"""Noticing a table that has a row for each result, and not for each sample."""

import re
from collections.abc import Sequence

import numpy as np

from meanwise.base.errors import listing
from meanwise.base.notes.tables import LooksLong
from meanwise.base.remedies import Question, Remedy
from meanwise.base.voice import option
from meanwise.prepare.dataset import Dataset
from meanwise.tables.asides import descriptive_columns
from meanwise.tables.guessing import numeric_columns
from meanwise.tables.parsing.cells import TEXT
from meanwise.tables.parsing.rowkinds import names_a_unit
from meanwise.tables.units import split_unit

_OF_NAMES = re.compile(
    r"characteristic|analyte|param|variable|element|compound|chemical|determinand|constituent|"
    r"oxide|tax(on|a)|species|genus|gene|feature|otu|asv|activity|behaviou?r|cell.?type|^(name|key)$",
    re.IGNORECASE,
)
_OF_VALUES = re.compile(
    r"(result|measure(ment)?|mean)?[ _.]?(measure)?(value|result)s?|conc(entration)?|amount|"
    r"(rel\w*[ _.])?abundance|counts?|reads|minutes|duration|expression",
    re.IGNORECASE,
)
_MOST_COLUMNS = 100
_MOST_NUMBERS = 3  # A value, a limit and an error.


def _label_columns(data: Dataset) -> dict[int, list[str]]:
    """The unused columns whose text repeats, with their levels; those named like names first."""
    table = data.table
    if len(table.columns) > _MOST_COLUMNS or table._readings.names_from is not None:
        return {}
    skipped, found = {*data.used, *descriptive_columns(table, range(len(table.columns)))}, {}
    for j, name in enumerate(table.columns):
        if j not in skipped and (names_a_unit(name) or (table._codes[:, j] == TEXT).any()):
            levels = list(dict.fromkeys(np.array(table._texts(j), object)[data.rows]))
            if 1 < len(levels) <= len(data.rows) / 2:
                found[j] = levels
    return dict(
        sorted(
            found.items(), key=lambda own: (not _is_of_names(table.columns[own[0]]), len(own[1]))
        )
    )


def _is_of_names(name: str) -> bool:
    return _OF_NAMES.search(name) is not None and not re.search(r"(?i)ident|date|time$", name)


def _value_columns(data: Dataset, columns: Sequence[int]) -> list[int]:
    table = data.table
    return [
        j for j in columns[:_MOST_COLUMNS] if _OF_VALUES.fullmatch(split_unit(table.columns[j])[0])
    ]


def _widening(data: Dataset, names: int, value: int) -> Remedy:
    table = data.table
    options = {"names_from": table.columns[names], "values_from": table.columns[value]}
    return Remedy(f"make a column of each '{table.columns[names]}'", options | {"parts": None})


def ask_if_long(data: Dataset, parts: Sequence[int], among_any: bool = False) -> None:
    """Results must not be pooled, where columns are named as the values and as their names."""
    table, values = data.table, _value_columns(data, parts)
    if len(values) != 1:
        return
    if not (among_any or len(parts) <= _MOST_NUMBERS or _is_plain_value(table.columns[values[0]])):
        return
    if any(_is_of_names(table.columns[j]) for j in data.used):
        return
    names, levels = next(iter(_label_columns(data).items()), (None, []))
    if names is None or not _is_of_names(table.columns[names]):
        return
    note = LooksLong(table.columns[names], table.columns[values[0]], listing(levels, 3))
    if data.spec.parts is not None:
        data.notes.append(note)
        return
    one = dict(data.spec.where or {}) | {note.names: levels[0]}
    alone = {"where": one, "parts": note.values, "geometry": "real"}
    raise Question(
        f"{table.source} looks like a long table: '{note.values}' holds results of {note.levels}, "
        f"as '{note.names}' says. Name those columns with {option('names_from')} and "
        f"{option('values_from')}.",
        [_widening(data, names, values[0]), Remedy(f"compare {levels[0]} alone", alone)],
    )


def _is_plain_value(name: str) -> bool:
    return re.search("(?i)value|result", name) is not None


def long_readings(data: Dataset) -> list[Remedy]:
    """For a table with too few numbers for a composition: its values by name, or its counts."""
    table, labels = data.table, _label_columns(data)
    numeric = numeric_columns(table, data.used)[0]
    ids = [j for j in labels if names_a_unit(table.columns[j])]
    names = [j for j in labels if j not in ids][:2]
    if len(numeric) == 1:
        return [_widening(data, j, numeric[0]) for j in names]
    if numeric and not any(_is_of_names(table.columns[j]) for j in names):
        return []
    return [
        Remedy(
            f"count the rows of each '{table.columns[j]}' in each '{table.columns[k]}'",
            {"names_from": table.columns[j], "id_column": table.columns[k]},
        )
        for j in names[:1]
        for k in ids[:2]
    ]
