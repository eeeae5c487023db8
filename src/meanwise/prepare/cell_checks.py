"""What the cells in use may mean beyond their values: by their flags, gaps and looks."""

from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from meanwise.base.arrays import Flags, crossing
from meanwise.base.errors import listing
from meanwise.base.notes import Note
from meanwise.base.notes import tables as notes
from meanwise.base.notes.data import PercentFormat
from meanwise.base.remedies import Remedy
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.remedies import declaring_missing, excluding, leaving_out
from meanwise.tables.flags import column_flagged, flag_columns, flagged_states
from meanwise.tables.parsing import cells as c
from meanwise.tables.table import column_names

HIDDEN = "hidden"  # Where no column has this name, `where` takes it for the hidden rows.
_MANY_ROWS, _FEW_PARTS = 0.15, 30


def _marked(data: Dataset, columns: Sequence[int], mark: int) -> Flags:
    return data.table._marks[crossing(data.rows, columns)] & mark > 0


def _names(data: Dataset, columns: Sequence[int], cells: Flags) -> tuple[str, ...]:
    return tuple(data.table.columns[columns[k]] for k in np.flatnonzero(cells.any(axis=0)).tolist())


def cautions_on_gaps(data: Dataset, columns: Sequence[int]) -> Iterator[Note]:
    """Values that another column flags as non-detects; or else blanks that look like them."""
    table, readings = data.table, data.table._readings
    flagged, flags = np.zeros_like(data.below), []
    for j in flag_columns(table) if readings.flag_from is None else ():
        if j not in data.used and (own := column_flagged(table, j)) in columns:
            k, says_below = columns.index(own), flagged_states(table, j)[data.rows] == c.BELOW
            flagged[:, k] |= says_below & ~data.below[:, k]
            if flagged[:, k].any():
                flags.append(j)
    gaps = np.isnan(data.values)
    if not flags and not gaps.any():
        return
    if 0 < (gappy := gaps.sum(axis=0) > 0).sum() <= min(_FEW_PARTS, len(columns) / 2):
        without = {"exclude": excluding(data, compress(columns, gappy))}
        data.hunches.append(Remedy(f"do without {listing(data.parts_where(gappy), 4)}", without))
    blank = gaps & _marked(data, columns, c.BLANK)
    if readings.blank == "missing":
        flagged, blank = flagged & ~blank, np.zeros_like(blank)
    if flagged.any():
        names, labels = column_names(table), table._texts(flags[0])
        flag = labels[int(data.rows[flagged_states(table, flags[0])[data.rows] == c.BELOW][0])]
        facts = tuple(map(names.typed, flags)), flag, int(flagged.sum())
        note = notes.FlagsUnused(*facts, are_the_blanks=bool((flagged == blank).all()))
        data.hunches.insert(0, Remedy("read the flagged cells as non-detects", note.options))
        yield note
    elif blank.any() and (data.geometry.compositional or not data.by_column):
        yield from _on_blanks(data, columns, blank)


def _on_blanks(data: Dataset, columns: Sequence[int], blank: Flags) -> Iterator[Note]:
    """Blanks that cost many rows, and lie in smaller parts that have no zeros of their own."""
    blank = blank & ~blank.all(axis=1, keepdims=True)
    gappy = blank.any(axis=0)
    if not gappy.any():
        return
    is_sparse = data.table._readings.names_from is not None or data.table._features is not None
    meaning = "zero" if is_sparse and not (data.values % 1 > 0).any() else "below"
    action = "as zeros" if meaning == "zero" else "as non-detects"
    if meaning == "below" and any(
        blank[data.codes == j].all(axis=0).any() for j in np.unique(data.codes)
    ):
        return  # A part that a whole group lacks was more likely not measured.
    data.hunches.insert(0, Remedy(f"read the blanks {action}", {"blank": meaning}))
    sizes = np.nansum(np.abs(data.values), axis=0) / np.maximum(
        1, (~np.isnan(data.values)).sum(axis=0)
    )
    in_smaller = blank[:, sizes <= np.median(sizes)].sum() >= 0.8 * blank.sum()
    lost = int(blank.any(axis=1).sum())
    is_many = lost >= max(3, _MANY_ROWS * len(blank))
    if is_many and (in_smaller or meaning == "zero") and not (data.values[:, gappy] == 0).any():
        yield notes.BlanksMayBeLow(_names(data, columns, blank), lost, meaning)


def cautions_on_looks(data: Dataset, columns: Sequence[int]) -> Iterator[Note]:
    """What a workbook, or a statistical package, shows of the parts."""
    if data.table._marks.max() < c.SHOWN_AS_PERCENT:
        return
    yield from _on_percentages(data, columns)
    yield from _on_hidden(data, columns)
    if (merged := _marked(data, columns, c.MERGED) & (data.values > 0)).any():
        yield notes.MergedValues(_names(data, columns, merged), int(merged.sum()))
    yield from _on_labelled(data, [*columns, *data.covariates])


def _on_percentages(data: Dataset, columns: Sequence[int]) -> Iterator[Note]:
    """They are read as fractions, which changes no share if every part is shown so."""
    in_use = [*columns, *data.covariates]
    percent = _marked(data, in_use, c.SHOWN_AS_PERCENT)
    of_parts = percent[:, : len(columns)]
    all_alike = of_parts.any() and (of_parts | ~(data.values > 0)).all()
    as_shares = data.geometry.compositional and data.spec.limits is None and not any(data.units)
    if percent.any() and not (all_alike and as_shares):
        yield PercentFormat(listing(map(repr, _names(data, in_use, percent)), 4))


def _on_hidden(data: Dataset, columns: Sequence[int]) -> Iterator[Note]:
    hidden = np.sort(data.rows[_marked(data, columns, c.HIDDEN_ROW).any(axis=1)])
    if len(hidden) and not _chose_hidden(data):
        rows = listing(map(data.table._row_name, hidden[:200].tolist()), 4)
        yield notes.HiddenRows(len(hidden), rows, leaving_out(data.spec, HIDDEN, ["yes"])["where"])
    is_hidden = _marked(data, columns, c.HIDDEN_COLUMN).mean(axis=0) == 1
    if is_hidden.any():
        unseen = excluding(data, compress(columns, is_hidden))
        yield notes.HiddenParts(data.parts_where(is_hidden), unseen)


def _on_labelled(data: Dataset, columns: Sequence[int]) -> Iterator[Note]:
    """Numbers with a label, in a column of measurements. A label on zero is usually "none"."""
    table, place = data.table, crossing(data.rows, columns)
    numbers, declared = table._numbers[place], table._missing_numbers
    labelled = _marked(data, columns, c.LABELLED) & (table._codes[place] == c.NUMBER)
    labelled &= ~np.isin(numbers, [0, *declared])
    if labelled.any():
        cells = {
            c.as_label(numbers[i, k]): table._texts(columns[k])[data.rows[i]]
            for i, k in np.argwhere(labelled)[:1000].tolist()
        }
        shown = listing((f"{code} ('{label}')" for code, label in cells.items()), 4)
        yield notes.LabelledValues(
            _names(data, columns, labelled), shown, declaring_missing(data, cells)
        )


def _chose_hidden(data: Dataset) -> bool:
    return any(str(name).rstrip("!") == HIDDEN for name in data.spec.where or ())
