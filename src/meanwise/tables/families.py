"""Columns that repeat one set of names under several markers, as pre_sleep and post_sleep do."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from meanwise.tables.units import is_unit, split_unit

_CUTS = (
    re.compile(r"(?P<marker>[^\W_]+[_ .\-]+)(?P<stem>.+)"),
    re.compile(r"(?P<stem>.+?)(?P<marker>[_ .\-]+[^\W_]+)"),
    re.compile(r"(?P<stem>.*[a-z])(?P<marker>[A-Z][a-z]+)"),
    re.compile(r"(?P<stem>.*[^\W\d_])(?P<marker>\d+)"),
)
_TIME = re.compile(
    r"pre|post|before|after|base(line)?|bl|follow(up)?\d*|fu\d*|start|mid|end|week(day|end)s?|w[de]|"
    r"(t|w|v|d|y|wave|time|visit|day|week|wk|month|year)\d+|\d+(d|w|wk|m|mo|y)|(19|20)\d\d|"
    r"spring|summer|autumn|fall|winter",
    re.IGNORECASE,
)
_MOST_COLUMNS = 400


@dataclass(frozen=True)
class Families:
    """For each marker, as it is typed, the places of its columns."""

    markers: list[str]
    sets: list[list[int]]

    @property
    def words(self) -> list[str]:
        """The markers without their punctuation."""
        return [marker.strip("_ .:-") for marker in self.markers]

    @property
    def are_occasions(self) -> bool:
        """Whether the markers are words of time."""
        return all(map(_TIME.fullmatch, filter(None, self.words)))

    @property
    def are_units(self) -> bool:
        """As in sleep_min and sleep_pct."""
        return all(map(is_unit, self.words))


def families(names: Sequence[str]) -> list[Families]:
    """Each way in which several markers have the same several stems; the likeliest first."""
    found = []
    places = {split_unit(name)[0].casefold(): j for j, name in enumerate(names[:_MOST_COLUMNS])}
    for cut in _CUTS if len(names) <= _MOST_COLUMNS else ():
        stems: dict[str, dict[str, int]] = defaultdict(dict)
        for j, name in enumerate(names):
            spellings = (split_unit(name)[0], name) if name.endswith((")", "]")) else (name,)
            if pieces := next(filter(None, (cut.fullmatch(own[:200]) for own in spellings)), None):
                stems[pieces["marker"].casefold()][pieces["stem"].casefold()] = j
        for own in list(stems.values()):  # One set may have no marker, as a baseline often has.
            if len(own) > len(stems.get("", ())) and own.keys() <= places.keys():
                stems[""] = {stem: places[stem] for stem in own}
        alike: dict[frozenset[str], list[str]] = defaultdict(list)
        for marker, own in sorted(stems.items(), key=lambda own: min(own[1].values())):
            alike[frozenset(own)].append(marker)
        found += [
            Families(markers, [list(stems[marker].values()) for marker in markers])
            for shared, markers in alike.items()
            if len(shared) > 1 and len(markers) > 1
        ]
    return sorted(
        found, key=lambda own: (not (own.are_occasions or own.are_units), len(own.markers))
    )
