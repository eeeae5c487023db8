"""AnnData objects, as labels and a matrix, or as a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.frames import frame_table
from meanwise.tables.matrix import Matrix, as_labels, is_sparse
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.rearranging import beside, taken
from meanwise.tables.table import Table


def is_anndata(value: Any) -> bool:
    """Found out without importing that library."""
    return all(hasattr(type(value), name) for name in ("X", "obs", "var", "var_names"))


def observations(data: Any) -> Table:
    """The table of `obs`."""
    if data.X is None or not data.obs.shape[1]:
        raise InputError("The AnnData object needs its values in X, and its groups in obs.")
    obs = data.obs if data.obs.index.name else data.obs.rename_axis("obs_names")
    return frame_table(obs, "the AnnData object")


def anndata_matrix(data: Any) -> Matrix:
    """X, with the text of `var`."""
    values = data.X.to_memory() if hasattr(data.X, "to_memory") else data.X  # Sparse, on disk.
    annotations = {
        str(name): np.array(list(map(as_label, column.astype(object))), object)
        for name, column in data.var.items()
        if column.dtype.kind not in "fiub"
    }
    values = values.tocsc() if is_sparse(values) else values
    return Matrix(values, as_labels(data.var_names)[0], declared=True, annotations=annotations)


def anndata_table(data: Any) -> Table:
    """All of an AnnData object, for an analysis that needs every cell at once."""
    import pandas as pd

    labels, matrix = observations(data), anndata_matrix(data)
    check_limit("CELLS", len(labels) * len(matrix.names), "The number of cells in X")
    values = matrix.read(np.arange(len(labels)), slice(None))
    frame = pd.DataFrame(values, data.obs.index.rename(labels.columns[0]), matrix.names)
    table = frame_table(frame, labels.source)
    features = range(1, len(table.columns))
    table = replace(table, _features=features, _annotations=matrix.annotations)
    return beside(table, taken(labels, range(len(labels)), range(1, len(labels.columns))))
