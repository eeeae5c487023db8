"""Reading the keys of a study file, so that every fault is named. Nothing is evaluated."""

from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError, suggestion

REQUIRED: Any = object()


class Fields:
    """One TOML table, which may hold only the keys allowed."""

    def __init__(self, table: Any, where: str, allowed: str) -> None:
        self.table, self.where = table, where
        if not isinstance(table, dict):
            raise InputError(f"In {where}, expected a table of keys, not {table!r}.")
        for key in table:
            if key not in allowed.split():
                hint = suggestion(key, allowed.split()) or f" The keys are: {allowed}."
                raise InputError(f"In {where}, there is no key '{key}'.{hint}")

    def fault(self, key: str, need: str) -> InputError:
        """The error for a key that is not what it must be."""
        found = f"not {str(self.table[key])[:80]}" if key in self.table else "but it is missing"
        return InputError(f"In {self.where}, '{key}' must be {need}, {found}.")

    def get(self, key: str, kind: type, need: str, default: Any = REQUIRED) -> Any:
        """A value of one Python type."""
        if key not in self.table and default is not REQUIRED:
            return default
        if type(self.table.get(key)) is not kind or self.table[key] in ([], {}):
            raise self.fault(key, need)
        return self.table[key]

    def choice(self, key: str, choices: tuple[str, ...], default: Any = REQUIRED) -> str:
        """One of these words."""
        need = "one of " + ", ".join(choices)
        if (value := self.get(key, str, need, default)) not in choices:
            raise self.fault(key, need)
        return value

    def array(self, key: str, ndim: int, default: Any = REQUIRED) -> Floats:
        """Finite numbers: one, a list, or a list of equally long lists."""
        if key not in self.table and default is not REQUIRED:
            return default
        need = ("a number", "a list of numbers", "a list of equally long lists of numbers")[ndim]
        try:
            values = np.array(self.table.get(key))
        except (ValueError, OverflowError):
            raise self.fault(key, need) from None
        numeric = values.dtype.kind in "if" and values.ndim == ndim and values.size
        if not numeric or not np.isfinite(values).all():
            raise self.fault(key, need)
        return values.astype(float)

    def number(self, key: str, default: Any = REQUIRED) -> float:
        """One finite number."""
        return float(self.array(key, 0, default))
