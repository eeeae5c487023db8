"""The table that the choices of the first step give, read once however the later ones change."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from meanwise.app.choices import TABLE, Choices
from meanwise.base.limits import limit
from meanwise.base.voice import COMMAND, speaking
from meanwise.prepare.outline import looks_compositional
from meanwise.prepare.spec import DataSpec
from meanwise.tables.guessing import numeric_columns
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
    command: str = "compare"
    geometry: str = DataSpec.geometry


@lru_cache(maxsize=2)
def reading_of(choices: Choices) -> Reading:
    """A table that is too wide to compare as a whole is scanned."""
    try:
        with speaking(COMMAND):
            table = choices.table()
        reading = Reading(table, numeric=numeric_columns(table, ())[0])
        if len(reading.numeric) <= limit("DIMENSIONS"):
            return reading
        geometry = reading.geometry if looks_compositional(table) else "real"
        return replace(reading, command="scan", geometry=geometry)
    except Exception as error:
        words = {name: own for name, own in choices.words.items() if name in _OF_THE_LAYOUT}
        alone = Choices(words=words, files={TABLE: choices.files[TABLE]})
        return replace(Reading() if alone == choices else reading_of(alone), fault=error)
