"""Parsing a large text file: a kernel reads the numerals, and `parse` each other spelling once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Ints
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.lines import Lines


class Spelt(list[str]):
    """A column's labels, which knows each one's place among the `spellings`. Those may repeat."""

    def __init__(self, spellings: Sequence[str], places: Ints) -> None:
        self.spellings, self.places = np.array(spellings, object), places
        super().__init__(self.spellings[self.places].tolist())


def parse_lines(
    lines: Lines, separator: str, as_text: Flags, into: Sequence[Any]
) -> tuple[list[str], Ints, Ints]:
    """Fill the numbers, the codes and the marks.

    Returns the spellings; the place among them of each cell of the columns that are wanted
    `as_text`; and the lines that are left to the general reader.
    """
    from meanwise.kernels.numerals import NUMERAL, read_lines

    numbers, codes, marks = into
    spelt, regular = np.full(numbers.shape, NUMERAL, np.int32), np.empty(len(lines), bool)
    letters = np.empty(lines.ends[-1] + 1 - lines.starts[0], np.uint8)
    edges, seen = (
        np.zeros(numbers.size + 2, np.int64),
        np.zeros(2 ** max(14, len(lines).bit_length() + 1), np.int32),
    )
    work = letters, edges, seen
    read_lines(
        lines.array, lines.starts, ord(separator), as_text, numbers, marks, spelt, regular, *work
    )

    spellings = letters[: edges[edges[0] + 1]].tobytes().decode().split("\0")
    spelt_out = np.flatnonzero(spelt != NUMERAL)
    places = spelt_out[np.isnan(numbers.ravel()[spelt_out])]
    # A label that is also a numeral has been read already, so a blank is parsed in its place.
    which, unread = spelt.ravel()[places], np.zeros(len(spellings), bool)
    unread[which] = True
    cells = np.where(unread, np.array(spellings, object), "").tolist()
    for array, parsed in zip((numbers, codes, marks), c.parse_all(cells), strict=True):
        array.ravel()[places] = parsed[which]
    return c.as_labels(spellings), spelt[:, as_text], np.flatnonzero(~regular)
