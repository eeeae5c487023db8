"""The table that the choices of the first step give, read once however the later ones change."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from meanwise.app.choices import Choices
from meanwise.base.limits import limit
from meanwise.base.voice import COMMAND, speaking
from meanwise.prepare.outline import looks_compositional
from meanwise.prepare.spec import DataSpec
from meanwise.tables.guessing import numeric_columns
from meanwise.tables.parsing.cells import NUMBER
from meanwise.tables.table import Table

_OF_THE_LAYOUT = "transpose", "sheet", "header_row", "encoding", "separator"


@dataclass(frozen=True)
class Reading:
    """With a `fault`, any table is the main file alone: its columns help to mend the fault.

    The command and the geometry are those that are marked until the user chooses.
    """

    table: Table | None = None
    fault: Exception | None = None
    numeric: list[int] = field(default_factory=list)
    with_numbers: list[int] = field(default_factory=list)  # Those, and any that are mostly text.
    sheets: tuple[str, ...] = ()
    command: str = "compare"
    geometry: str = DataSpec.geometry

    def of(self, table: Table) -> "Reading":
        """With this table, and what its columns hold."""
        numeric = numeric_columns(table, ())[0]
        others = set(np.flatnonzero((table._codes == NUMBER).any(axis=0)).tolist()) - {table._id}
        return replace(self, table=table, numeric=numeric, with_numbers=sorted({*numeric, *others}))


@lru_cache(maxsize=3)
def reading_of(choices: Choices) -> Reading:
    """A table that is too wide to compare as a whole is scanned."""
    try:
        with speaking(COMMAND):
            table = choices.table()
        reading = Reading(sheets=table._origin.table._sheets).of(table)
        if len(reading.numeric) <= limit("DIMENSIONS"):
            return reading
        geometry = reading.geometry if looks_compositional(table) else "real"
        return replace(reading, command="scan", geometry=geometry)
    except Exception as error:
        return replace(_in_spite_of_a_fault(choices), fault=error)


def _in_spite_of_a_fault(choices: Choices) -> Reading:
    if (alone := choices.only(_OF_THE_LAYOUT)) != choices:
        return reading_of(alone)
    if "sheet" in choices.words:
        return Reading(sheets=reading_of(choices.only(())).sheets)
    return Reading()
