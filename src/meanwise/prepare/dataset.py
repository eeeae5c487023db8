"""The rows and columns of a table that an analysis uses, and an account of the rest."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.errors import InputError, check_choice, counted, listing
from meanwise.base.labels import Labels
from meanwise.base.limits import check_limit
from meanwise.tables.names import Names, categories, column_names
from meanwise.tables.parsing.cells import TEXT
from meanwise.tables.table import Table

GEOMETRIES = ("logratio", "linear", "real")
_SUMMARY = re.compile(
    r"((?P<plain>mean|average|avg|median|total|sum|mittelwert|moyenne)"
    r"|sd|s\.d|std|st\.? ?dev|standard deviation|se|sem|rsd|min|max|minimum|maximum|n|"
    r"count)\.?( .*)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not analysed, and why."""

    reason: str
    n: int
    rows: tuple[str, ...]


@dataclass(frozen=True)
class Reading:
    """What was read: rows in the file and in use, cells below a limit or missing, and the rest."""

    source: str
    n_rows: int
    n_used: int
    n_below: int
    n_missing: int
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]


@dataclass
class Dataset:
    """Filled in step by step. The arrays have an entry for each row still in use."""

    table: Table
    geometry: str
    group: str
    names: list[str]
    rows: Ints
    codes: Ints
    used: list[int]  # The columns that play a role other than that of a part.
    parts: list[str] = field(default_factory=list)
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    limits: Floats = field(default_factory=lambda: np.empty((0, 0)))
    below: Flags = field(default_factory=lambda: np.empty((0, 0), bool))
    merges: dict[str, list[str]] = field(default_factory=dict)
    n_missing: int = 0
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def labels(self) -> Labels:
        """For naming a cell in a message."""
        return _RowNames(self.rows, self.parts, self.table)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The rows in each group."""
        return tuple(np.bincount(self.codes, minlength=len(self.names)).tolist())

    def keep_rows(self, kept: Flags | Ints) -> None:
        """Keep these rows, in this order."""
        self.rows, self.codes = self.rows[kept], self.codes[kept]
        if self.parts:
            self.values, self.limits, self.below = (
                self.values[kept],
                self.limits[kept],
                self.below[kept],
            )

    def keep_parts(self, kept: Flags) -> None:
        """Keep these parts."""
        self.parts = [part for part, keep in zip(self.parts, kept, strict=True) if keep]
        self.values, self.limits, self.below = (
            a[:, kept] for a in (self.values, self.limits, self.below)
        )

    def leave_out(self, flags: Flags, reason: str, asked: bool = False) -> None:
        """Drop rows, and list them unless the user `asked` for it."""
        if flags.any():
            rows = () if asked else tuple(map(self.table._row_name, self.rows[flags].tolist()))
            self.left_out.append(LeftOut(reason, int(flags.sum()), rows))
            self.keep_rows(~flags)

    def check_sizes(self, least: int = 2) -> None:
        """Refuse a group that has too few rows left."""
        lost = [f"{counted(out.n, 'row')} {out.reason}" for out in self.left_out if out.rows]
        for name, n in zip(self.names, self.sizes, strict=True):
            if n < least:
                others = ",".join(
                    own for own, size in zip(self.names, self.sizes, strict=True) if size >= least
                )
                remedy = (
                    f"Choose the others with --groups '{others[:200]}'"
                    if "," in others
                    else "Add rows"
                )
                raise InputError(
                    f"Group '{name}' has {counted(n, 'usable row')}, and needs at least {least}. "
                    + f"Left out in all: {listing(lost)}. " * bool(lost)
                    + f"{remedy}, or check that '{self.group}' is the column of groups."
                )

    def reading(self) -> Reading:
        """The account so far."""
        counts = len(self.table), len(self.rows), int(self.below.sum()), self.n_missing
        return Reading(self.table.source, *counts, tuple(self.left_out), tuple(self.notes))


@dataclass(frozen=True)
class _RowNames(Labels):
    table: Any = None

    def row(self, i: int) -> str:
        return self.table._row_name(self.rows[i])


def _drop_summaries(data: Dataset) -> None:
    """Leave out the rows of means and the like that a spreadsheet keeps among its samples."""
    table = data.table
    if table._id is None and (table._codes[:, 0] != TEXT).all():
        return
    column = table._id or 0
    labels = (
        [table._texts(column)[i] for i in data.rows.tolist()] if column not in data.used else []
    )
    found = [_SUMMARY.fullmatch(label[:40]) for label in labels]
    # "SD" or "Max" alone may well be a sample's name.
    if any(match and match["plain"] for match in found) and not all(found):
        which = listing(dict.fromkeys(repr(match[0]) for match in found if match), 4)
        data.warnings.append(f"Rows called {which} were taken for summaries, and left out.")
        data.leave_out(np.array(list(map(bool, found))), "of summaries")


def select_groups(
    table: Table,
    geometry: str,
    group: Any,
    groups: Sequence[Any] | str | None,
    where: Mapping[str, Any] | None,
) -> Dataset:
    """The rows of the chosen groups, group by group, in the order chosen or else first seen."""
    check_choice("geometry", geometry, GEOMETRIES)
    columns = column_names(table)
    key = columns.find(group)
    names, codes, notes = categories(table._labels(key))
    data = Dataset(table, geometry, table.columns[key], names, np.arange(len(table)), codes, [key])
    data.notes, data.warnings = list(table.notes), [*table.warnings, *notes]
    for column, wanted in (where or {}).items():
        data.used.append(j := columns.find(column))
        levels, found, _ = categories(table._texts(j))
        kept = Names(levels, "value", f"the column '{table.columns[j]}'").find_all(wanted)
        reason = (
            f"where '{table.columns[j]}' is not {listing((levels[i] for i in kept), last='or')}"
        )
        data.leave_out(~np.isin(found[data.rows], kept), reason, asked=True)
    data.leave_out(data.codes < 0, f"with no '{data.group}'")
    _drop_summaries(data)
    chosen = list(dict.fromkeys(data.codes.tolist()))
    if groups is not None:
        present, chosen = (
            chosen,
            Names(names, "group", f"the column '{data.group}'").find_all(groups),
        )
        others = listing((names[j] for j in present if j not in chosen), 5)
        data.leave_out(~np.isin(data.codes, chosen), f"of other groups ({others})", asked=True)
    if len(chosen) < 2:
        what = f"only one group, '{names[chosen[0]]}'" if chosen else "no group"
        raise InputError(
            f"'{data.group}' gives {what}, and a comparison needs two. Check --group and --groups."
        )
    check_limit(
        "GROUPS", len(chosen), f"The number of groups in '{data.group}'", "Is it the right column?"
    )
    for name in (names[j] for j in chosen if names[j] in ("NA", "N/A", "NaN", "null")):
        data.notes.append(
            f"'{name}' is taken as a group; if it means missing, add --missing {name}."
        )
    places = np.zeros(len(names), int)
    places[chosen] = range(len(chosen))
    data.names, data.codes = [names[j] for j in chosen], places[data.codes]
    data.keep_rows(np.argsort(data.codes, kind="stable"))
    return data
