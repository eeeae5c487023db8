"""The sections of a comparison beyond its test. One that fails says why, and stops no other."""

from collections.abc import Callable
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from meanwise.base.errors import InputError
from meanwise.base.text import sentence
from meanwise.base.voice import COMMAND, speaking
from meanwise.inference.span import NoCovarianceError


class Sections:
    """Each method that is a `section` gives the field of a `Comparison` that has its name."""

    not_computed: dict[str, str]


Self = TypeVar("Self", bound=Sections)
T = TypeVar("T")
P = ParamSpec("P")


def section(compute: Callable[Concatenate[Self, P], T]) -> Callable[Concatenate[Self, P], T | None]:
    """If the data do not allow it, give None and keep the reason in `not_computed`."""

    @wraps(compute)
    def attempt(self: Self, /, *args: P.args, **kwargs: P.kwargs) -> T | None:
        try:
            return compute(self, *args, **kwargs)
        except NoCovarianceError as error:
            with speaking(COMMAND):  # Stored results have this wording, which names flags too.
                reason = str(error.note)
        except InputError as error:
            reason = sentence(str(error).removeprefix("Not computable: "))
        self.not_computed[compute.__name__] = reason
        return None

    return attempt
