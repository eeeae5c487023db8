"""The numbers in chosen rows and columns, with every doubtful cell settled or refused."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.errors import InputError, counted
from meanwise.tables.parsing import cells as c
from meanwise.tables.table import Table
from meanwise.tables.units import common_unit

_QUESTIONS = {
    c.TEXT: "is not a number. Correct it, leave that column out, or declare it a missing value "
    "with --missing '{cell}'.",
    c.NAN: "is not a number. If it marks a missing value, say so with --missing '{cell}'.",
    c.NOT_DETECTED: "may mean not detected or not determined. Choose --nd below (a detection "
    "limit) or --nd missing.",
    c.ABOVE: "is above a limit, so its value is unknown. Choose --above limit (use the limit as "
    "the value) or --above missing.",
    c.UNCLEAR: "can be read with a decimal point or with a decimal comma, and the file does not "
    "agree on one. Choose --decimal . or --decimal , and correct any cell written the other way.",
    c.MIXED: "is a bare number among percentages or clock times. Write it as the others are.",
}
_NEGATIVE = (
    "is negative, which a part cannot be. If it marks a detection limit, use --negatives limit; "
    "if it is a code for a missing value, --negatives missing; if it is real, --geometry real."
)


@dataclass(frozen=True)
class Numbers:
    """Values in one unit: NaN where missing, 0 where below a limit."""

    values: Floats
    below: Flags
    limits: Floats  # NaN where none is stated
    factors: Floats  # From each column's own unit.
    notes: list[str]
    warnings: list[str]


def _declared_missing(table: Table, place: tuple[Ints, Ints], numbers: Floats, codes: Ints) -> None:
    for code in table._readings.missing:
        value, state, _ = c.parse(code)
        if state == c.NUMBER:
            codes[(codes == c.NUMBER) & (numbers == value)] = c.MISSING
            continue
        for j in np.flatnonzero((codes > c.MISSING).any(axis=0)):
            texts = np.array(table._texts(place[1][j]), object)[place[0]]
            codes[[text.casefold() == code.strip().casefold() for text in texts], j] = c.MISSING


def extract(
    table: Table,
    rows: Ints,
    columns: Sequence[int],
    compositional: bool,
    nan_is_missing: bool = False,
) -> Numbers:
    """Take these cells. A problem in any other cell is of no account."""
    place, readings = (rows, np.asarray(columns)), table._readings
    values, codes = table._numbers[np.ix_(*place)], table._codes[np.ix_(*place)]
    notes = []

    def reread(flags: Flags, what: str, state: int, meaning: str) -> None:
        codes[flags] = state
        notes.extend([f"Read {counted(flags.sum(), what)} as {meaning}."] * bool(flags.any()))

    def refuse(flags: Flags, question: str) -> None:
        if flags.any():
            i, j = np.argwhere(flags)[0]
            cell, others = table._texts(columns[j])[rows[i]][:60], flags.sum() - 1
            raise InputError(
                f"In {table.source}, '{cell}' at {table._row_name(rows[i])}, column "
                f"'{table.columns[columns[j]]}' {question.replace('{cell}', cell)}"
                + f" The same goes for {counted(others, 'more cell')}."
                * bool(others)
            )

    _declared_missing(table, place, values, codes)
    if nan_is_missing:
        codes[codes == c.NAN] = c.MISSING
    meanings = {"below": (c.BELOW, "below a limit"), "missing": (c.MISSING, "missing")}
    if readings.nd:
        reread(codes == c.NOT_DETECTED, "'n.d.' cell", *meanings[readings.nd])
    if readings.above:
        reread(
            codes == c.ABOVE,
            "'>' cell",
            *meanings.get(readings.above, (c.NUMBER, "the limit itself")),
        )
    if readings.negatives:
        negative = (codes == c.NUMBER) & (values < 0)
        values[negative] *= -1
        reread(negative, "negative value", *meanings.get(readings.negatives, meanings["below"]))
    if codes.max() > c.BELOW:
        for state, question in _QUESTIONS.items():
            refuse(codes == state, question)
    if compositional:
        refuse((codes == c.NUMBER) & (values < 0), _NEGATIVE)

    names, units = [table.columns[j] for j in columns], [table.units[j] for j in columns]
    factors, converted, warnings = common_unit(names, units, compositional)
    values *= factors
    below = codes == c.BELOW
    limits = np.broadcast_to(table._column_limits[place[1]] * factors, values.shape)
    if below.any():
        limits = np.where(below & (values > 0), values, limits)
    values[below], values[codes == c.MISSING] = 0.0, np.nan
    return Numbers(values, below, limits, factors, notes + converted, warnings)
