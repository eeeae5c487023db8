"""Trying the remedies of an error, so that every command that is offered works."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from meanwise.base.errors import InputError, listing
from meanwise.base.remedies import Question, RemediableError, Remedy
from meanwise.base.voice import READING_OPTIONS
from meanwise.prepare.remedies import DesignError
from meanwise.prepare.spec import DataSpec
from meanwise.tables.names import Names, UnknownNameError
from meanwise.tables.reading import read_again
from meanwise.tables.table import Table

Attempt = Callable[[Table, DataSpec], Any]

_MOST_OFFERS, _MOST_SHEETS = 4, 8
_DEPTH = 3  # A remedy may meet another question, whose own remedy is then added to it.


def answered(error: InputError, table: Table, spec: DataSpec, attempt: Attempt) -> InputError:
    """The error, with those of its remedies with which the `attempt` succeeds."""
    question = _as_question(error, table)
    if question is None:
        return error
    if isinstance(question, DesignError):
        remedies = list(_working(question.remedies, table, spec, attempt, 0))
    else:
        remedies = list(
            islice(_working(question.remedies, table, spec, attempt, _DEPTH), _MOST_OFFERS)
        )
    return RemediableError(
        f"{question.cause} This works:" if remedies else question.cause, remedies
    )


def _working(
    remedies: Sequence[Remedy], table: Table, spec: DataSpec, attempt: Attempt, depth: int
) -> Iterator[Remedy]:
    for remedy in remedies:
        reading = {name: own for name, own in remedy.options.items() if name in READING_OPTIONS}
        others = {name: own for name, own in remedy.options.items() if name not in reading}
        try:
            changed = read_again(table, reading) if reading else table, replace(spec, **others)
        except InputError:
            continue
        try:
            attempt(*changed)
        except RemediableError as further:
            least_depth = 1 if isinstance(further, Question) else 0
            if depth >= least_depth and not isinstance(further, DesignError):
                for more in islice(_working(further.remedies, *changed, attempt, depth - 1), 2):
                    yield Remedy(f"{remedy.action}; {more.action}", remedy.options | more.options)
        except InputError:
            continue
        else:
            yield remedy


def _as_question(error: InputError, table: Table) -> Question | None:
    """A column that is not there may be on another sheet, or have been lost in widening."""
    if isinstance(error, Question):
        return error
    if not isinstance(error, UnknownNameError) or error.noun != "column":
        return None
    if sheets := table._other_sheets:
        remedies = [
            Remedy(f"read the sheet '{own}'", {"sheet": own}) for own in sheets[:_MOST_SHEETS]
        ]
        if error.name.casefold() == "sheet":
            remedies = [Remedy("take each sheet as a group", {"sheet": "all"})]
        return Question(f"{error} The workbook also has {listing(map(repr, sheets))}.", remedies)
    if table._readings.names_from is not None and table._origin is not None:
        long = table._origin.table
        if Names(long.columns, "column", long.source).matches(error.name):
            key = f"{table._readings.id_column or table.columns[0]},{error.name}"
            return Question(
                f"In {table.source}, '{error.name}' varies within a sample, so it is no column of "
                "the widened table.",
                [Remedy(f"let '{error.name}' tell samples apart too", {"id_column": key})],
            )
    return None
