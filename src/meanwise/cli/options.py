"""The options that commands share, and turning them into the library's arguments."""

import os
import shlex
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

from meanwise.base.errors import InputError
from meanwise.base.paths import as_path

Decorator = Callable[[Any], Any]


def _together(*options: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


def choice(name: str, choices: str, text: str) -> Decorator:
    """An option that takes one of some words. Its default is the library's."""
    return click.option(name, type=click.Choice(choices.split()), help=text)


selection = _together(
    click.argument("file"),
    click.option("--group", required=True, metavar="COLUMN", help="The column of groups."),
    click.option(
        "--parts",
        multiple=True,
        metavar="A,B,C | FIRST..LAST",
        help="The columns to analyse. Repeatable.",
    ),
    click.option(
        "--groups", multiple=True, metavar="G1,G2", help="Only these groups, in this order."
    ),
    click.option(
        "--where",
        multiple=True,
        metavar="COLUMN=VALUE",
        help="Only rows with this value (or V1,V2). Repeatable.",
    ),
    choice(
        "--geometry",
        "logratio linear real",
        "Compare geometric centres (default; for scan, real), mean shares, or plain means.",
    ),
    choice(
        "--zeros",
        "auto em robust-em multiplicative counts",
        "How zeros are replaced for log-ratios. Default: auto.",
    ),
    click.option(
        "--limits",
        multiple=True,
        metavar="PART=LIMIT | LIMIT | FILE",
        help="Detection limits. A file has the parts as its header, and one row.",
    ),
    click.option(
        "--min-prevalence",
        type=float,
        metavar="SHARE",
        help="Leave out parts present in a smaller share of rows.",
    ),
)
design = _together(
    click.option(
        "--merge", multiple=True, metavar="NEW=A+B", help="Sum parts into a new one. Repeatable."
    ),
    click.option(
        "--subject", metavar="COLUMN", help="Subjects, paired across groups or nested in them."
    ),
    click.option(
        "--adjust-for",
        multiple=True,
        metavar="COLUMN",
        help="A covariate, numeric or categorical. Repeatable.",
    ),
)
reading = _together(
    click.option("--metadata", metavar="FILE", help="A second table, joined by sample ID."),
    click.option(
        "--id",
        "id_column",
        metavar="COLUMN",
        help="The column of sample IDs, if it is not found unaided.",
    ),
    click.option("--transpose", is_flag=True, help="The samples are in columns."),
    click.option(
        "--sheet", metavar="NAME", help="A spreadsheet's sheet, by name or by number from 1."
    ),
    click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1252."),
    click.option(
        "--separator", metavar="CHARACTER", help="Between cells: a character, tab or space."
    ),
    choice("--decimal", ". ,", "The decimal mark."),
    click.option(
        "--header-row", type=int, metavar="N", help="The line that holds the column names."
    ),
    choice("--nd", "below missing", "Read 'n.d.' as below a limit, or as missing."),
    choice("--above", "limit missing", "Read '>x' as x, or as missing."),
    choice("--negatives", "limit missing", "Read -x as below the limit x, or as missing."),
    click.option(
        "--missing",
        multiple=True,
        metavar="TEXT",
        help="A further code for a missing value. Repeatable.",
    ),
)
running = _together(
    click.option(
        "--seed",
        "rng",
        type=click.IntRange(min=0),
        metavar="N",
        help="Default: a new one, which is printed.",
    ),
    click.option(
        "--jobs", "n_jobs", type=int, metavar="N", help="Threads. Default: all usable cores."
    ),
    click.option(
        "--json", "as_json", is_flag=True, help="Print the result as JSON, and nothing else."
    ),
    click.option("--verbose", is_flag=True, help="Print everything."),
)
pages = _together(
    click.option("--report", metavar="FILE.html", help="Write a self-contained report."),
    click.option("--figures", metavar="FOLDER", help="Write each figure as PNG, SVG and PDF."),
)
scheduler = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."
)
_READING = (
    "metadata id_column transpose sheet encoding separator decimal header_row nd above "
    "negatives missing"
)


def testing(tests: str, resamples: int) -> Decorator:
    """The options that choose a test."""
    return _together(
        click.option("--test", metavar="NAME", help=tests),
        click.option(
            "--calibration",
            metavar="NAME",
            help="bootstrap, permutation, james, f, chi2, t, efficient-bootstrap, exact or "
            "normal, as the test allows.",
        ),
        click.option(
            "--resamples", "n_resamples", type=int, metavar="N", help=f"Default: {resamples}."
        ),
        click.option("--alpha", type=float, metavar="LEVEL", help="Default: 0.05."),
    )


def assignments(flag: str, values: Iterable[str], form: str) -> dict[str, str]:
    """Values written NAME=VALUE."""
    found: dict[str, str] = {}
    for value in values:
        name, equals, rest = value.partition("=")
        if not (equals and name.strip() and rest.strip()):
            raise InputError(f"{flag} takes the form {form}, not '{value}'.")
        if found.setdefault(name.strip(), rest) is not rest:
            raise InputError(f"{flag} names '{name}' twice.")
    return found


def numbers_by_part(flag: str, values: tuple[str, ...]) -> float | dict[str, float]:
    """One number, or PART=NUMBER any number of times, singly or joined by commas."""
    pieces = [
        piece
        for value in values
        for piece in (value.split(",") if value.count("=") > 1 else [value])
    ]
    try:
        if len(pieces) == 1 and "=" not in pieces[0]:
            return float(pieces[0])
        return {
            name: float(value) for name, value in assignments(flag, pieces, "PART=NUMBER").items()
        }
    except ValueError:
        raise InputError(
            f"{flag} takes a number or PART=NUMBER, not '{' '.join(values)}'."
        ) from None


def input_files(given: dict[str, Any]) -> list[str]:
    """The files that a command reads, which no output may replace."""
    return [
        path
        for path in (given["file"], given["metadata"], given.get("sbp"), *given["limits"])
        if path
    ]


def library_arguments(given: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Read the table, and give the options that were set as the library takes them."""
    from meanwise.tables.reading import read_table

    given = {name: value for name, value in given.items() if value is not None and value != ()}
    table = read_table(
        given.pop("file"), **{name: given.pop(name) for name in _READING.split() if name in given}
    )
    for name, form in ("where", "COLUMN=VALUE"), ("merge", "NEW=A+B"):
        if name in given:
            given[name] = assignments(f"--{name}", given[name], form)
    if limits := given.get("limits"):
        if len(limits) == 1 and _names_a_file(limits[0]):
            stated = read_table(limits[0])
            given["limits"] = _limits_file(stated)
            table = replace(table, _cautions=(*table._cautions, *stated._cautions))
        else:
            given["limits"] = numbers_by_part("--limits", limits)
    return table, given


def _names_a_file(value: str) -> bool:
    path = as_path(value)
    is_there = os.path.exists(path) and not os.path.isdir(path)  # Neither minds a long name.
    return is_there or value.endswith((".csv", ".tsv", ".xlsx"))


def _limits_file(table: Any) -> dict[str, float]:
    import numpy as np

    from meanwise.tables.extracting import extract

    if len(table) != 1:
        raise InputError(
            f"{table.source} must have the parts as its header, and one row of limits."
        )
    columns = [j for j in range(len(table.columns)) if j != table._id]
    found = extract(table, np.arange(1), columns, False)
    return {
        table.columns[j]: limit
        for j, limit in zip(columns, (found.values[0] / found.factors).tolist(), strict=True)
    }


def command_line(changes: dict[str, list[str]]) -> str:
    """The command that is running, as a shell would take it, with these options replaced."""
    context = click.get_current_context()
    words = ["meanwise", str(context.info_name)]
    for option in context.command.params:
        value, flag = context.params.get(option.name or ""), option.opts[0]
        if (
            flag in changes
            or context.get_parameter_source(option.name or "") != ParameterSource.COMMANDLINE
        ):
            continue
        for item in value if isinstance(value, tuple) else [value]:
            words += (
                [flag]
                if item is True
                else [str(item)]
                if isinstance(option, click.Argument)
                else [flag, str(item)]
            )
    return shlex.join(
        words
        + [word for flag, values in changes.items() for value in values for word in (flag, value)]
    )
