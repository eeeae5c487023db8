"""Errors that come with changes of options that would let the analysis run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from meanwise.base.errors import InputError
from meanwise.prepare.spec import DataSpec


@dataclass(frozen=True)
class Remedy:
    """A change of options. One that is None is left out."""

    action: str
    options: dict[str, Any]


class RemediableError(InputError):
    """The command words each remedy as a whole command line."""

    def __init__(self, cause: str, remedies: Iterable[Remedy]) -> None:
        self.cause, self.remedies = cause, list(remedies)
        lines = [cause]
        for remedy in self.remedies:
            call = ", ".join(f"{name}={value!r}" for name, value in remedy.options.items())
            lines.append(f"  {remedy.action}: {call}")
        super().__init__("\n".join(lines))


class DesignError(RemediableError):
    """The rows do not make the design asked for. `prepare` keeps only the remedies that work."""


def leaving_out(spec: DataSpec, column: str, values: Sequence[str]) -> dict[str, Any]:
    """The options that also leave out the rows with these values."""
    where, key = dict(spec.where or {}), f"{column}!"
    earlier = where.get(key, [])
    where[key] = [*([earlier] if isinstance(earlier, str) else earlier), *values]
    return {"where": where}
