"""What has been chosen on the page, kept as the words of a command. The specs are made of them."""

import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from meanwise.analysis.specs import AnalysisSpec, CompareSpec, PowerSpec, ScanSpec
from meanwise.app.uploads import Upload
from meanwise.base.dataframes import is_pandas
from meanwise.base.errors import InputError
from meanwise.base.spec import Flag, Spec
from meanwise.base.typed_words import numbers_by_part
from meanwise.base.voice import COMMAND, as_words, flag_words
from meanwise.prepare.spec import DataSpec
from meanwise.tables.reading import read_as_specified, read_table
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table

Words = Mapping[str, Sequence[str]]

SPECS: dict[str, type[AnalysisSpec]] = {
    "compare": CompareSpec,
    "scan": ScanSpec,
    "power": PowerSpec,
}
TABLE = "table"
"""The role of the main file. Any other has the name of its option."""
ON = "on"
"""The word of a switch."""


def flags_of(*specs: type[Spec]) -> dict[str, Flag]:
    """By the options' names."""
    return {name: flag for spec in specs for name, _, flag in spec.flags()}


READING_FLAGS, DATA_FLAGS = flags_of(ReadSpec), flags_of(DataSpec)


def words_of(options: Mapping[str, Any]) -> dict[str, list[str]]:
    """The library's values, as a remedy gives them, as words. With none, an option is left out."""
    words = {}
    for name, value in options.items():
        typed = as_words(name, value)
        if isinstance(typed, list):
            words[name] = typed
        else:
            words[name] = [ON] if typed else []
    return words


def _parsed(name: str, flag: Flag, words: Sequence[str]) -> Any:
    if flag.takes_file:  # The flag's own parser would first look for a file of that name.
        return numbers_by_part(COMMAND.name(name), words)
    try:
        return flag.parse(tuple(words) if flag.repeatable else words[0])
    except InputError:
        raise
    except ValueError:
        kind = "a whole number" if flag.parse is int else "a number, such as 0.5"
        raise InputError(f"{COMMAND.name(name)} takes {kind}, not '{words[0]}'.") from None


@dataclass(frozen=True)
class Choices:
    """The command; the words given to each option; and the files, by their roles."""

    command: str = "compare"
    words: Words = field(default_factory=dict)
    files: Mapping[str, Upload] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.command, *sorted(self.words)))

    @property
    def flags(self) -> dict[str, Flag]:
        """Those that the command takes, in its order."""
        return flags_of(SPECS[self.command], ReadSpec)

    @property
    def flags_of_the_test(self) -> set[str]:
        """The names of those that choose neither the table nor its rows and columns."""
        return self.flags.keys() - READING_FLAGS.keys() - DATA_FLAGS.keys()

    def word(self, name: str) -> str:
        """Of an option that takes one; or a blank."""
        return next(iter(self.words.get(name, ())), "")

    def changed(self, words: Words) -> Self:
        """With these in the place of what their options had."""
        merged = {name: list(own) for name, own in {**self.words, **words}.items() if own}
        files = {role: own for role, own in self.files.items() if role not in words}
        return replace(self, words=merged, files=files)

    def only(self, names: Collection[str]) -> Self:
        """With the main file, and no options but these."""
        words = {name: own for name, own in self.words.items() if name in names}
        files = {role: own for role, own in self.files.items() if role in (TABLE, *names)}
        return replace(self, words=words, files=files)

    def _values(self, spec: type[Spec]) -> dict[str, Any]:
        values = {}
        for name, flag in flags_of(spec).items():
            if name in self.words:
                values[name] = _parsed(name, flag, self.words[name])
            elif name in self.files and spec is not ReadSpec:
                with self.files[name].opened() as file:
                    values[name] = read_table(file) if flag.takes_words else flag.parse(file)
        return values

    def table(self) -> Table:
        """Read the files."""
        spec = ReadSpec(**self._values(ReadSpec))
        with self.files[TABLE].opened() as file:
            if "metadata" not in self.files:
                return read_as_specified(file, spec)
            with self.files["metadata"].opened() as metadata:
                return read_as_specified(file, replace(spec, metadata=metadata))

    def data_spec(self) -> DataSpec:
        """All that can be asked of the rows and columns, even before there is a group."""
        values = self._values(DataSpec)
        return DataSpec(group=values.pop("group", None), **values)

    def spec(self) -> Any:
        """The command's own."""
        return SPECS[self.command](**self._values(SPECS[self.command]))

    def command_line(self, options: Mapping[str, Any]) -> str:
        """The command that does the same, with these options of the library's in place of ours."""
        flags: dict[str, list[str] | bool] = {}
        for name, flag in self.flags.items():
            if name in options:
                continue
            if name in self.files:
                flags[COMMAND.name(name)] = [self.files[name].typed]
            elif name in self.words:
                words = list(map(_on_one_line, self.words[name]))
                flags[COMMAND.name(name)] = True if flag.is_switch else words
        words = flag_words(flags | dict(COMMAND.as_flags(options)))
        return shlex.join(["meanwise", self.command, self.files[TABLE].typed, *words])

    def python_call(self, options: Mapping[str, Any]) -> str:
        """And the lines of Python that do."""
        reading = {name: repr(own) for name, own in self._values(ReadSpec).items()}
        if "metadata" in self.files:
            reading["metadata"] = repr(self.files["metadata"].typed)
        values = self._values(SPECS[self.command]) | dict(options)
        keywords = {name: self._in_python(name, value) for name, value in values.items()}
        lines = ["import meanwise"]
        if any(map(is_pandas, values.values())):
            lines.append("import pandas")
        lines += [
            "",
            f"table = {_call('read_table', repr(self.files[TABLE].typed), reading)}",
            f"result = {_call(self.command, 'table', keywords)}",
            "print(result)",
        ]
        return "\n".join(lines)

    def _in_python(self, name: str, value: Any) -> str:
        if isinstance(value, Table):
            return _call("read_table", repr(self.files[name].typed), {})
        if is_pandas(value):
            return f"pandas.DataFrame(**{value.to_dict('split')!r})"
        return repr(value[0] if isinstance(value, tuple) and len(value) == 1 else value)


def _on_one_line(word: str) -> str:
    """A heading may have been wrapped in its cell. A name is found with any white space."""
    return re.sub(r"(?<=\S)\s*[\t\n\r]\s*(?=\S)", " ", word)


def _call(function: str, first: str, keywords: Mapping[str, str]) -> str:
    arguments = [first, *(f"{name}={value}" for name, value in keywords.items())]
    return f"meanwise.{function}({', '.join(arguments)})"
