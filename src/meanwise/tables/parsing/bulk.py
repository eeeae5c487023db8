"""Parsing a large text file: a kernel reads the numerals, and `parse` each other spelling once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Ints, Texts
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.lines import Lines

_RECENT = 2**14  # Spellings that the kernel remembers.


def parse_lines(
    lines: Lines, separator: str, as_text: Flags, into: Sequence[Any], labels: Texts
) -> Ints:
    """Fill the numbers, codes and marks, and the `labels` of the columns that are wanted as text.

    Returns the lines that are left to the general reader.
    """
    from meanwise.kernels.numerals import NUMERAL, read_lines

    numbers, codes, marks = into
    spelt, regular = np.full(numbers.shape, NUMERAL, np.int32), np.empty(len(lines), bool)
    letters, edges = (
        np.empty(lines.ends[-1] + 1 - lines.starts[0], np.uint8),
        np.zeros(numbers.size + 2, np.int64),
    )
    work = letters, edges, np.full(_RECENT, -1, np.int32)
    read_lines(
        lines.array, lines.starts, ord(separator), as_text, numbers, marks, spelt, regular, *work
    )

    spellings = letters[: edges[edges[0] + 1]].tobytes().decode().split("\0")
    places = np.flatnonzero(spelt != NUMERAL)
    which = spelt.ravel()[places]
    for array, parsed in zip((numbers, codes, marks), c.parse_all(spellings), strict=True):
        array.ravel()[places] = parsed[which]
    labels[:] = np.array(c.as_labels(spellings), object)[spelt[:, as_text]]
    return np.flatnonzero(~regular)
