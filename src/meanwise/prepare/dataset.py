"""The rows and columns of a table that an analysis uses, and an account of the rest."""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints, Texts
from meanwise.base.errors import counted, listing
from meanwise.base.labels import Labels
from meanwise.base.notes import Note
from meanwise.base.remedies import Question, Remedy
from meanwise.base.voice import option
from meanwise.coda.geometries.geometry import Geometry
from meanwise.prepare.spec import DataSpec
from meanwise.tables.table import Table


@dataclass(frozen=True)
class LeftOut:
    """Rows that were not analysed, and why."""

    reason: str
    n: int
    rows: tuple[str, ...]


@dataclass(frozen=True)
class Censoring:
    """A part brought to its highest limit, in its own unit, and the measured values lost to it."""

    part: str
    limit: float
    unit: str
    n_censored: int

    def describe(self) -> str:
        """'Cu at 20 ppm'."""
        return f"{self.part} at {self.limit:.12g} {self.unit}".rstrip()


@dataclass(frozen=True)
class Reading:
    """What was read: rows in the file and in use, cells below a limit or missing, and the rest.

    `n_below` counts the file's own non-detects, and `censored` those that were made afterwards.
    """

    source: str
    n_rows: int
    n_used: int
    n_below: int
    n_missing: int
    left_out: tuple[LeftOut, ...]
    notes: tuple[str, ...]
    censored: tuple[Censoring, ...] = ()


@dataclass
class Dataset:
    """Filled in step by step. The arrays have an entry for each row still in use."""

    table: Table
    spec: DataSpec
    geometry: Geometry
    group: str
    names: list[str]
    rows: Ints
    codes: Ints
    used: list[int]  # The columns that play a role other than that of a part.
    by_column: bool = False  # For a scan: a gap costs only its own column.
    subject: int | None = None
    covariates: list[int] = field(default_factory=list)
    by: list[int] = field(default_factory=list)
    chosen_levels: dict[int, list[str]] = field(default_factory=dict)  # By `where`, in its order.
    weights: Floats | None = None  # For every row of the table.
    weights_name: str | None = None
    parts: list[str] = field(default_factory=list)
    annotations: dict[str, Texts] = field(default_factory=dict)  # Of the parts, by header.
    units: list[str] = field(default_factory=list)  # As stated, or "". A merge has its first's.
    factors: Floats = field(default_factory=lambda: np.empty(0))  # From those units to `values`.
    to_common_unit: Floats = field(default_factory=lambda: np.empty(0))  # From `values` to one.
    values: Floats = field(default_factory=lambda: np.empty((0, 0)))
    limits: Floats = field(default_factory=lambda: np.empty((0, 0)))
    below: Flags = field(default_factory=lambda: np.empty((0, 0), bool))
    censored: Flags = field(default_factory=lambda: np.empty((0, 0), bool))  # Measured, but now 0.
    censorings: list[Censoring] = field(default_factory=list)
    apparent_limits: dict[str, float] = field(default_factory=dict)  # Where they seem to differ.
    depth: float | None = None  # The common one, if the rows are rarefied.
    merges: dict[str, list[str]] = field(default_factory=dict)
    n_missing: int = 0
    left_out: list[LeftOut] = field(default_factory=list)
    account: list[str] = field(default_factory=list)  # What was done, for the `Reading`.
    notes: list[Note] = field(default_factory=list)  # What needs care.
    hunches: list[Remedy] = field(default_factory=list)  # To try, should too few rows be left.

    @property
    def labels(self) -> Labels:
        """For naming a cell in a message."""
        return _RowNames(self.rows, self.parts, self.table)

    @property
    def covariate_names(self) -> tuple[str, ...]:
        """As the table has them."""
        return tuple(self.table.columns[j] for j in self.covariates)

    @property
    def by_names(self) -> tuple[str, ...]:
        """As the table has them."""
        return tuple(self.table.columns[j] for j in self.by)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The rows in each group."""
        return tuple(np.bincount(self.codes, minlength=len(self.names)).tolist())

    def __copy__(self) -> "Dataset":
        """The same rows, with an account of their own."""
        return replace(self, left_out=[], account=[], notes=[])

    def parts_where(self, flags: Flags) -> tuple[str, ...]:
        """The names of the flagged parts."""
        return tuple(compress(self.parts, flags))

    def in_own_unit(self, part: int, value: float) -> float:
        """A value or a limit as the file would state it, less the rounding of its conversion."""
        return float(f"{value / self.factors[part]:.12g}")

    def keep_rows(self, kept: Flags | Ints) -> None:
        """Keep these rows, in this order."""
        self.rows, self.codes = self.rows[kept], self.codes[kept]
        if self.parts:
            self.values, self.limits = self.values[kept], self.limits[kept]
            self.below, self.censored = self.below[kept], self.censored[kept]

    def keep_parts(self, kept: Flags) -> None:
        """Keep these parts."""
        self.parts, self.units = list(compress(self.parts, kept)), list(compress(self.units, kept))
        self.annotations = {name: texts[kept] for name, texts in self.annotations.items()}
        self.factors, self.to_common_unit = self.factors[kept], self.to_common_unit[kept]
        self.values, self.limits = self.values[:, kept], self.limits[:, kept]
        self.below, self.censored = self.below[:, kept], self.censored[:, kept]

    def leave_out(self, flags: Flags, reason: str, asked: bool = False) -> None:
        """Drop rows, and list them unless the user `asked` for it."""
        if flags.any():
            rows = () if asked else tuple(map(self.table._row_name, self.rows[flags].tolist()))
            self.left_out.append(LeftOut(reason, int(flags.sum()), rows))
            self.keep_rows(~flags)

    def leave_out_empty_rows(self) -> None:
        """Drop the rows that have no shares."""
        self.leave_out(~self.values.any(axis=1), "in which every part is zero")

    def losses(self) -> str:
        """For the end of a message: any rows that were left out unasked."""
        lost = [f"{counted(out.n, 'row')} {out.reason}" for out in self.left_out if out.rows]
        return f" Left out in all: {listing(lost)}." if lost else ""

    def check_sizes(self, least: int = 2) -> None:
        """Refuse a group that has too few rows left."""
        sizes = dict(zip(self.names, self.sizes, strict=True))
        small = [name for name, n in sizes.items() if n < least]
        if not small:
            return
        usable = counted(sizes[small[0]], "usable row")
        message = f"Group '{small[0]}' has {usable}, and needs at least {least}."
        message += self.losses()
        others = [name for name in sizes if name not in small]
        advice, remedies = "Add rows", list(self.hunches)
        if len(others) > 1:
            chosen = option("groups", ",".join(others)[:200], quoted=True)
            advice = f"Choose the others with {chosen}"
            remedies.append(Remedy(f"leave out {listing(map(repr, small), 4)}", {"groups": others}))
        cause = f"{message} {advice}, or check that '{self.group}' is the column of groups."
        raise Question(cause, remedies)

    def reading(self) -> Reading:
        """The account so far."""
        counts = len(self.table), len(self.rows), int(self.below.sum()), self.n_missing
        lists = tuple(self.left_out), tuple(self.account), tuple(self.censorings)
        return Reading(self.table.source, *counts, *lists)


@dataclass(frozen=True)
class _RowNames(Labels):
    table: Any = None

    def row(self, i: int) -> str:
        return self.table._row_name(self.rows[i])
