"""Long tables whose results add up: the episodes of a diary, or the counts of a taxon's members."""

import re
from collections.abc import Mapping
from itertools import combinations

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.tables.parsing.rowkinds import names_a_unit
from meanwise.tables.reshaping.samples import Key
from meanwise.tables.table import Table

_OF_TIME = re.compile(r"\b(min(ute)?s?|hours?|hrs?|sec(ond)?s?|dur(ation)?|time)\b", re.IGNORECASE)
_OF_COUNTS = re.compile(r"\b(counts?|reads|abundance|n)\b", re.IGNORECASE)
_OF_OCCASIONS = re.compile(r"(diary.?)?(day|date)|wave|visit|occasion|time.?point", re.IGNORECASE)
_DAYS = np.array([24, 168, 1440, 10080, 86400])  # In hours, minutes or seconds; and weeks.
_MOST_COLUMNS = 8


def are_durations(table: Table, value: int) -> bool:
    """By the column's name, or its unit."""
    return (
        _OF_TIME.search(f"{table.columns[value]} {table.units[value]}".replace("_", " "))
        is not None
    )


def add_up(table: Table, value: int) -> bool:
    """As durations and counts do, and concentrations do not."""
    name = table.columns[value].replace("_", " ")
    return are_durations(table, value) or _OF_COUNTS.search(name) is not None


def make_whole_days(key: Key, values: Floats) -> bool:
    """Whether four samples in five sum to one day, or to one week."""
    totals = np.bincount(key.samples, np.nan_to_num(values))
    return (
        len(totals) > 2 and (np.abs(totals[:, None] / _DAYS - 1) < 0.01).mean(axis=0).max() >= 0.8
    )


def key_of_whole_days(key: Key, candidates: Mapping[int, Ints], values: Floats) -> Key | None:
    """With the fewest further columns that make each sample a day."""
    steady = sorted(candidates, key=lambda j: np.count_nonzero(np.diff(candidates[j])))
    varying = [j for j in steady if np.ptp(candidates[j]) and j not in key.columns][:_MOST_COLUMNS]
    for size in range(4):
        for columns in combinations([j for j in candidates if j in varying], size):
            wider = Key.of([*key.columns, *columns], candidates, key.names)
            if make_whole_days(wider, values):
                return wider
    return None


def key_by_names(table: Table, candidates: Mapping[int, Ints], names: Ints) -> Key:
    """The columns that are named as IDs and repeat, with any that are named as occasions."""
    repeating = [j for j, codes in candidates.items() if 1 < codes.max() <= len(codes) / 2]
    ids = [j for j in repeating if names_a_unit(table.columns[j])]
    of_samples = [
        j for j in ids if len(np.unique(candidates[j] * len(names) + names)) > candidates[j].max()
    ]
    occasions = [j for j in repeating if _OF_OCCASIONS.fullmatch(table.columns[j])]
    return Key.of([*of_samples, *occasions] if of_samples else [], candidates, names)
