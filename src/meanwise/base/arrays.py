"""The kinds of array that the package passes around, and their rounding."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Texts: TypeAlias = NDArray[Any]
Flags: TypeAlias = Any  # NumPy's types cannot tell `any(axis=1)` from one boolean.
ArrayLike: TypeAlias = Any  # What a user passes: an array, nested lists, or a dataframe.
Labelled: TypeAlias = Any  # What is given back: an array, or a pandas object if one came in.
Seed: TypeAlias = int | np.integer | np.random.Generator | np.random.SeedSequence | None

EPS = float(np.finfo(np.float64).eps)


def centred(values: Floats) -> Floats:
    """The rows less their mean; exactly zero in a column that is constant."""
    shifted = values - values[0]
    return shifted - shifted.mean(axis=0)


def crossing(rows: Sequence[int] | Ints, columns: Sequence[int] | Ints) -> tuple[Ints, ...]:
    """The index of the cells in which these rows and columns cross."""
    return np.ix_(np.asarray(rows, int), np.asarray(columns, int))
