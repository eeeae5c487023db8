"""The order of levels whose names say which comes first."""

import re
from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import Floats

_SEQUENCES = (
    "baseline before pre start during mid after post end followup",
    "low medium high",
)


def natural_order(levels: Sequence[str]) -> Floats | None:
    """A key for each, if they are such as "pre" and "post", or "week 4" and "week 12"."""
    names = [re.sub(r"[\s_-]", "", level.casefold()) for level in levels]
    for sequence in map(str.split, _SEQUENCES):
        if set(names) <= set(sequence):
            return np.array([sequence.index(name) for name in names], float)
    keys, stems = np.full(len(levels), -np.inf), set()
    for j, level in enumerate(levels):
        if numbered := re.fullmatch(r"([^\W\d]*[ _]?)(-?\d{1,9}(?:\.\d+)?)(\D*)", level.casefold()):
            keys[j] = float(numbered[2])
            stems.add((numbered[1], numbered[3].removesuffix("s")))
        elif names[j] != "baseline":
            return None
    return keys if len(stems) == 1 else None
