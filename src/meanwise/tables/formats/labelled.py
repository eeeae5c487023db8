"""A statistical package's table, whose numbers may have labels or be declared missing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.arrays import Flags
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.voice import option
from meanwise.tables.formats.format import Builder
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.parsed import ColumnTexts
from meanwise.tables.rearranging import noted
from meanwise.tables.table import Table

ValueLabels = Mapping[Any, str]


def _labelled_text(
    texts: Callable[[int], Sequence[str]], labels: Mapping[int, Mapping[str, str]], j: int
) -> Sequence[str]:
    return [labels[j].get(text, text) for text in texts(j)] if j in labels else texts(j)


def labelled_table(
    builder: Builder,
    name: str,
    frame: Any,
    value_labels: Mapping[str, ValueLabels],
    declared_missing: Mapping[str, Flags],
) -> Table:
    """A value's label is its text. A column in which every value has one is of categories."""
    frame = frame.set_axis(range(1, len(frame) + 1))
    for column, missing in declared_missing.items():
        frame[column] = frame[column].mask(missing)
    for column in frame.columns[frame.dtypes == np.float32]:  # 46.1, and not 46.099998.
        frame[column] = frame[column].to_numpy().astype(str).astype(float)
    table = builder.from_frame(frame, name)
    if builder.spec.transpose:
        if value_labels:
            raise InputError(f"{name} has value labels, which {option('transpose', True)} loses.")
        return table
    labels = {}
    for j, column in enumerate(frame.columns):
        if column in declared_missing:
            table._marks[declared_missing[column], j] = 0  # They are not blanks.
        if column in value_labels:
            labels[j] = {c.as_label(key): own.strip() for key, own in value_labels[column].items()}
            has_label = np.array([text in labels[j] for text in table._texts(j)])
            table._marks[has_label & (table._codes[:, j] == c.NUMBER), j] |= c.LABELLED
            if has_label[table._codes[:, j] != c.MISSING].all() and len(labels[j]) > 1:
                table._codes[has_label, j] = c.TEXT
    table = replace(table, _texts=ColumnTexts(_labelled_text, table._texts, labels))
    counts = {column: int(own.sum()) for column, own in declared_missing.items() if own.any()}
    if not counts:
        return table
    cells, columns = counted(sum(counts.values()), "value"), listing(map(repr, counts), 4)
    return noted(table, f"The file declares {cells} missing, in {columns}.")
