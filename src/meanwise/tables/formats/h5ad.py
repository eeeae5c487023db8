"""AnnData's h5ad files, as its "On-disk format" describes them, and as version 0.7 wrote them."""

from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.tables.formats.features import Described, feature_table
from meanwise.tables.formats.format import Builder
from meanwise.tables.formats.stores import Store
from meanwise.tables.rearranging import noted
from meanwise.tables.table import Table


def _categorical(codes: Any, categories: Any) -> Any:
    """The code -1 is a missing value."""
    return np.append(categories.astype(object), np.array([None]))[codes]


def _column(store: Store, path: str) -> Any:
    frame, _, key = path.rpartition("/")
    if not store.is_group(path):
        values, old = store.array(path), f"{frame}/__categories/{key}"
        return _categorical(values, store.array(old)) if old in store else values
    if f"{path}/codes" in store:
        return _categorical(store.array(f"{path}/codes"), _column(store, f"{path}/categories"))
    values = store.array(f"{path}/values").astype(object)
    values[store.array(f"{path}/mask").astype(bool)] = None
    return values


def _frame(store: Store, path: str) -> tuple[str, Any, Described]:
    """The name of the index, the index, and the columns."""
    if not store.is_group(path):
        raise InputError(f"{store.name} is of an anndata before 0.7. Open it there, and save it.")
    if store.attribute(path, "encoding-version") == "0.3.0":
        names = _column(store, f"{path}/columns").tolist()
        keys, index = (
            [f"column_{i}" for i in range(len(names))],
            store.attribute(path, "df:index", 0),
        )
    else:
        names = [store.attribute(path, "_index"), *store.attribute(path, "column-order")]
        keys, index = names, 0
    columns = [
        (name, _column(store, f"{path}/{key}")) for name, key in zip(names, keys, strict=True)
    ]
    name, labels = columns.pop(index)
    return f"{path}_names" if name in ("", "_index") else name, labels, dict(columns)


def _values(store: Store) -> Any:
    if "X" not in store:
        raise InputError(f"{store.name} has no X. Its layers are not read: save one of them as X.")
    if not store.is_group("X"):
        return store.array("X")
    rows, columns = map(int, store.attribute("X", "shape"))
    return store.sparse("X", (rows, columns), store.attribute("X", "encoding-type") == "csr_matrix")


def h5ad_table(store: Store, builder: Builder) -> Table:
    """X, with the columns of obs; or obs alone, if it is to be counted as a long table is."""
    samples = corner, ids, obs = _frame(store, "obs")
    if builder.spec.names_from is not None:
        import pandas as pd

        return builder.from_frame(pd.DataFrame(obs, pd.Index(ids, name=corner)), store.name)
    _, names, var = _frame(store, "var")
    texts = {key: own for key, own in var.items() if np.asarray(own).dtype.kind == "O"}
    table = feature_table(store.name, _values(store), samples, (names, texts))
    layers = "layers" in store and store.members("layers")
    return (
        noted(table, "Read X, and not the layers or raw.") if layers or "raw/X" in store else table
    )
