"""BIOM tables: version 1.0, which is JSON, and 2.0 and 2.1, which are HDF5."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.tables.formats.features import Described, feature_table
from meanwise.tables.formats.format import Builder, File, Format
from meanwise.tables.formats.stores import Store
from meanwise.tables.parsing.cells import as_label
from meanwise.tables.table import Table

_JSON_OBJECT = re.compile(r'[\s\ufeff]*\{\s*"[^"\n]{0,200}"\s*:')


def _joined(value: Any) -> str:
    """A lineage is stored as a list of its ranks."""
    if isinstance(value, list | np.ndarray):
        return "; ".join(map(_joined, value)).rstrip("; ")
    return as_label(value)


def _columns(records: Sequence[Any]) -> Described:
    """From a mapping, or None, for each sample or feature."""
    records = [
        own if isinstance(own, dict) else {"metadata": own} if own else {} for own in records
    ]
    keys = dict.fromkeys(key for own in records for key in own)
    return {key: [_joined(own.get(key)) for own in records] for key in keys}


def _json_values(name: str, biom: dict[str, Any]) -> Any:
    shape = len(biom["rows"]), len(biom["columns"])
    check_limit("CELLS", shape[0] * shape[1], f"The number of cells in {name}")
    if tuple(biom["shape"]) != shape:
        raise ValueError("its shape is not that of its rows and columns")
    if biom["matrix_type"].lower() == "dense":
        return np.array(biom["data"], float)
    from scipy.sparse import coo_array

    rows, columns, values = np.array(biom["data"] or np.empty((0, 3)), float).T
    if not (np.isin(rows, range(shape[0])).all() and np.isin(columns, range(shape[1])).all()):
        raise ValueError("a value lies in no row or column")
    return coo_array((values, (rows.astype(int), columns.astype(int))), shape).toarray()


def _read_json(file: File, builder: Builder) -> Table:
    try:
        biom = json.loads(file.take_text()[0])
        if not {"rows", "columns", "matrix_type"} <= biom.keys():
            raise InputError(f"{file.name} is JSON, but not a BIOM table. Save it as CSV.")
        samples, features = (
            ([own["id"] for own in axis], _columns([own.get("metadata") for own in axis]))
            for axis in (biom["columns"], biom["rows"])
        )
        values = _json_values(file.name, biom)
    except InputError:
        raise
    except (
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        OverflowError,
        RecursionError,
    ) as error:
        raise InputError(f"{file.name} is damaged JSON, or no BIOM table: {error}") from None
    table = feature_table(file.name, values.T, ("sample", *samples), features)
    return replace(table, _counts=True)


def _described(store: Store, axis: str) -> Described:
    path = f"{axis}/metadata"
    if path not in store:
        return {}
    if not store.is_group(path):  # In version 2.0, one text of JSON.
        return _columns(json.loads(store.array(path).ravel()[0]) or [])
    return {
        key.replace("@@SLASH@@", "/"): list(map(_joined, store.array(f"{path}/{key}").tolist()))
        for key in store.members(path)
    }


def hdf5_biom_table(store: Store) -> Table:
    """The matrix is stored twice. That by samples has a compressed row for each."""
    ids, names = store.array("sample/ids"), store.array("observation/ids")
    values = store.sparse("sample/matrix", (len(ids), len(names)), by_rows=True)
    samples = "sample", ids, _described(store, "sample")
    table = feature_table(store.name, values, samples, (names, _described(store, "observation")))
    return replace(table, _counts=True)


JSON_BIOM = Format("biom", lambda file: _JSON_OBJECT.match(file.head()) is not None, _read_json)
