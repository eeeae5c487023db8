"""A table from a matrix of samples by features, with what is known of each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.building import assemble
from meanwise.tables.parsing.parsed import Parsed
from meanwise.tables.rearranging import beside
from meanwise.tables.table import Table

Described = Mapping[str, Sequence[Any]]


def _text(ids: list[str], numbers: Floats, j: int) -> list[str]:
    return list(map(c.as_label, numbers[:, j].tolist())) if j else ids


def feature_table(
    name: str,
    values: Any,
    samples: tuple[str, Sequence[Any], Described],
    features: tuple[Sequence[Any], Described],
) -> Table:
    """`samples` has the name of the IDs, the IDs and their columns; `features` the last two."""
    (corner, ids, of_samples), (names, of_features) = samples, features
    if (
        values.shape != (len(ids), len(names))
        or any(len(own) != len(ids) for own in of_samples.values())
        or any(len(own) != len(names) for own in of_features.values())
    ):
        raise InputError(f"{name} is damaged: its values, names and descriptions differ in number.")
    if not values.size:
        raise InputError(f"{name} has no samples, or no features.")
    ids, width = list(map(c.as_label, ids)), len(names) + 1
    cells = Parsed.empty(len(ids), width, str)
    cells.texts = partial(_text, ids, cells.numbers)
    cells.numbers[:, 0], cells.numbers[:, 1:] = np.nan, values
    cells.codes[np.isnan(cells.numbers)], cells.codes[np.isinf(cells.numbers)] = c.MISSING, c.TEXT
    cells.codes[:, 0] = c.TEXT
    header, rows = [corner, *map(c.as_label, names)], [f"sample {label}" for label in ids]
    annotations = {
        key: np.array(list(map(c.as_label, own)), object) for key, own in of_features.items()
    }
    table = assemble(name, header, [""] * width, cells, rows)
    table = replace(table, _id=0, _features=range(1, width), _annotations=annotations)
    if not of_samples:
        return table
    return beside(table, _described(name, of_samples, rows))


def _described(name: str, columns: Described, rows: list[str]) -> Table:
    labels = [list(map(c.as_label, own)) for own in columns.values()]
    cells = Parsed.empty(len(rows), len(labels), labels.__getitem__)
    for j, own in enumerate(labels):
        cells.fill((slice(None), j), np.array(own, object))
    return assemble(name, list(columns), [""] * len(labels), cells, rows)
