"""Declaring an option once: as a field of a spec, with its type, its default and its flag.

`keywords_of` makes a spec's fields the keywords of a public function, and `cli/options.py` makes
them the flags of a command. The modules that declare specs load nothing heavy, so --help is quick.
"""

import functools
import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ParamSpec, Protocol, TypeVar, cast, overload

from meanwise.base.errors import check_choice

T = TypeVar("T")
U = TypeVar("U")
P = ParamSpec("P")
Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True)
class Flag:
    """How an option is typed on the command line, and how that text becomes its value."""

    help: str
    metavar: str | None = None  # With FILE in it, no output may replace the file that is named.
    parse: Callable[[Any], Any] = str
    choices: Iterable[str] | None = None
    repeatable: bool = False
    title: str | None = None  # On a page, where the flag's own name would not be understood.
    menu: Iterable[str] = ()  # Names to offer there, where the analysis and not the spec checks it.

    @property
    def takes_file(self) -> bool:
        """Whether it can name a file to read."""
        return "FILE" in (self.metavar or "")

    @property
    def takes_words(self) -> bool:
        """All do, but those that take a file and nothing else."""
        return self.metavar != "FILE"

    @property
    def is_switch(self) -> bool:
        """It is given or not, and takes no value."""
        return self.parse is bool


def flag(
    default: T,
    metavar: str,
    text: str,
    parse: Callable[[str], T] | None = None,
    *,
    title: str | None = None,
    menu: Iterable[str] = (),
) -> T:
    """An option that takes one word."""
    own = Flag(text, metavar, parse or str, title=title, menu=menu)
    return field(default=default, metadata={"flag": own})


def repeatable(
    default: T,
    metavar: str,
    text: str,
    parse: Callable[[Sequence[str]], U],
    *,
    title: str | None = None,
) -> T | U:
    """An option that may be given several times."""
    own = Flag(text, metavar, parse, repeatable=True, title=title)
    return field(default=default, metadata={"flag": own})


def choice(default: T, choices: Iterable[str], text: str, *, title: str | None = None) -> T:
    """An option that is one of some names, and is checked to be."""
    return field(default=default, metadata={"flag": Flag(text, choices=choices, title=title)})


def switch(text: str) -> bool:
    """An option that is off unless given."""
    return field(default=False, metadata={"flag": Flag(text, parse=bool)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Spec:
    """What a user chose. A subclass that only changes a field's default keeps its flag."""

    def __post_init__(self) -> None:
        for name, default, own in self.flags():
            value = getattr(self, name)
            if own.choices is not None and value is not default:
                check_choice(name, value, own.choices)

    @classmethod
    def flags(cls) -> Iterator[tuple[str, Any, Flag]]:
        """The name, the default and the flag of each option that has one."""
        declared: dict[str, Any] = {}
        for base in reversed(cls.__mro__[:-1]):
            declared |= {f.name: f.metadata["flag"] for f in fields(base) if f.metadata}
        own = (f for f in fields(cls) if f.init and f.name in declared)
        return ((f.name, f.default, declared[f.name]) for f in own)


class TakesKeywords(Protocol[P, Result]):
    """A function of some data, and of the keywords P."""

    @overload
    def __call__(self, data: Any, *args: P.args, **kwargs: P.kwargs) -> Result: ...
    @overload
    def __call__(self, source: Any, *args: P.args, **kwargs: P.kwargs) -> Result: ...
    @overload
    def __call__(self, x: Any, y: Any, /, *args: P.args, **kwargs: P.kwargs) -> Result: ...
    @overload
    def __call__(self, x: Any, y: Any, z: Any, /, *arrays: Any, **kwargs: Any) -> Result: ...


def keywords_of(
    spec: Callable[P, Spec],
) -> Callable[[Callable[..., Result]], TakesKeywords[P, Result]]:
    """Let callers of ``function(data, *, spec)`` give the spec's fields as keywords instead."""

    def decorate(function: Callable[..., Result]) -> TakesKeywords[P, Result]:
        own, keywords = inspect.signature(function), inspect.signature(spec).parameters
        data = next(iter(own.parameters.values()))
        signature = own.replace(parameters=[data, *keywords.values()])

        @functools.wraps(function)
        def public(*args: Any, **kwargs: Any) -> Result:
            try:
                signature.bind(*args, **kwargs)
            except TypeError as error:
                raise TypeError(f"{function.__name__}(): {error}") from None
            chosen = {name: kwargs.pop(name) for name in keywords if name in kwargs}
            return function(*args, **kwargs, spec=cast(Any, spec)(**chosen))

        cast(Any, public).__signature__ = signature
        hints = {name: given.annotation for name, given in signature.parameters.items()}
        public.__annotations__ = hints | {"return": own.return_annotation}
        return public

    return decorate
