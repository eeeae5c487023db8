"""The door through which every composition enters."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from meanwise.base.aligning import column_order, reordering
from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels, as_floats

Allowed = Literal["positive", "zeros", "missing", "real"]


@dataclass(frozen=True)
class Rows:
    """A checked matrix, and what is needed to answer in the form in which it came."""

    values: Floats
    labels: Labels
    single: bool

    def like(self, values: Floats, columns: Any = None) -> Any:
        """These rows, as the caller would expect them; `columns` names new columns."""
        if self.single and len(values) == 1:
            return self.labels.put_on(values[0], columns=columns)
        rows = self.labels.rows
        same_rows = rows is not None and len(rows) == len(values)
        return self.labels.put_on(values, rows if same_rows else None, columns)


def checked(x: Any, allow: Allowed = "positive") -> Rows:
    """Check compositions; each choice of `allow` but the last includes those before it."""
    values = as_floats(x, "The composition")
    single = values.ndim == 1
    if values.ndim not in (1, 2) or values.size == 0:
        raise InputError(f"Expected a composition or rows of them, not the shape {values.shape}.")
    values = np.atleast_2d(values)
    labels = Labels.of_one_row(x) if single else Labels.of(x)
    if (bad := np.isinf(values) if allow == "missing" else ~np.isfinite(values)).any():
        raise InputError(
            f"Found {labels.first(bad, values)}. A missing or infinite value is not a zero: "
            "correct it, or leave that row out."
        )
    if allow == "real":
        return Rows(values, labels, single)
    if values.shape[1] < 2:
        raise InputError("A composition needs at least two parts. Rows are samples.")
    if (bad := values < 0).any():
        raise InputError(
            f"Found {labels.first(bad, values)}, and a part cannot be negative. If it marks a "
            "detection limit, set it to 0 and give the limit to replace_zeros; if it marks a "
            "missing value, leave the row out; if it is real, the data are not compositional."
        )
    if allow != "missing" and (empty := ~values.any(axis=1)).any():
        row = labels.row(int(empty.argmax()))
        raise InputError(f"Every part of {row} is zero, so it has no shares. Leave that row out.")
    if allow == "positive" and (bad := values == 0).any():
        raise InputError(
            f"Found {labels.first(bad, values)}, and a zero has no logarithm. Use replace_zeros, "
            "merge that part with another (amalgamate), leave it out, or use the linear geometry."
        )
    return Rows(values, labels, single)


def aligned(first: Rows, second: Rows) -> Floats:
    """The second's values in the order of the first's parts, and of its rows if they are alike."""
    ours, theirs, values = first.labels, second.labels, second.values
    rows = {len(first.values), len(values)} - {1}
    if values.shape[1] != first.values.shape[1] or len(rows) > 1:
        raise InputError(f"The shapes {first.values.shape} and {values.shape} do not match.")
    if (parts := column_order(ours, theirs)) is None:
        raise InputError(f"The parts differ: {list(ours.names)} and {list(theirs.names)}.")
    if ours.rows is not None and theirs.rows is not None:
        # Rows of other labels, such as a group before and after, are paired in order.
        order = reordering(ours.rows, theirs.rows)
        values = values if order is None else values[order]
    return values[:, parts]
