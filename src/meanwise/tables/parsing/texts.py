"""The text of a table's columns, found only when it is asked for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any


class ColumnTexts:
    """Calls ``find(*sources, j)`` once for each column j. Unlike a closure, it can be pickled."""

    def __init__(self, find: Callable[..., Sequence[str]], *sources: Any) -> None:
        self._find = partial(find, *sources)
        self._found: dict[int, Sequence[str]] = {}

    def __call__(self, j: int) -> Sequence[str]:
        if j not in self._found:
            self._found[j] = self._find(j)
        return self._found[j]
