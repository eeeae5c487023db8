"""Errors that come with changes of options that would let the analysis run."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.voice import PYTHON


@dataclass(frozen=True)
class Remedy:
    """A change of options. One that is None is left out."""

    action: str
    options: dict[str, Any]


class RemediableError(InputError):
    """The command words each remedy as a whole command line."""

    def __init__(self, cause: str, remedies: Iterable[Remedy]) -> None:
        self.cause, self.remedies = cause, list(remedies)
        lines = (f"  {own.action}: {PYTHON.rerun(own.options)}" for own in self.remedies)
        super().__init__("\n".join([cause, *lines]))


class Question(RemediableError):
    """Its remedies are guesses. `prepare` tries each, and offers those that work."""
