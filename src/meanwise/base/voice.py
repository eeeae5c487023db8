"""How a message names an option: as an argument for Python, or as a flag for the command.

A sentence names one through `option`. The voice is Python's, unless a caller such as the command is
`speaking` in another.
"""

import shlex
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

READING_OPTIONS = {
    *("metadata", "id_column", "transpose", "sheet", "encoding", "separator", "decimal"),
    *("header_row", "nd", "above", "negatives", "missing", "blank", "labels", "names_from"),
    *("values_from", "flag_from", "occasions"),
}
"""Those of `read_table`, which in Python the analyses do not take."""

_FLAGS = {
    "rng": "seed",
    "n_resamples": "resamples",
    "n_jobs": "jobs",
    "id_column": "id",
    "labels": "label",
}
_RESULT_METHODS = {
    "verbose": "to_text(verbose=True)",
    "report": "to_html(path)",
    "tables": "to_frames()",
}

Result = TypeVar("Result")
Value = str | int | None
Flags = Mapping[str, list[str] | bool]


class Voice:
    """Python's voice, which another overrides."""

    def name(self, argument: str) -> str:
        """The option's bare name."""
        return argument

    def option(self, argument: str, value: Value, quoted: bool) -> str:
        """The option as it would be typed, with its value unless that is None."""
        if argument in _RESULT_METHODS:
            return _RESULT_METHODS[argument]
        typed = f"{argument}=" if value is None else f"{argument}={value!r}"
        return f"read_table({typed})" if argument in READING_OPTIONS else typed

    def rerun(self, options: Mapping[str, Any]) -> str:
        """How to run the analysis again with these options changed."""
        typed = {name: f"{name}={value!r}" for name, value in options.items()}
        reading = ", ".join(typed.pop(name) for name in options if name in READING_OPTIONS)
        return ", ".join([f"read_table({reading})", *typed.values()] if reading else typed.values())


class CommandVoice(Voice):
    """Flags, as a shell takes them."""

    def name(self, argument: str) -> str:
        return "--" + _FLAGS.get(argument, argument).replace("_", "-")

    def option(self, argument: str, value: Value, quoted: bool) -> str:
        if value is None or value is True:
            return self.name(argument)
        word = shlex.quote(str(value))
        if quoted and word == value:
            word = f"'{value}'"
        return f"{self.name(argument)} {word}"

    def rerun(self, options: Mapping[str, Any]) -> str:
        return shlex.join(flag_words(self.as_flags(options)))

    def as_flags(self, options: Mapping[str, Any]) -> Flags:
        """Arguments as flags, each with the values that it now takes. A switch is True."""
        return {self.name(name): as_words(name, value) for name, value in options.items()}


def as_words(name: str, value: Any) -> list[str] | bool:
    """An option's value as it is typed: a word each time that its flag is given."""

    def word(value: Any) -> str:
        joint = "+" if name == "merge" else ","
        return joint.join(value) if isinstance(value, list | tuple) else str(value)

    if value is None or isinstance(value, bool):
        return bool(value)
    if isinstance(value, dict):
        return [f"{key}={word(members)}" for key, members in value.items()]
    return list(value) if name == "missing" else [word(value)]  # A code may hold a comma.


def flag_words(flags: Flags) -> list[str]:
    """As they are typed."""
    words = []
    for flag, values in flags.items():
        if isinstance(values, list):
            words += [word for value in values for word in (flag, value)]
        elif values:
            words.append(flag)
    return words


PYTHON, COMMAND = Voice(), CommandVoice()
_current = ContextVar("voice", default=PYTHON)


@contextmanager
def speaking(voice: Voice) -> Iterator[None]:
    """Word the messages of this thread in this voice."""
    token = _current.set(voice)
    try:
        yield
    finally:
        _current.reset(token)


def option_name(argument: str) -> str:
    """n_jobs, or --jobs."""
    return _current.get().name(argument)


def option(argument: str, value: Value = None, *, quoted: bool = False) -> str:
    """geometry='real', or --geometry real. A value that is the user's own text is `quoted`."""
    return _current.get().option(argument, value, quoted)


def rerun(options: Mapping[str, Any]) -> str:
    """zeros='rarefy', or the running command with --zeros rarefy."""
    return _current.get().rerun(options)


def in_callers_voice(function: Callable[..., Result]) -> Callable[..., Result]:
    """The function, for other threads to run. They would otherwise speak as Python does."""
    context = copy_context()
    return lambda *arguments: context.copy().run(function, *arguments)
