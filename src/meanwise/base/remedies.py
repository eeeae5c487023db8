"""Errors that come with changes of options that would let the analysis run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from meanwise.base.errors import InputError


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
