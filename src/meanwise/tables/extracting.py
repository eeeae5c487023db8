"""The numbers in chosen rows and columns, with every doubtful cell settled or refused."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints, crossing
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes import Note
from meanwise.base.voice import option
from meanwise.tables.parsing import cells as c
from meanwise.tables.table import Table
from meanwise.tables.units import common_unit


def _questions(cell: str) -> dict[int, str]:
    """For each state of a cell that needs a decision: why, and how to give it."""
    missing = option("missing", cell, quoted=True)
    return {
        c.TEXT: "is not a number. Correct it, leave that column out, or declare it a missing value "
        f"with {missing}.",
        c.NAN: f"is not a number. If it marks a missing value, say so with {missing}.",
        c.NOT_DETECTED: "may mean not detected or not determined. Choose "
        f"{option('nd', 'below')} (a detection limit) or "
        f"{option('nd', 'missing')}.",
        c.ABOVE: "is above a limit, so its value is unknown. Choose "
        f"{option('above', 'limit')} (use the limit as the value) or "
        f"{option('above', 'missing')}.",
        c.UNCLEAR: "can be read with a decimal point or with a decimal comma, and the file does "
        f"not agree on one. Choose {option('decimal', '.')} or "
        f"{option('decimal', ',')} and correct any cell written the other way.",
        c.MIXED: "is a bare number among percentages or clock times. Write it as the others are.",
        c.OTHER_UNIT: "is in a unit that cannot be converted to that of the column's other cells. "
        f"Convert it, or leave the column out with {option('exclude')}.",
        c.NUMBER: "is negative, which a part cannot be. If it marks a detection limit, use "
        f"{option('negatives', 'limit')}; if it is a code for a missing value, "
        f"{option('negatives', 'missing')}; if it is real, {option('geometry', 'real')}.",
    }


@dataclass(frozen=True)
class Numbers:
    """Values that are NaN where missing, and 0 where below a limit."""

    values: Floats
    below: Flags
    limits: Floats  # NaN where none is stated
    factors: Floats  # Those applied to each column's own unit.
    to_common_unit: Floats  # Those that would still be needed to reach one unit.
    account: list[str]
    cautions: list[Note]


def _declared_missing(table: Table, place: tuple[Ints, Ints], numbers: Floats, codes: Ints) -> None:
    for code in table._readings.missing:
        value, state, _ = c.parse(code)
        if state == c.NUMBER:
            codes[(codes == c.NUMBER) & (numbers == value)] = c.MISSING
            continue
        for j in np.flatnonzero((codes > c.MISSING).any(axis=0)):
            texts = np.array(table._texts(place[1][j]), object)[place[0]]
            codes[[text.casefold() == code.strip().casefold() for text in texts], j] = c.MISSING


def refuse_uncomputed(table: Table, rows: Ints, columns: Sequence[int]) -> None:
    """A workbook that a program wrote may hold formulas, and no values for them."""
    cells = np.argwhere(table._codes[crossing(rows, columns)] == c.UNCOMPUTED).tolist()
    if not cells:
        return
    places = sorted((int(rows[i]), columns[k]) for i, k in cells)
    addresses = listing((table._texts(j)[i].partition("=")[0] for i, j in places), 4)
    names = listing((repr(table.columns[j]) for j in dict.fromkeys(j for _, j in places)), 4)
    raise InputError(
        f"{table.source} has {counted(len(cells), 'formula')} with no computed value, in {names} "
        f"from {table._row_name(places[0][0])} on: {addresses}. Open the workbook in a spreadsheet "
        "program, let it recalculate, and save it."
    )


def _are_codes(negatives: Floats) -> bool:
    """One limit, or a survey's few codes; and not a longitude or an isotope ratio."""
    distinct = np.unique(negatives)
    return len(distinct) == 1 or (len(distinct) <= 3 and not (distinct % 1).any())


def settled(
    table: Table,
    rows: Ints,
    columns: Sequence[int],
    nan_is_missing: bool = False,
    blank: str | None = None,
    are_parts: bool = True,
) -> tuple[Floats, Ints, list[str]]:
    """These cells' numbers and states, read as the user has said; and an account of that."""
    place, readings = (rows, np.asarray(columns)), table._readings
    values, codes = table._numbers[np.ix_(*place)], table._codes[np.ix_(*place)]
    account = []

    def reread(flags: Flags, what: str, state: int, meaning: str) -> None:
        codes[flags] = state
        if flags.any():
            account.append(f"Read {counted(flags.sum(), what)} as {meaning}.")

    if codes.max() >= c.TEXT:
        coded = (codes == c.TEXT) & (table._marks[np.ix_(*place)] & c.LABELLED > 0)
        reread(coded, "labelled cell", c.NUMBER, "the number under its label")
    _declared_missing(table, place, values, codes)
    if nan_is_missing:
        codes[codes == c.NAN] = c.MISSING
    meanings = {"below": (c.BELOW, "below a limit"), "missing": (c.MISSING, "missing")}
    if blank in ("below", "zero"):
        blanks = (codes == c.MISSING) & (table._marks[np.ix_(*place)] & c.BLANK > 0)
        if len(columns) > 2:  # A row with no result at all was not analysed.
            blanks &= ~blanks.all(axis=1, keepdims=True)
        reread(blanks, "blank", *meanings.get(blank, (c.NUMBER, "zero")))
        values[blanks & (codes == c.NUMBER)] = 0
    if readings.nd:
        reread(codes == c.NOT_DETECTED, "'n.d.' cell", *meanings[readings.nd])
    if readings.above:
        meaning = meanings.get(readings.above, (c.NUMBER, "the limit itself"))
        reread(codes == c.ABOVE, "'>' cell", *meaning)
    if readings.negatives:
        negative = (codes == c.NUMBER) & (values < 0)
        for j in () if are_parts else np.flatnonzero(negative.any(axis=0)):
            if not _are_codes(values[negative[:, j], j]):
                negative[:, j] = False
                account.append("The negative values vary, so they were taken as they stand.")
        values[negative] *= -1
        reread(negative, "negative value", *meanings.get(readings.negatives, meanings["below"]))
    return values, codes, account


def extract(
    table: Table,
    rows: Ints,
    columns: Sequence[int],
    compositional: bool,
    nan_is_missing: bool = False,
    convert: bool = True,
    blank: str | None = None,
    are_parts: bool = True,
) -> Numbers:
    """Take these cells, and `convert` them to one unit. No other cell is of any account."""
    values, codes, account = settled(table, rows, columns, nan_is_missing, blank, are_parts)

    def refuse(flags: Flags) -> None:
        if not flags.any():
            return
        i, j = np.argwhere(flags)[0]
        cell = table._texts(columns[j])[rows[i]][:60]
        message = (
            f"In {table.source}, '{cell}' at {table._row_name(rows[i])}, column "
            f"'{table.columns[columns[j]]}' {_questions(cell)[codes[i, j]]}"
        )
        if others := flags.sum() - 1:
            message += f" The same goes for {counted(others, 'more cell')}."
        raise InputError(message)

    if codes.max() > c.BELOW:
        refuse_uncomputed(table, rows, columns)
        for state in c.TEXT, c.NAN, c.NOT_DETECTED, c.ABOVE, c.UNCLEAR, c.MIXED, c.OTHER_UNIT:
            refuse(codes == state)
    if compositional:
        refuse((codes == c.NUMBER) & (values < 0))

    names, units = [table.columns[j] for j in columns], [table.units[j] for j in columns]
    factors, converted, cautions = common_unit(names, units, compositional)
    to_common_unit = np.ones(len(columns))
    if not convert:
        factors, to_common_unit, converted, cautions = to_common_unit, factors, [], []
    values *= factors
    below = codes == c.BELOW
    limits = np.broadcast_to(table._column_limits[np.asarray(columns)] * factors, values.shape)
    if below.any():
        limits = np.where(below & (values > 0), values, limits)
    values[below], values[codes == c.MISSING] = 0.0, np.nan
    return Numbers(values, below, limits, factors, to_common_unit, account + converted, cautions)
