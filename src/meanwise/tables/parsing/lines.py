"""The lines of a large text, left where they lie in its bytes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Ints
from meanwise.base.parallel import slices

_PIECE = 2**20  # Bytes searched at once, so that the search stays in the processor's cache.


@dataclass(frozen=True)
class Lines(Sequence[str]):
    """Each is decoded when it is asked for. A slice, or an array of places, gives fewer lines.

    The `data` are UTF-8, and every line of them ends with a newline.
    """

    data: bytes
    starts: Ints
    ends: Ints

    @classmethod
    def of(cls, data: bytes) -> "Lines":
        """With any of the three line ends."""
        if b"\r" in data:
            data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if not data.endswith(b"\n"):
            data += b"\n"
        ends = _places(data, "\n")
        return cls(data, np.append(0, ends[:-1] + 1), ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, i: Any) -> Any:
        if isinstance(i, slice | np.ndarray):
            return Lines(self.data, self.starts[i], self.ends[i])
        return self.data[self.starts[i] : self.ends[i]].decode()

    def __iter__(self) -> Iterator[str]:
        spans = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return (self.data[start:end].decode() for start, end in spans)

    @property
    def array(self) -> Ints:
        """All the data, as an array."""
        return np.frombuffer(self.data, np.uint8)

    def filled(self, blank: str) -> Flags:
        """Which have a character that is not among the `blank` ones."""
        is_blank = np.isin(range(256), list(f"{blank}\n".encode()))
        doubtful = np.arange(len(self))
        for step in range(4):  # Nearly every line is settled by its first few bytes.
            places = np.minimum(self.starts[doubtful] + step, self.ends[doubtful])
            doubtful = doubtful[is_blank[self.array[places]]]
        filled = np.ones(len(self), bool)
        filled[doubtful] = [bool(line.lstrip(blank)) for line in self[doubtful]]
        return filled

    def leave_a_quote_open(self) -> bool:
        """Whether any line has an odd number of quotation marks."""
        if b'"' not in self.data:
            return False
        return bool((_places(self.data, '"').searchsorted(self.ends) % 2).any())

    def beginning_with(self, text: str) -> Ints:
        """The places of the lines that do."""
        places = np.flatnonzero(self.array[self.starts] == text.encode()[0])
        for step, byte in enumerate(text.encode()):
            places = places[self.array[self.starts[places] + step] == byte]
        return places


def _places(data: bytes, character: str) -> Ints:
    array = np.frombuffer(data, np.uint8)
    pieces = slices(len(data), _PIECE)
    return np.concatenate(
        [own.start + np.flatnonzero(array[own] == ord(character)) for own in pieces]
    )
