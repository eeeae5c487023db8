"""The arrays of an HDF5 file, each measured before it is read. None is taken from another file."""

import math
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit


class Store:
    """An open file of h5py, by the paths within it."""

    def __init__(self, name: str, h5py: Any, root: Any) -> None:
        self.name, self._h5py, self._root, self._bytes = name, h5py, root, 0

    def _find(self, path: str) -> Any:
        found = self._root
        for step in path.split("/"):
            if not isinstance(found, self._h5py.Group):
                return None
            if (link := found.get(step, getlink=True)) is None:
                return None
            if not isinstance(link, self._h5py.HardLink):
                raise InputError(f"In {self.name}, '{path}' is only a link, which is not followed.")
            found = found[step]
        return found

    def __contains__(self, path: str) -> bool:
        return self._find(path) is not None

    def _get(self, path: str) -> Any:
        if (found := self._find(path)) is None:
            raise InputError(f"{self.name} is damaged: it lacks '{path}'.")
        return found

    def is_group(self, path: str) -> bool:
        """And not an array."""
        return isinstance(self._get(path), self._h5py.Group)

    def members(self, path: str) -> list[str]:
        """Of a group."""
        return list(self._get(path))

    def attribute(self, path: str, key: str, default: Any = None) -> Any:
        """With any bytes as text."""
        return _decoded(self._get(path).attrs.get(key, default))

    def array(self, path: str) -> Any:
        """With any bytes as text."""
        dataset = self._get(path)
        if dataset.is_virtual or dataset.external:
            raise InputError(
                f"In {self.name}, '{path}' is stored in another file, which is not read."
            )
        size = math.prod(dataset.shape)
        self._bytes += size * dataset.dtype.itemsize
        check_limit("CELLS", size, f"The number of cells in {self.name}")
        check_limit("UNPACKED_BYTES", self._bytes, f"The unpacked size of {self.name} in bytes")
        return _decoded(dataset[()])

    def sparse(self, path: str, shape: tuple[int, int], by_rows: bool) -> Any:
        """The dense form of a matrix that is compressed by rows, or by columns."""
        from scipy.sparse import csc_array, csr_array

        check_limit("CELLS", math.prod(shape), f"The number of cells in {self.name}")
        data, indices, starts = (
            self.array(f"{path}/{own}") for own in ("data", "indices", "indptr")
        )
        matrix = (csr_array if by_rows else csc_array)((data.astype(float), indices, starts), shape)
        matrix.check_format(full_check=True)  # Nothing else keeps an index within the matrix.
        return matrix.toarray()


def _decoded(value: Any) -> Any:
    if isinstance(value, bytes):
        return value.decode()
    if isinstance(value, np.ndarray) and value.dtype.kind in "OS":
        return np.frompyfunc(_decoded, 1, 1)(value)
    return value
