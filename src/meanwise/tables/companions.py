"""Columns that only say something of another, as 'Rb Error' does of 'Rb'."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from meanwise.tables.parsing.cells import NUMBER
from meanwise.tables.table import Table
from meanwise.tables.units import split_unit

# Se is selenium, and S sulphur, unless a number stands before them.
_UNCERTAINTY = re.compile(
    r"(?<![^\W\d_])(?:(?:(?<!\d)[123][ -]?)?(?i:std[ ._]?(?:err(?:or)?|dev)|st[ ._]?dev|std|"
    r"errors?|err|fehler|erreur|det(?:ection)?[ .]?lim(?:it)?|dl|"
    r"sigma|sig|unc(?:ert(?:ainty)?)?|rsd|s\.?d\.?|sem|lod|loq|mdl|precision)|SE|se|s\.e\.|"
    r"(?<![^\W_])[123] ?(?i:se|s)|(?i:ci)(?:95)?)(?![^\W\d_])|(?<=[a-z\d])(?:Err(?:or)?|SD|SE)\b|"
    r"(?:(?<!\d)[123] ?)?σ|±|\+/?-"
)
_FILLERS = re.compile(
    r"(?i)(?<![a-z])(?:mean|avg|conc|value|result|int|prop|abs|rel|ppm|ppb|pct|wt)(?![a-z])"
)
_ONLY_AN_ERROR = re.compile(r"[^a-z]*(±|\+/?-|σ)[^a-z]*|[123][ -]?(s|se|sd|sigma)([._]\d+)?", re.I)
_BLOCK = 4  # Columns that an instrument writes for one analyte.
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
    found, bare = {}, Counter(re.sub(r"[._]\d+$", "", names[j]).casefold() for j in suspects)
    for j in suspects:
        stem = _without(_UNCERTAINTY, names[j])
        starts = (stem[:size] for size in range(len(stem), 0, -1))
        places = next((measured[own] for own in starts if own in measured), [])
        nearest = min(places, key=lambda k: abs(k - j), default=None)
        if nearest is not None and (stem in measured or 0 < j - nearest <= _BLOCK):
            found[j] = nearest
        elif j and not "".join(stem).strip("0123456789"):  # SD alone may be sleep's duration.
            repeats = (
                bare[re.sub(r"[._]\d+$", "", names[j]).casefold()] > 1 and j - 1 not in suspects
            )
            if repeats or _ONLY_AN_ERROR.fullmatch(names[j]):
                found[j] = j - 1
    return found
