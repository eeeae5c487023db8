"""The groups that a test is given, checked once."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from meanwise.base.aligning import column_order
from meanwise.base.arrays import ArrayLike, Flags, Floats
from meanwise.base.errors import InputError, check_choice, counted
from meanwise.base.labels import Labels, floats_and_labels, labelled
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.data import RowsOmitted
from meanwise.base.rounding import could_be_rounding, steadied
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis


@dataclass(frozen=True)
class Samples:
    """What a test is given: finite rows in the same variables, and what is asked of them."""

    values: Floats  # Y M, as (units, d)
    design: Design
    hypothesis: Hypothesis
    columns: Any = None
    rows: tuple[Any, ...] | None = None  # Each cell's row labels.
    scalar: bool = False  # The groups came as 1-D arrays, so a mean is a number.
    noise: float | None = None  # The rounding error of values that were computed from shares.
    notes: tuple[Note, ...] = ()
    variables: Labels = field(default_factory=Labels)  # What other inputs' columns are matched to.
    to_common_unit: Floats | None = None  # A factor for each variable, if their units differ.
    # What one test has made of these samples, for the next. `replace` does not carry it over.
    prepared: dict[str, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The units in each cell."""
        return self.design.sizes

    def in_common_unit(self) -> "Samples":
        """As a test of distances needs them."""
        if self.to_common_unit is None:
            return self
        return replace(self, values=self.values * self.to_common_unit, to_common_unit=None)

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
        cells = zip(self.design.split(stacked), labels, strict=True)
        return tuple(labelled(cell, rows, columns) for cell, rows in cells)

    def need_rows(self, least: int, purpose: str) -> None:
        """Refuse a group with fewer rows."""
        for name, n in zip(self.design.cells, self.sizes, strict=True):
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
    groups: Sequence[ArrayLike],
    nan_policy: str = "raise",
    least: int = 2,
    gaps: Sequence[Flags] = (),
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
    design = Design.of_groups(names, [len(array) for array in arrays])
    samples = Samples(
        np.concatenate(arrays),
        design,
        design.equal_groups,
        first_labels.columns,
        tuple(rows),
        scalar=first.ndim == 1,
        variables=leading,
        notes=tuple(notes),
    )
    samples.need_rows(1, "a test")
    first, last = np.array([(array[0], array[-1]) for array in arrays]).swapaxes(0, 1)
    if could_be_rounding(first, last).any():  # Seldom, and quickly seen.
        samples = replace(samples, values=np.concatenate(steadied(design.split(samples.values))))
    return samples
