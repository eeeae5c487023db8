"""Sampling weights."""

import numpy as np

from meanwise.base.arrays import Ints
from meanwise.base.errors import counted
from meanwise.base.notes.data import WeightsAlone
from meanwise.base.remedies import Remedy
from meanwise.design.design import Design
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import DesignError, leaving_out

_MOST_LISTED = 12  # Different bad values, in a command that leaves their rows out.


def take_weights(data: Dataset, column: int) -> None:
    """Refuse a weight that is negative or missing, and leave out the rows of weight zero."""
    table, name = data.table, data.table.columns[column]
    declared_missing = np.array(table._labels(column), object) == ""
    weights = np.where(declared_missing, np.nan, table._column(column))
    usable = np.isfinite(weights) & (weights >= 0)
    if len(bad := data.rows[~usable[data.rows]].tolist()):
        texts = table._texts(column)
        fault = "negative" if weights[bad[0]] < 0 else "not a number"
        fault = "missing" if declared_missing[bad[0]] else f"{fault} ('{texts[bad[0]][:40]}')"
        cause = f"The weight '{name}' at {table._row_name(bad[0])} is {fault}."
        if len(bad) > 1:
            cause += f" In all, {counted(len(bad), 'row')} have no usable weight."
        values, remedies = sorted({texts[i] for i in bad}, reverse=True), []
        if len(values) <= _MOST_LISTED:
            action = "leave out that row" if len(bad) == 1 else "leave out those rows"
            remedies.append(Remedy(action, leaving_out(data.spec, name, values)))
        raise DesignError(cause, [*remedies, Remedy("use no weights", {"weights": None})])
    data.leave_out(weights[data.rows] == 0, f"whose '{name}' is 0")
    data.weights = weights / weights[data.rows].max(initial=1e-300)
    data.weights_name = name
    data.notes.append(WeightsAlone(name))


def check_effective_sizes(data: Dataset, design: Design, places: Ints) -> None:
    """Refuse a cell in which one weight so outweighs the others that no spread can be seen."""
    cell = int(np.argmin(design.effective_sizes))
    if data.weights is None or data.weights_name is None or design.effective_sizes[cell] > 2 - 1e-9:
        return
    rows = data.rows[np.isin(places % sum(design.sizes), design.units_in([cell]))]
    row, name = int(rows[data.weights[rows].argmax()]), data.weights_name
    text = data.table._texts(data.table.columns.index(name))[row]
    cause = (
        f"The weight '{name}' at {data.table._row_name(row)} ('{text}') leaves "
        f"'{design.cells[cell]}' an effective size of {design.effective_sizes[cell]:.3g}, and a "
        "spread needs at least two."
    )
    remedy = Remedy("leave out the rows of that weight", leaving_out(data.spec, name, [text]))
    raise DesignError(cause, [remedy, Remedy("use no weights", {"weights": None})])
