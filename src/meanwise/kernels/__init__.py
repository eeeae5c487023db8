"""Numba loops: arrays in, arrays out.

Importing this package costs nothing; its modules load Numba.
"""

from collections.abc import Callable

on_compile: list[Callable[[], None]] = []
"""Called whenever a kernel is about to be compiled because no cache holds it."""

on_unsaved: list[Callable[[str], None]] = []
"""Called with the reason whenever a compiled kernel cannot be written to the cache."""
