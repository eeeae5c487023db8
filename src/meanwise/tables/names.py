"""Finding columns and groups by the names that a user types."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from itertools import count
from typing import Any, NoReturn

import numpy as np

from meanwise.base.arrays import Flags, Ints
from meanwise.base.errors import InputError, listing, suggestion
from meanwise.base.notes import Note
from meanwise.base.notes.data import LabelsMerged
from meanwise.base.voice import option
from meanwise.tables.parsing.bulk import Spelt
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.units import split_unit

_LISTED = 12

Indexes = dict[int, dict[str, list[int]]]
"""For each way of matching that has been needed, the places by their keys. Slow to make."""


def fold(name: str) -> str:
    """A name without its case, padding or choice among look-alike characters."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class UnknownNameError(InputError):
    """There is no such column, group or value."""

    def __init__(self, message: str, name: str, noun: str) -> None:
        super().__init__(message)
        self.name, self.noun = name, noun


class AmbiguousNameError(InputError):
    """The name fits those at several `places`."""

    def __init__(self, message: str, places: list[int]) -> None:
        super().__init__(message)
        self.places = places


class Names:
    """Looks names up exactly, then without case and padding, then without a unit.

    Ni#2 is the second that is called Ni. One that is `shunned` yields to any other of its name.
    A message lists the `likely` ones first.
    """

    def __init__(
        self,
        names: Sequence[str],
        noun: str,
        source: str,
        likely: Callable[[], Iterable[int]] = tuple,
        shunned: Collection[int] = (),
        indexes: Indexes | None = None,
    ) -> None:
        self.names, self.noun, self.source = names, noun, source
        self.likely, self._shunned = likely, shunned
        self._indexes = {} if indexes is None else indexes

    def matches(self, name: str) -> list[int]:
        """The places of the best matches."""
        keys: tuple[Any, ...] = (
            str.strip,
            fold,
            lambda text: split_unit(text)[0],
            lambda text: fold(split_unit(text)[0]),
        )
        for level, key in enumerate(keys):
            if level not in self._indexes:
                index: dict[str, list[int]] = {}
                for j, own in enumerate(self.names):
                    index.setdefault(key(own), []).append(j)
                self._indexes[level] = index
            if found := self._indexes[level].get(fold(name) if level % 2 else name.strip()):
                return found
        stem, _, number = name.strip().rpartition("#")
        namesakes = self.matches(stem) if stem and number.isdecimal() and len(number) < 9 else []
        return namesakes[int(number) - 1 : int(number)] if len(namesakes) > 1 else []

    def typed(self, place: int) -> str:
        """The name that finds this one alone."""
        name = self.names[place]
        namesakes = self.matches(name)
        return f"{name}#{namesakes.index(place) + 1}" if len(namesakes) > 1 else name

    def find(self, name: Any) -> int:
        """The place of the one match."""
        name = as_label(name)
        found = self.matches(name)
        found = [j for j in found if j not in self._shunned] or found
        if len(found) > 1:
            which = listing(f"'{self.names[j]}' (number {j + 1})" for j in found)
            typed = listing((repr(self.typed(j)) for j in found), 4, "or")
            cause = f"In {self.source}, '{name}' could be the {self.noun} {which}. Write {typed}."
            raise AmbiguousNameError(cause, found)
        if not found:
            message = f"There is no {self.noun} '{name}' in {self.source}.{self._hint(name)}"
            raise UnknownNameError(message, name, self.noun)
        return found[0]

    def _hint(self, name: str) -> str:
        in_order = [self.names[j] for j in dict.fromkeys([*self.likely(), *range(len(self.names))])]
        if close := suggestion(name, in_order):
            return close
        if not in_order:
            return " It is empty."
        in_order.sort(key=lambda own: fold(name) not in own.casefold())
        hint = f" There are {listing(map(repr, in_order), _LISTED)}."
        if self.noun == "column":
            header, transpose = option("header_row"), option("transpose", True)
            hint += f" If those are not its names, see {header} and {transpose}."
        return hint

    def find_all(
        self, values: Any, ranges: bool = False, sift: Callable[[list[int]], list[int]] = list
    ) -> list[int]:
        """The places of names given one by one, or as 'A,B', or with `ranges` as 'FIRST..LAST'.

        `sift` may leave some out of a range.
        """
        places: list[int] = []
        several = isinstance(values, Iterable) and not isinstance(values, str)

        for value in map(as_label, values if several else [values]):
            for name in self._split(value, ranges):
                if ranges and ".." in name and not self.matches(name):
                    places += sift(self._range(name) or self._refuse_range(*name.split("..", 1)))
                elif name.strip():
                    places.append(self.find(name))
        if repeated := [j for j, n in Counter(places).items() if n > 1]:
            raise InputError(f"The {self.noun} '{self.names[repeated[0]]}' is chosen twice.")
        return places

    @cached_property
    def have_commas(self) -> bool:
        """Whether any name has one, or a character that is read as one."""
        return "," in fold("".join(self.names))

    def _split(self, text: str, ranges: bool) -> list[str]:
        """At commas; but the longest run of words that is a name stays whole."""
        words, names = text.split(","), []
        if len(words) == 1 or not self.have_commas:
            return words

        def known(name: str) -> list[int]:
            return self.matches(name) or (self._range(name) if ranges else [])

        while words:
            sizes = range(min(len(words), 12), 1, -1)
            size = next((n for n in sizes if known(",".join(words[:n]))), 1)
            size = len(words) if self.matches(",".join(words[:99])) else size
            names.append(",".join(words[:size]))
            words = words[size:]
        return names

    def _range(self, text: str) -> list[int]:
        """The places from FIRST to LAST, or none if the text is not such a range."""
        for cut in re.finditer(r"(?=\.\.)", text):
            first, last = text[: cut.start()], text[cut.start() + 2 :]
            if self.matches(first) and self.matches(last):
                return list(range(self.find(first), self.find(last) + 1))
        return []

    def _refuse_range(self, first: str, last: str) -> NoReturn:
        self.find(first)
        self.find(last)
        raise InputError(f"'{first}' comes after '{last}': write {last}..{first}.")


def categories(labels: Sequence[str]) -> tuple[list[str], Ints, list[Note]]:
    """The distinct labels in order of first appearance, each row's (-1 if blank), and any notes."""
    spellings: dict[str, list[str]] = {}
    for label in dict.fromkeys(labels):
        if label:
            key = unicodedata.normalize("NFC", " ".join(label.split()))
            spellings.setdefault(key.casefold(), []).append(label)
    codes = {label: code for code, same in enumerate(spellings.values()) for label in same}
    counts = Counter(labels)
    names = [max(same, key=counts.__getitem__) for same in spellings.values()]
    labelled = zip(spellings.values(), names, strict=True)
    notes: list[Note] = [LabelsMerged(tuple(same), name) for same, name in labelled if same[1:]]
    return names, np.array([codes.get(label, -1) for label in labels]), notes


def rows_labelled(labels: Sequence[str], values: Any, column: str) -> tuple[Flags, list[str]]:
    """The rows with any of these values, and their spellings. A blank stands for empty cells."""
    levels, codes, _ = categories(labels)
    chosen = Names(levels, "value", f"the column '{column}'").find_all(values)
    shown = [levels[i] for i in chosen]
    words = values if isinstance(values, list | tuple) else str(values).split(",")
    if any(not str(word).strip() for word in words):
        chosen, shown = [*chosen, -1], [*shown, "blank"]
    return np.isin(codes, chosen), shown


def numbered(labels: Sequence[str]) -> tuple[list[str], Ints]:
    """The blank and then the other labels as first seen, to the letter; and each row's place."""
    if isinstance(labels, Spelt):
        used = np.bincount(labels.places, minlength=len(labels.spellings)) > 0
        distinct, of_used = numbered(labels.spellings[used].tolist())
        return distinct, of_used[np.cumsum(used) - 1][labels.places]
    places = defaultdict(count(1).__next__, {"": 0})
    codes = np.fromiter(map(places.__getitem__, labels), int, len(labels))
    return list(places), codes
