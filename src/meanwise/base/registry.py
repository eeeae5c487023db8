"""Objects of one kind, looked up by the name that a user types."""

from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any, Generic, TypeVar

from meanwise.base.errors import check_choice

Entry = TypeVar("Entry", bound=Any)  # Each has a `name`.


class Registry(Generic[Entry]):
    """Iterating gives the names. An unknown one is an error: nothing stands in for it.

    `places` says where in the `package` each entry is defined, as "module:OBJECT". It is loaded at
    first use, so that --help can list the names without waiting for SciPy and Numba.
    """

    def __init__(self, what: str, package: str, places: dict[str, str]) -> None:
        self._what = what  # How an error's message begins.
        self._entries: dict[str, Entry | str] = {
            name: f"{package}.{place}" for name, place in places.items()
        }

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def find(self, name: str) -> Entry:
        """The entry of this name."""
        if not isinstance(name, str) or name not in self._entries:
            check_choice(self._what, name, self)
        entry = self._entries[name]
        if isinstance(entry, str):
            self._entries[name] = resolve_name(entry)
            return self.find(name)
        return entry

    def entries(self) -> Iterator[Entry]:
        """Every entry, in the order of the registry."""
        return map(self.find, self)

    def add(self, entry: Entry) -> None:
        """Register an entry from outside the package, for this process."""
        if entry.name in self._entries:
            raise ValueError(f"The name '{entry.name}' is taken.")
        self._entries[entry.name] = entry

    def remove(self, name: str) -> None:
        """Undo `add`."""
        del self._entries[name]
