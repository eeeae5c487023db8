"""The cells that can be read in more than one way, as questions that can be put beforehand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from meanwise.base.arrays import Flags
from meanwise.base.errors import counted, listing
from meanwise.base.text import shortened
from meanwise.tables.parsing import cells as c
from meanwise.tables.table import Table

_MOST_SPELLINGS, _MOST_CELLS = 6, 200


@dataclass(frozen=True)
class Doubt:
    """A question, the `option` of reading that settles it, and words for each of its values."""

    question: str
    where: str
    option: str
    answers: Mapping[str, str]
    default: str | None = None  # Without one, an analysis that uses such a cell is refused.


def _flagged(flags: Flags) -> Iterator[tuple[int, int]]:
    """The row and column of each, column by column."""
    for j in np.flatnonzero(flags.any(axis=0)).tolist():
        for i in np.flatnonzero(flags[:, j]).tolist():
            yield i, j


def _where(table: Table, flags: Flags) -> str:
    if not flags.any():
        return ""
    i, j = next(_flagged(flags))
    place = f"{table._row_name(i)}, column '{table.columns[j]}'"
    cell = shortened(table._texts(j)[i])
    example = f"'{cell}' at {place}" if cell else f"at {place}"
    count = counted(int(flags.sum()), "cell")
    return f"{count}, such as {example}." if flags.sum() > 1 else f"{count}: {example}."


def _spellings(table: Table, flags: Flags) -> list[str]:
    cells = (table._texts(j)[i] for i, j in islice(_flagged(flags), _MOST_CELLS))
    return list({cell.casefold(): cell for cell in cells}.values())[:_MOST_SPELLINGS]


def _stray_text(table: Table, flags: Flags) -> Doubt:
    answers = {cell: f"'{shortened(cell)}' means missing" for cell in _spellings(table, flags)}
    question = "Does this text among the numbers mark a missing value?"
    return Doubt(question, _where(table, flags), "missing", answers)


def doubts_in(
    table: Table, numeric: Sequence[int], parts: Sequence[int], compositional: bool
) -> Iterator[Doubt]:
    """Those of the `numeric` columns, settled or not. A blank or a sign matters only in `parts`."""
    is_part, is_numeric = np.zeros((2, len(table.columns)), bool)
    is_part[list(parts)], is_numeric[[*numeric, *parts]] = True, True
    codes = table._codes
    if (flags := (codes == c.NOT_DETECTED) & is_numeric).any():
        spellings = listing((f"'{shortened(own)}'" for own in _spellings(table, flags)), last="or")
        yield Doubt(
            f"Does {spellings} mean not detected, or not determined?",
            _where(table, flags),
            "nd",
            {"below": "Not detected: below a limit", "missing": "Not determined: missing"},
        )
    if (flags := (codes == c.ABOVE) & is_numeric).any():
        yield Doubt(
            "What should stand for a value above a limit?",
            _where(table, flags),
            "above",
            {"limit": "The limit itself", "missing": "Nothing: it is missing"},
        )
    if (flags := (codes == c.UNCLEAR) & is_numeric).any() or table._readings.decimal:
        yield Doubt(
            "Which mark is the decimal?",
            _where(table, flags),
            "decimal",
            {".": "A point, as in 1,234.5", ",": "A comma, as in 1.234,5"},
        )
    is_text = (codes == c.TEXT) & (table._marks & c.LABELLED == 0)
    if (flags := (is_text | (codes == c.NAN)) & is_numeric).any():
        yield _stray_text(table, flags)
    signs_matter = compositional or table._readings.negatives
    if signs_matter and (flags := (codes == c.NUMBER) & (table._numbers < 0) & is_part).any():
        yield Doubt(
            "A part of a whole cannot be negative. What does a minus sign mean?",
            _where(table, flags),
            "negatives",
            {"limit": "Below that limit", "missing": "A code for missing"},
        )
    if (flags := (codes == c.MISSING) & (table._marks & c.BLANK > 0) & is_part).any():
        yield Doubt(
            "What is a blank among the parts?",
            _where(table, flags),
            "blank",
            {"missing": "Missing", "below": "Below a limit", "zero": "Zero"},
            default="missing",
        )
