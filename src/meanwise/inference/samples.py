"""The groups that a test is given, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from meanwise.base.aligning import column_order
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.errors import InputError, check_choice, counted
from meanwise.base.labels import Labels, floats_and_labels, labelled
from meanwise.base.limits import check_limit
from meanwise.base.notes.data import RowsOmitted
from meanwise.base.notes.note import Note
from meanwise.base.rounding import could_be_rounding, steadied


@dataclass(frozen=True)
class Samples:
    """Finite rows in the same variables, stacked group by group."""

    values: Floats  # (rows, d)
    sizes: tuple[int, ...]
    names: tuple[str, ...]
    columns: Any = None
    rows: tuple[Any, ...] | None = None  # Each group's row labels.
    scalar: bool = False  # The groups came as 1-D arrays, so a mean is a number.
    fixed: bool = False  # The last group is one row, the mean under a one-sample hypothesis.
    noise: float | None = None  # The rounding error of values that were computed from shares.
    covariates: Floats | None = None  # (rows, q)
    focus: tuple[int, ...] | None = None  # With covariates, the groups compared if not all.
    notes: tuple[Note, ...] = ()
    variables: Labels = field(default_factory=Labels)  # What other inputs' columns are matched to.

    @cached_property
    def edges(self) -> Ints:
        """Where each group's rows begin, and where the last ends."""
        return np.cumsum([0, *self.sizes])

    @cached_property
    def means(self) -> Floats:
        """(groups, d)."""
        return self.group_means(self.values)

    def group_means(self, stacked: Floats) -> Floats:
        """Each group's mean of an array with an entry for each row."""
        return np.array([group.mean(axis=0) for group in self.split(stacked)])

    def split(self, stacked: Floats) -> list[Floats]:
        """Cut an array with an entry for each row into groups."""
        return [stacked[start:stop] for start, stop in pairwise(self.edges.tolist())]

    def select(self, groups: Sequence[int]) -> "Samples":
        """The samples for a comparison of these groups alone."""
        if self.covariates is not None:
            return replace(self, focus=tuple(groups))
        parts = self.split(self.values)
        return replace(
            self,
            values=np.concatenate([parts[j] for j in groups]),
            sizes=tuple(self.sizes[j] for j in groups),
            names=tuple(self.names[j] for j in groups),
            rows=None,
        )

    def steadied(self) -> "Samples":
        """The samples with a column made constant wherever it varies only by rounding."""
        first, last = self.values[self.edges[:-1]], self.values[self.edges[1:] - 1]
        if not could_be_rounding(first, last).any():  # Nearly always, and quickly seen.
            return self
        return replace(self, values=np.concatenate(steadied(self.split(self.values))))

    def by_variable(self, values: Floats, index: Any = None) -> Any:
        """Label an array whose last axis is the variables, as the input was labelled."""
        if self.scalar:
            return float(values[0]) if values.ndim == 1 else values[:, 0]
        if self.columns is None:
            return values
        return labelled(values, self.columns if values.ndim == 1 else index, self.columns)

    def by_row(self, stacked: Floats, columns: Any = None) -> tuple[Any, ...]:
        """Cut into groups, each with the row labels that it came with."""
        labels = self.rows or (None,) * len(self.sizes)
        pairs = list(zip(self.split(stacked), labels, strict=True))
        pairs = pairs[:-1] if self.fixed else pairs
        return tuple(labelled(part, rows, columns) for part, rows in pairs)

    def need_rows(self, least: int, purpose: str) -> None:
        """Refuse a group with fewer rows."""
        for name, n in zip(self.names[: -1 if self.fixed else None], self.sizes, strict=False):
            if n < least:
                raise InputError(
                    f"Group '{name}' has {counted(n, 'row')}, and {purpose} needs at least "
                    f"{least}. Leave that group out, or add rows."
                )


def leading_labels(labels: Sequence[Labels]) -> Labels:
    """The first group's labels that name its columns: the other groups are put in that order."""
    return next((own for own in labels if own.names is not None), labels[0])


def align_columns(values: Floats, labels: Labels, leading: Labels, width: int, name: str) -> Floats:
    """A group's values with its columns in the leading order."""
    if values.shape[1] != width:
        raise InputError(
            f"Group {name} has {counted(values.shape[1], 'column')} but group 1 has {width:,}. "
            "Rows are samples, and every group needs the same variables."
        )
    if (order := column_order(leading, labels)) is None:
        odd = next(iter(set(leading.names) ^ set(labels.names)), labels.names[0])
        raise InputError(
            f"The columns of group {name} do not match those of an earlier group: see '{odd}'."
        )
    return values[:, order]


def check_groups(
    groups: Sequence[Any], nan_policy: str = "raise", least: int = 2, gaps: Sequence[Flags] = ()
) -> Samples:
    """Check one array-like for each group, each (n,) or (n, d). `gaps` marks more rows to omit."""
    check_choice("nan_policy", nan_policy, ("raise", "omit"))
    if len(groups) < least:
        raise InputError("A comparison needs at least two groups: pass one array for each.")
    check_limit("GROUPS", len(groups), "The number of groups")
    names = tuple(str(j + 1) for j in range(len(groups)))
    arrays: list[Floats] = []
    given = [floats_and_labels(group, f"Group {j}") for j, group in enumerate(groups, 1)]
    (first, first_labels), leading = given[0], leading_labels([labels for _, labels in given])
    rows, notes = [], []
    for name, (values, labels) in zip(names, given, strict=True):
        if values.ndim not in (1, 2) or values.size == 0:
            raise InputError(
                f"Group {name} must have the shape (n,) or (n, d), not {values.shape}."
            )
        values = values.reshape(len(values), -1)
        if (bad := np.isinf(values) if nan_policy == "omit" else ~np.isfinite(values)).any():
            raise InputError(
                f"Group {name} has {labels.first(bad, values)}. Correct it, or leave that row out: "
                "nan_policy='omit' does so for NaN."
            )
        kept = ~(gaps[len(arrays)] if gaps else np.isnan(values).any(axis=1))
        if not kept.all():
            notes.append(RowsOmitted(int((~kept).sum()), name))
        width = (arrays[0] if arrays else values).shape[1]
        arrays.append(align_columns(values[kept], labels, leading, width, name))
        rows.append(None if labels.rows is None else labels.rows[kept])
    samples = Samples(
        np.concatenate(arrays),
        tuple(map(len, arrays)),
        names,
        first_labels.columns,
        tuple(rows),
        scalar=first.ndim == 1,
        variables=leading,
        notes=tuple(notes),
    )
    samples.need_rows(1, "a test")
    return samples.steadied()
