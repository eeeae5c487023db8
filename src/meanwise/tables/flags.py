"""Columns of flags, which say that the value beside them is below a limit, or above one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes.tables import UnknownFlags
from meanwise.tables.companions import column_described
from meanwise.tables.parsing import cells as c
from meanwise.tables.rearranging import noted
from meanwise.tables.table import Table

OF_FLAGS = re.compile(
    r"flags?|qual(?:ifiers?|(?![a-z]))|remarks?|rmk|detection.?(?:condition|status)|bdl|"
    r"censor(?:ed|ing)?|(?:non.?)?detect(?:ed|s|ion)?|operator|prefix|\bsign\b|less.?than",
    re.IGNORECASE,
)
_MAY_BE_OF_FLAGS = re.compile("status|condition|comment|note", re.IGNORECASE)
_LIMIT = r"(limit|detect|quanti|report|lo[dq]|dl)"
_SPELT_OUT = re.compile(rf"(not|non|un).?detect.*|.*below.*{_LIMIT}.*|<.*", re.IGNORECASE)
_BELOW = re.compile(rf"{_SPELT_OUT.pattern}|below|less.?than.*|lt|u|uj|n\.?d\.?", re.IGNORECASE)
_ABOVE = re.compile(rf".*above.*{_LIMIT}.*|above|greater.?than.*|>.*|gt", re.IGNORECASE)
_MEASURED = re.compile(r"|=|-|j|e|ok|na|none|detect(ed)?|estimated?|quantified", re.IGNORECASE)
_TRUE, _FALSE = ("1", "y", "yes", "t", "true"), ("0", "n", "no", "f", "false")
_TRUE_IS_BELOW = re.compile(
    r"non.?detect|not.?detect|censor|below|bdl|less|<|\bnd\b", re.IGNORECASE
)
_MOST_COLUMNS = 1000  # A wider table is of features, with flags at most among its first columns.


def _state(name: str, flag: str) -> int | None:
    """What a flag says of the value, given its column's name. None if it is not known."""
    if flag.lower() in _TRUE + _FALSE:
        if _TRUE_IS_BELOW.search(name):
            return c.BELOW if flag.lower() in _TRUE else c.NUMBER
        if "detect" in name.lower():
            return c.NUMBER if flag.lower() in _TRUE else c.BELOW
    if _BELOW.fullmatch(flag[:80]) or c.parse(flag)[1] == c.BELOW:
        return c.BELOW
    if _ABOVE.fullmatch(flag[:80]):
        return c.ABOVE
    return c.NUMBER if _MEASURED.fullmatch(flag) else None


def flagged_states(table: Table, j: int) -> Ints:
    """For each row: `BELOW`, `ABOVE`, or else `NUMBER`."""
    labels = table._texts(j)
    states = {flag: _state(table.columns[j], flag) or c.NUMBER for flag in set(labels)}
    return np.fromiter(map(states.__getitem__, labels), np.uint8, len(labels))


def may_hold_flags(table: Table, j: int) -> bool:
    """Whether a column has no number but 0 and 1."""
    numbers = table._numbers[:, j]
    return not (np.isfinite(numbers) & (numbers != 0) & (numbers != 1)).any()


def flag_columns(table: Table) -> list[int]:
    """Those that flag some value: by a bare <; or under a fitting name, in any known way."""
    found, codes = [], table._codes
    for j, name in enumerate(table.columns[:_MOST_COLUMNS]):
        if OF_FLAGS.search(name.replace("_", " ")):
            flags = may_hold_flags(table, j) and bool(flagged_states(table, j).any())
        elif codes[0, j] == c.NUMBER or not may_hold_flags(table, j):
            continue
        elif _MAY_BE_OF_FLAGS.search(name):
            flags = any(_SPELT_OUT.fullmatch(label[:80]) for label in set(table._texts(j)))
        else:
            flags = (codes[:, j] == c.BELOW).any() and "<" in table._texts(j)
        if flags:
            found.append(j)
    return found


def column_flagged(table: Table, j: int) -> int | None:
    """By its name; or else the neighbour whose flagged cells are blank, or low."""
    if (named := column_described(table, j, OF_FLAGS)) is not None:
        return named
    below = flagged_states(table, j) == c.BELOW

    def share_low(k: int) -> float:
        values = table._column(k)
        return float((~(values[below] > np.nanmedian(values))).sum() / max(1, below.sum()))

    near = (k for k in (j - 1, j + 1) if 0 <= k < len(table.columns) and k != table._id)
    return max(
        (k for k in near if (table._codes[:, k] == c.NUMBER).any()), key=share_low, default=None
    )


def with_flags(table: Table, pairs: Sequence[tuple[int, int | None]]) -> Table:
    """With each column of flags applied to its column of values. A flagged number is the limit."""
    for j, value in pairs:
        name = table.columns[j]
        if value is None or value == j:
            raise InputError(
                f"In {table.source}, no column of numbers goes with the flags in '{name}'."
            )
        states, codes = flagged_states(table, j), table._codes.copy()
        can_be_flagged = np.isin(codes[:, value], (c.NUMBER, c.MISSING, c.NOT_DETECTED, c.NAN))
        codes[can_be_flagged & (states == c.BELOW), value] = c.BELOW
        codes[(codes[:, value] == c.NUMBER) & (states == c.ABOVE), value] = c.ABOVE
        count = counted((states == c.BELOW).sum(), "non-detect")
        note = f"'{name}' flags {count} in '{table.columns[value]}'."
        table = noted(replace(table, _codes=codes), note)
        if unknown := [own for own in dict.fromkeys(table._texts(j)) if _state(name, own) is None]:
            caution = UnknownFlags(name, listing(map(repr, unknown), 5))
            table = replace(table, _cautions=(*table._cautions, caution))
    return table
