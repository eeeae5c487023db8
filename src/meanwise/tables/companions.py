"""Columns that only say something of another, as 'Rb Error' does of 'Rb'."""

import re
from collections import defaultdict
from collections.abc import Sequence

from meanwise.tables.parsing.cells import NUMBER
from meanwise.tables.table import Table
from meanwise.tables.units import split_unit

# Se is selenium, and S sulphur, unless a number stands before them.
_UNCERTAINTY = re.compile(
    r"(?<![^\W\d_])(?:(?:(?<!\d)[123] ?)?(?i:std[ ._]?(?:err(?:or)?|dev)|st[ ._]?dev|std|"
    r"errors?|err|"
    r"sigma|sig|unc(?:ert(?:ainty)?)?|rsd|s\.?d\.?|sem|lod|loq|mdl|precision)|SE|se|s\.e\.|"
    r"(?<![^\W_])[123] ?(?i:se|s)|(?i:ci)(?:95)?)(?![^\W\d_])|(?<=[a-z\d])(?:Err(?:or)?|SD|SE)\b|"
    r"(?:(?<!\d)[123] ?)?σ|±|\+/?-"
)
_FILLERS = re.compile(
    r"(?i)(?<![a-z])(?:mean|avg|conc|value|result|int|prop|abs|rel|ppm|ppb|pct|wt)(?![a-z])"
)
_NEAR = 400  # Columns on either side, among which the other is looked for.


def _core(name: str) -> tuple[str, ...]:
    """The words of a name, less its unit and those that say only 'the value'."""
    bare = _FILLERS.sub(" ", split_unit(name[:200])[0].replace("_", " "))
    return tuple(re.findall(r"[^\W_]+", bare.casefold()))


def _without(words: re.Pattern[str], name: str) -> tuple[str, ...]:
    return _core(words.sub(" ", name[:200].replace("_", " ")))


def column_described(table: Table, j: int, words: re.Pattern[str]) -> int | None:
    """The nearest column of numbers whose name begins with what this one's has beside the words."""
    stem = _without(words, table.columns[j])
    near = range(max(0, j - _NEAR), min(len(table.columns), j + _NEAR))
    named = [k for k in near if stem and k != j and _core(table.columns[k])[: len(stem)] == stem]
    numeric = [k for k in named if (table._codes[:, k] == NUMBER).any()]

    def distance(k: int) -> tuple[bool, bool, bool, int]:
        name = table.columns[k]
        return _core(name) != stem, _UNCERTAINTY.search(name) is not None, k > j, abs(k - j)

    return min(numeric, key=distance, default=None)


def uncertainties(names: Sequence[str]) -> dict[int, int]:
    """The places of those named as an error or a limit, each with that of its measurement."""
    suspects = [
        j for j, name in enumerate(names) if _UNCERTAINTY.search(name[:200].replace("_", " "))
    ]
    if not suspects:
        return {}
    measured: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for j in sorted(set(range(len(names))) - set(suspects)):
        measured[_core(names[j])].append(j)
    stems, found = {j: _without(_UNCERTAINTY, names[j]) for j in suspects}, {}
    unnamed = [j for j, stem in stems.items() if j and not "".join(stem).strip("0123456789")]
    for j, stem in stems.items():
        if stem in measured and stem:
            found[j] = min(measured[stem], key=lambda k: abs(k - j))
        elif j in unnamed and (len(unnamed) > 1 or not names[j].isalpha()):  # One SD may be a part.
            found[j] = j - 1
    return found
