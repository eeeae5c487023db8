"""Arrays given to `scan`, read by blocks of columns."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from meanwise.analysis.scan.column_tests import Block
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels, floats_and_labels
from meanwise.base.limits import check_limit
from meanwise.base.parallel import spans
from meanwise.base.rounding import without_finer_digits
from meanwise.inference.samples import align_columns, leading_labels


def _as_it_lies(group: Any, what: str) -> tuple[Any, Labels]:
    """An array of numbers is not converted, since that would read all of it."""
    if type(group) in (np.ndarray, np.memmap) and group.dtype.kind in "fiub":
        return group, Labels()
    return floats_and_labels(group, what)


class Arrays:
    """One array for each group, left where it is: it may be mapped from a file."""

    def __init__(self, groups: Sequence[Any], geometry: str) -> None:
        if len(groups) < 2:
            raise InputError(
                "scan needs one array for each of two or more groups, or a table and group=."
            )
        check_limit("GROUPS", len(groups), "The number of groups")
        given = [_as_it_lies(group, f"Group {j}") for j, group in enumerate(groups, 1)]
        self.labels, self.geometry = [labels for _, labels in given], geometry
        self.arrays: list[Floats] = []
        leading = leading_labels(self.labels)
        for j, (values, labels) in enumerate(given):
            if values.ndim not in (1, 2) or values.size == 0:
                raise InputError(
                    f"Group {j + 1} must have the shape (n, features), not {values.shape}."
                )
            values = values[:, None] if values.ndim == 1 else values
            width = (self.arrays[0] if j else values).shape[1]
            self.arrays.append(align_columns(values, labels, leading, width, str(j + 1)))
        self.sizes = tuple(map(len, self.arrays))
        names = leading.names
        self.features = np.arange(width) if names is None else np.asarray(names)
        self.totals = None if geometry == "real" else self._totals()

    def _raw(self, columns: slice | Ints) -> Block:
        return [np.asarray(array[:, columns], float) for array in self.arrays]

    def check(self, allowed: Callable[[Floats], Flags], remedy: str) -> Iterator[Block]:
        """Go through all the blocks, refusing the first cell that is not allowed."""
        for piece in spans(len(self.features), 2**19 // sum(self.sizes)):
            block = self._raw(slice(piece.start, piece.stop))
            for group, (values, labels) in enumerate(zip(block, self.labels, strict=True)):
                for i, j in np.argwhere(~allowed(values))[:1]:
                    where = f"{labels.row(i)}, column {self.features[piece[j]]}"
                    raise InputError(f"Group {group + 1} has {values[i, j]:g} at {where}. {remedy}")
            yield block

    def _totals(self) -> Block:
        """Each row's mean logarithm, or its sum."""
        width, logs = len(self.features), self.geometry == "logratio"
        totals = [np.zeros((n, 1)) for n in self.sizes]
        remedy = (
            "That is not a share. Pass a table with group=, to have zeros replaced and gaps "
            "left out."
        )
        for block in self.check(lambda x: np.isfinite(x) & (x > 0 if logs else x >= 0), remedy):
            for total, values in zip(totals, block, strict=True):
                total += (np.log(values) / width if logs else values).sum(axis=1, keepdims=True)
        if width < 2 or not (logs or all(total.all() for total in totals)):
            raise InputError(
                "A composition needs at least two parts, and no row that is all zeros."
            )
        return totals

    def fetch(self, columns: slice | Ints) -> Block:
        """These columns, in the geometry's coordinates."""
        block = self._raw(columns)
        if self.totals is None:
            return block
        pairs = zip(block, self.totals, strict=True)
        if self.geometry == "logratio":
            return [without_finer_digits(np.log(x) - total) for x, total in pairs]
        return [x / total for x, total in pairs]
