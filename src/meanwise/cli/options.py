"""From a spec's fields to a command's flags, and from what was typed back to a spec."""

import shlex
from collections.abc import Callable, Mapping
from dataclasses import MISSING
from typing import TYPE_CHECKING, Any, TypeVar

import click
from click.core import ParameterSource

from meanwise.base.errors import listing
from meanwise.base.spec import Flag, Spec
from meanwise.base.stages import announce
from meanwise.base.voice import COMMAND, CommandVoice, Flags, flag_words
from meanwise.tables.spec import ReadSpec

if TYPE_CHECKING:
    from meanwise.tables.table import Table

Decorator = Callable[[Any], Any]
S = TypeVar("S", bound=Spec)


def _together(*options: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def _option(name: str, default: Any, flag: Flag) -> Decorator:
    words = [flag.help, "Repeatable."] if flag.repeatable else [flag.help]
    if flag.is_switch:
        return click.option(COMMAND.name(name), name, is_flag=True, help=flag.help)
    if default not in (None, (), MISSING):
        words.append(f"Default: {default}.")
    number = (
        flag.parse if flag.parse in (int, float) else None
    )  # The rest are parsed in `specified`.
    return click.option(
        COMMAND.name(name),
        name,
        type=number if flag.choices is None else click.Choice(list(flag.choices)),
        metavar=flag.metavar,
        multiple=flag.repeatable,
        required=name == "group",
        help=" ".join(words),
    )


def flags_of(spec: type[Spec], *only: str) -> Decorator:
    """A flag for each of the spec's options, or for those named."""
    return _together(*(_option(*own) for own in spec.flags() if not only or own[0] in only))


def specified(spec: type[S], typed: Mapping[str, Any]) -> S:
    """The spec that these flags make. One that was not given keeps the library's default."""
    given = [(name, flag) for name, _, flag in spec.flags() if typed[name] not in (None, ())]
    return spec(**{name: flag.parse(typed[name]) for name, flag in given})


def read(typed: Mapping[str, Any]) -> "Table":
    """The table in FILE, or in several."""
    from meanwise.tables.reading import read_as_specified

    announce(f"Reading {listing(typed['file'], 1)}")
    table = read_as_specified(typed["file"], specified(ReadSpec, typed))
    announce("Checking the rows and columns")
    return table


def input_files(spec: type[Spec], typed: Mapping[str, Any]) -> list[str]:
    """The files that a command reads, which no output may replace."""
    paths = list(typed["file"])
    for name, _, flag in *spec.flags(), *ReadSpec.flags():
        if typed[name] and flag.takes_file:
            paths += typed[name] if flag.repeatable else [typed[name]]
    return paths


printing = _together(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, and no more."),
    click.option("--verbose", is_flag=True, help="Print everything."),
)
tables = click.option(
    "--tables", metavar="FILE.xlsx | FOLDER", help="Write every table: as sheets, or as CSV files."
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")


def analysis(spec: type[Spec], *own: Decorator) -> Decorator:
    """The arguments of a command that analyses a file, with any of its `own`."""
    return _together(
        click.argument("file", nargs=-1, required=True, metavar="FILE..."),
        flags_of(spec),
        *own,
        click.option("--report", metavar="FILE.html", help="Write a self-contained report."),
        tables,
        click.option("--figures", metavar="FOLDER", help="Write each figure as PNG, SVG and PDF."),
        printing,
        flags_of(ReadSpec),
    )


def command_line(changes: Flags) -> str:
    """The command that is running, as a shell would take it, with these options replaced."""
    context = click.get_current_context()
    words = ["meanwise", str(context.info_name)]
    for option in context.command.params:
        value, flag = context.params.get(option.name or ""), option.opts[0]
        source = context.get_parameter_source(option.name or "")
        if flag in changes or source != ParameterSource.COMMANDLINE:
            continue
        for item in value if isinstance(value, tuple) else [value]:
            if isinstance(option, click.Option):
                words.append(flag)
            if item is not True:
                words.append(str(item))
    return shlex.join([*words, *flag_words(changes)])


class RunningCommand(CommandVoice):
    """The voice of a command that is running, and so can give itself whole."""

    def rerun(self, options: Mapping[str, Any]) -> str:
        return command_line(self.as_flags(options))
