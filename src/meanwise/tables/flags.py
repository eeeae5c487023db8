"""Columns of flags, which say that the value beside them is below a limit, or above one."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes.tables import UnknownFlags
from meanwise.tables.companions import column_described
from meanwise.tables.names import numbered
from meanwise.tables.parsing import cells as c
from meanwise.tables.rearranging import noted
from meanwise.tables.table import Table

OF_FLAGS = re.compile(
    r"flags?|qualifiers?|remarks?|rmk|detection.?(?:condition|status)|censor(?:ed|ing)?|bdl|"
    r"(?:non.?)?detect(?:ed|s|ion)?|operator|prefix|less.?than|status|\b(?:q|qual|cens?|nd|sign)\b",
    re.IGNORECASE,
)
_OF_ANY_RESULT = re.compile(
    r"lab|result|measure|value|code|text|cd|is|data|qa|qc|final|interpreted|validat\w+|[\W\d_]",
    re.I,
)
_OF_QUALIFIERS = re.compile("flag|qualifier", re.IGNORECASE)
_OF_COMMENTS = re.compile(r"(condition|comment|note)s?", re.IGNORECASE)
_LIMIT = r"(the )?(\w+ ){0,3}(limit|lo[dqr]|m?dl|detection|range)\.?"
_SPELT_OUT = re.compile(
    rf"(not|non|un).?detect(ed|s)?|(present )?below {_LIMIT}|<.*", re.IGNORECASE
)
# U is undetected, among a laboratory's qualifiers: UJ, U*, or U,H.
_IN_SHORT = re.compile(r"(?i:below|less than|lt|u|n\.?d\.?)|(.*[ ,;])?U[A-Z]?(\W.*)?")
_ABOVE = re.compile(rf"(present )?above( {_LIMIT})?|greater than|>.*|gt", re.IGNORECASE)
_MEASURED = re.compile(r"|=|-|j|e|ok|na|none|detect(ed)?|estimated?|quantified", re.IGNORECASE)
_TRUE, _FALSE = ("1", "y", "yes", "t", "true"), ("0", "n", "no", "f", "false")
_TRUE_IS_BELOW = re.compile(r"no[nt].?detect|cens?\b|censor|below|bdl|less|<|\bnd\b", re.IGNORECASE)
_MOST_COLUMNS = 1000  # A wider table is of features, with flags at most among its first columns.


def _state(name: str, flag: str) -> int | None:
    """What a flag says of the value, given its column's name. None if it is not known."""
    if flag.lower() in _TRUE + _FALSE:
        if _TRUE_IS_BELOW.search(name.replace("_", " ")):
            return c.BELOW if flag.lower() in _TRUE else c.NUMBER
        if "detect" in name.lower():
            return c.NUMBER if flag.lower() in _TRUE else c.BELOW
    flag = flag[:80]
    if _SPELT_OUT.fullmatch(flag) or _IN_SHORT.fullmatch(flag) or c.parse(flag)[1] == c.BELOW:
        return c.BELOW
    if _ABOVE.fullmatch(flag):
        return c.ABOVE
    return c.NUMBER if _MEASURED.fullmatch(flag) else None


def flagged_states(table: Table, j: int) -> Ints:
    """For each row: `BELOW`, `ABOVE`, or else `NUMBER`."""
    flags, codes = numbered(table._texts(j))
    return np.array([_state(table.columns[j], own) or c.NUMBER for own in flags], np.uint8)[codes]


def may_hold_flags(table: Table, j: int) -> bool:
    """Whether a column has no number but 0 and 1."""
    numbers = table._numbers[:, j]
    return bool(np.isin(numbers[np.isfinite(numbers)], (0, 1)).all())


def _is_for_any_result(name: str) -> bool:
    """As lab_qualifier is, and HIV_status is not."""
    words, n_found = OF_FLAGS.subn("", name[:200].replace("_", " "))
    return n_found > 0 and not _OF_ANY_RESULT.sub("", words)


def _are_beyond_doubt(table: Table, j: int) -> bool:
    """By a bare <; or spelt out, under a name that allows it."""
    name = table.columns[j]
    if _is_for_any_result(name) or _OF_COMMENTS.fullmatch(name):
        return any(_SPELT_OUT.fullmatch(label[:80]) for label in numbered(table._texts(j))[0])
    return bool((table._codes[:, j] == c.BELOW).any()) and "<" in table._texts(j)


def _candidates(table: Table) -> list[int]:
    return [
        j
        for j, name in enumerate(table.columns[:_MOST_COLUMNS])
        if (table._codes[0, j] != c.NUMBER or OF_FLAGS.search(name.replace("_", " ")))
        and may_hold_flags(table, j)
    ]


def flag_columns(table: Table) -> list[int]:
    """Of a wide table. Initials, or a column on survival, look like flags but mark nothing low."""

    def flags_values(j: int) -> bool:
        name = table.columns[j].replace("_", " ")
        if _are_beyond_doubt(table, j):
            return True
        if not (OF_FLAGS.search(name) and (below := flagged_states(table, j) == c.BELOW).any()):
            return False
        if column_described(table, j, OF_FLAGS) is not None:
            return True
        own = column_flagged(table, j)
        is_telling = below.sum() > 4 or bool(_OF_QUALIFIERS.search(name))
        return (
            _is_for_any_result(name)
            and is_telling
            and own is not None
            and _share_low(table, own, below) > 0.9
        )

    return list(filter(flags_values, _candidates(table)))


def long_flag_columns(table: Table, names: Ints) -> list[int]:
    """Of a long table, whose rows have these `names`. A subject's trait marks every name alike."""

    def flags_values(j: int) -> bool:
        name = table.columns[j]
        if not _is_for_any_result(name):
            return _are_beyond_doubt(table, j)
        if _OF_QUALIFIERS.search(name) and any(
            _state(name, own) is None for own in numbered(table._texts(j))[0]
        ):
            return True
        shares = np.bincount(names, flagged_states(table, j) > 0) / np.bincount(names)
        return bool(shares.any() and (np.ptp(shares) > 0.02 or _are_beyond_doubt(table, j)))

    return list(filter(flags_values, _candidates(table)))


def _share_low(table: Table, j: int, rows: Ints) -> float:
    """Of these rows' cells, those that are blank or not above the column's median."""
    values = table._column(j)
    return float((~(values[rows] > np.nanmedian(values))).sum() / max(1, rows.sum()))


def column_flagged(table: Table, j: int) -> int | None:
    """By its name; or else the neighbour whose flagged cells are blank, or low."""
    if (named := column_described(table, j, OF_FLAGS)) is not None:
        return named
    below = flagged_states(table, j) == c.BELOW
    near = (k for k in (j - 1, j + 1) if 0 <= k < len(table.columns) and k != table._id)
    numeric = (k for k in near if (table._codes[:, k] == c.NUMBER).any())
    return max(numeric, key=lambda k: _share_low(table, k, below), default=None)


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
        if unknown := [own for own in numbered(table._texts(j))[0] if _state(name, own) is None]:
            caution = UnknownFlags(name, listing(map(repr, unknown), 5))
            table = replace(table, _cautions=(*table._cautions, caution))
    return table
