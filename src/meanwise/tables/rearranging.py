"""Tables made of the rows and columns of others."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.parsed import ColumnTexts
from meanwise.tables.table import Table

Texts = Callable[[int], Sequence[str]]


def _taken_text(texts: Texts, rows: Ints, columns: Ints, j: int) -> list[str]:
    labels = texts(int(columns[j]))
    return [labels[i] if i >= 0 else "" for i in rows.tolist()]


def _taken_row_name(row_name: Callable[[int], str], rows: Ints, i: int) -> str:
    return row_name(int(rows[i]))


def taken(table: Table, rows: Sequence[int] | Ints, columns: Sequence[int] | Ints) -> Table:
    """These rows and columns, none of them as features. A row of -1 is blank."""
    rows, columns = np.asarray(rows, int), np.asarray(columns, int)
    place, absent = np.ix_(rows, columns), rows < 0
    numbers, codes, marks = table._numbers[place], table._codes[place], table._marks[place]
    numbers[absent], codes[absent], marks[absent] = np.nan, c.MISSING, c.BLANK
    chosen = columns.tolist()
    return Table(
        table.source,
        tuple(table.columns[j] for j in chosen),
        tuple(table.units[j] for j in chosen),
        numbers,
        codes,
        ColumnTexts(_taken_text, table._texts, rows, columns),
        partial(_taken_row_name, table._row_name, rows),
        table._column_limits[columns],
        chosen.index(table._id) if table._id in chosen else None,
        _marks=marks,
        notes=table.notes,
        _cautions=table._cautions,
    )


def _text_of_either(left: Texts, width: int, right: Texts, j: int) -> Sequence[str]:
    return left(j) if j < width else right(j - width)


def beside(table: Table, other: Table) -> Table:
    """The table, and after its own columns those of another with the same rows."""
    width = len(table.columns)
    return replace(
        table,
        columns=table.columns + other.columns,
        units=table.units + other.units,
        _numbers=np.hstack([table._numbers, other._numbers]),
        _codes=np.hstack([table._codes, other._codes]),
        _marks=np.hstack([table._marks, other._marks]),
        _texts=partial(_text_of_either, table._texts, width, other._texts),
        _column_limits=np.append(table._column_limits, other._column_limits),
        _own=table._own or width,
    )


def with_labels(table: Table, name: str, labels: list[str], as_text: bool = True) -> Table:
    """With one more column, which is no part. Unless it is kept `as_text`, 5 is a number."""
    numbers, codes, marks = (own[:, None] for own in c.parse_all(labels))
    if as_text:
        codes = np.where(marks & c.BLANK, c.MISSING, c.TEXT).astype(np.uint8)
    texts, no_limit = [labels].__getitem__, np.array([np.nan])
    column = Table("", (name,), ("",), numbers, codes, texts, str, no_limit, _marks=marks)
    return beside(table, column)


def free_name(table: Table, name: str) -> str:
    """The name; or if a column has it, the name with a number."""
    in_use = {own.casefold() for own in table.columns}
    names = (f"{name}{k}" if k > 1 else name for k in range(1, len(in_use) + 2))
    return next(own for own in names if own not in in_use)


def noted(table: Table, *notes: str) -> Table:
    """With more in its account."""
    return replace(table, notes=(*table.notes, *notes))
