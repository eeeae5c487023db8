"""Arrays given to `scan`, read by blocks of columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meanwise.analysis.scan.column_tests import Block
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels, floats_and_labels
from meanwise.base.limits import check_limit
from meanwise.base.parallel import spans
from meanwise.coda.geometries.geometry import Compositional, Geometry
from meanwise.inference.samples import Samples, align_columns, leading_labels


@dataclass(frozen=True)
class Columns:
    """Data that can be fetched by columns, so that no more than a few blocks are ever in memory."""

    fetch: Callable[[slice | Ints], Block]
    features: Any
    geometry: Geometry


def in_memory(samples: Samples, geometry: Geometry) -> Columns:
    """The columns of samples that are at hand."""
    cells = samples.design.split(samples.values)
    names = np.array(samples.columns, object)
    return Columns(lambda columns: [cell[:, columns] for cell in cells], names, geometry)


def _as_it_lies(group: Any, what: str) -> tuple[Any, Labels]:
    """An array of numbers is not converted, since that would read all of it."""
    if type(group) in (np.ndarray, np.memmap) and group.dtype.kind in "fiub":
        return group, Labels()
    return floats_and_labels(group, what)


class Arrays:
    """One array for each group, left where it is: it may be mapped from a file."""

    def __init__(self, groups: Sequence[Any], geometry: Geometry) -> None:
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
        self.levels = self._levels(geometry) if isinstance(geometry, Compositional) else []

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

    def _levels(self, geometry: Compositional) -> Block:
        """What each row is taken relative to, summed block by block."""
        width = len(self.features)
        levels = [np.zeros((n, 1)) for n in self.sizes]
        remedy = (
            "That is not a share. Pass a table with group=, to have zeros replaced and gaps "
            "left out."
        )
        for block in self.check(geometry.admits, remedy):
            for level, values in zip(levels, block, strict=True):
                level += geometry.row_level(values, width)
        if width < 2:
            raise InputError(
                "A composition needs at least two parts, and no row that is all zeros."
            )
        return levels

    def fetch(self, columns: slice | Ints) -> Block:
        """These columns, in the geometry's coordinates."""
        block = self._raw(columns)
        if isinstance(self.geometry, Compositional):
            return list(map(self.geometry.relative, block, self.levels))
        return block
