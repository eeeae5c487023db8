"""From a sheet to a table, with samples in rows or in columns."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.errors import InputError, listing
from meanwise.tables.annotations import FLAG_COLUMN
from meanwise.tables.parsing import cells as c
from meanwise.tables.parsing.bulk import Spelt
from meanwise.tables.parsing.layout import Layout
from meanwise.tables.parsing.parsed import (
    ColumnTexts,
    Parsed,
    implied_units,
    parse_rows,
    settle_decimals,
)
from meanwise.tables.parsing.rowkinds import is_id_name, is_unit_row, limit_kind
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.table import Table
from meanwise.tables.units import may_hold_units, split_unit

_OF_A_FEATURE = re.compile(
    r"chr(om(osome)?)?|strand|daughterlevels|((gene|eff(ective)?)[ _.]?)?length|"
    r"(ncbi[ _.]?)?tax(onomy)?[ _.]?id|entrez([ _.]?(gene)?[ _.]?id)?",
    re.IGNORECASE,
)


def is_counter(labels: Sequence[str]) -> bool:
    """Whether these only number the rows, from 0 or from 1."""
    return labels[0] in ("0", "1") and all(
        label == str(i) for i, label in enumerate(labels, int(labels[0]))
    )


def _are_distinct(labels: Sequence[str]) -> bool:
    if isinstance(labels, Spelt) and len(labels.spellings) < len(labels):
        return False
    return len(set(labels)) == len(labels)


def _find_id(names: list[str], parsed: Parsed) -> int | None:
    """The first column if it can only be an ID; else the first that is named as one."""
    first = parsed.texts(0)
    named = [j for j, name in enumerate(names[:50]) if name and is_id_name(name)]
    if len(first) > 1 and _are_distinct(first):
        padded = any(re.fullmatch(r"0\d+", label) for label in first[:1000])
        if padded or (parsed.codes[:, 0] == c.TEXT).mean() > 0.5:
            return 0
        if not named and (not names[0] or (len(first) > 5 and is_counter(first))):
            return 0
    return next(iter(named), None)


def _check_one_unit_row(layout: Layout, parsed: Parsed) -> None:
    """Stacked batches may change their units midway, and only the first row of them is read."""
    for i in np.flatnonzero((parsed.codes != c.NUMBER).all(axis=1))[:1000].tolist():
        cells = layout.body.cells(i)
        if is_unit_row(cells) and list(map(c.as_label, cells)) != layout.units:
            raise InputError(
                f"In {layout.body.name}, {layout.body.place(i)} gives other units midway through "
                "the table. Bring the batches to the same units, or put each in a file of its own."
            )


def _row_name(
    places: list[str] | tuple[str, Any],
    texts: Callable[[int], Sequence[str]],
    id_column: int | None,
    i: int,
) -> str:
    if isinstance(places, list):
        return places[i]
    noun, numbers = places
    label = "" if id_column is None else texts(id_column)[i][:30]
    return f"{noun} {numbers[i]} ({label})" if label else f"{noun} {numbers[i]}"


def assemble(
    source: str,
    names: list[str],
    units: list[str],
    parsed: Parsed,
    places: list[str] | tuple[str, Any],
) -> Table:
    """A table from parsed cells. `places` names the rows, or gives a noun and their numbers."""
    units = list(units)
    if may_hold_units(names):
        units = [unit or split_unit(name)[1] for name, unit in zip(names, units, strict=True)]
    implied_units(parsed.codes, parsed.numbers, parsed.marks, units)
    key = _find_id(names, parsed)
    columns = tuple(
        names if all(names) else (name or f"column {j + 1}" for j, name in enumerate(names))
    )
    limits = np.full(len(names), np.nan)
    return Table(
        source,
        columns,
        tuple(units),
        parsed.numbers,
        parsed.codes,
        parsed.texts,
        partial(_row_name, places, parsed.texts, key),
        limits,
        key,
        _marks=parsed.marks,
        notes=tuple(parsed.notes),
    )


def _parse(layout: Layout, decimal: str | None) -> tuple[Parsed, dict[str, np.ndarray]]:
    """The body's cells and the limit rows', which share one way of writing numbers."""
    body, width = layout.body, len(layout.header)
    parsed = parse_rows(body, width)
    if not layout.limits:
        settle_decimals(parsed, decimal, body.separator)
        return parsed, {}
    rows = [(cells + [""] * width)[:width] for cells in layout.limits.values()]
    extra = Parsed.empty(len(rows), width, parsed.texts)
    extra.fill(slice(None), np.array(rows, object))
    names = "numbers", "codes", "marks"
    arrays = (np.vstack([getattr(parsed, name), getattr(extra, name)]) for name in names)
    numbers, codes, marks = arrays
    both, n = Parsed(numbers, codes, marks, parsed.texts, parsed.notes), len(parsed.codes)
    settle_decimals(both, decimal, body.separator)
    stated = np.isin(both.codes[n:], (c.NUMBER, c.BELOW)) & (both.numbers[n:] > 0)
    limits = dict(zip(layout.limits, np.where(stated, both.numbers[n:], np.nan), strict=True))
    return Parsed(both.numbers[:n], both.codes[:n], both.marks[:n], both.texts, both.notes), limits


def _kept_text(texts: Callable[[int], Sequence[str]], kept: list[int], j: int) -> Sequence[str]:
    return texts(kept[j])


def upright_table(layout: Layout, decimal: str | None) -> Table:
    """A table that has a row for each sample."""
    (parsed, limits), body, header = _parse(layout, decimal), layout.body, layout.header
    _check_one_unit_row(layout, parsed)
    if "quantification" in limits:
        parsed.numbers = np.where(
            parsed.marks & c.QUANTIFICATION, limits["quantification"], parsed.numbers
        )
    units = (layout.units + [""] * len(header))[: len(header)]
    kept = [j for j, name in enumerate(header) if name or any(parsed.texts(j))]
    if len(kept) < len(header):
        arrays = parsed.numbers[:, kept], parsed.codes[:, kept], parsed.marks[:, kept]
        parsed = Parsed(*arrays, partial(_kept_text, parsed.texts, kept), parsed.notes)
        header, units = [header[j] for j in kept], [units[j] for j in kept]
    table = assemble(body.name, header, units, parsed, (body.noun, body.lines))
    column_limits = limits.get("detection", limits.get("quantification"))
    if column_limits is not None:
        table = replace(table, _column_limits=column_limits[kept])
    return replace(table, notes=(*layout.notes, *table.notes), _skipped=tuple(layout.skipped))


def _transposed_text(body: Sheet, header: list[str], samples: list[int], j: int) -> list[str]:
    cells = body.cells(j - 1) + [""] * len(header) if j else header
    return [c.as_label(cells[i]) for i in samples]


def _describes_features(name: str, codes: np.ndarray, samples: Collection[str]) -> bool:
    """Whether a column is of text; or is no known sample, and holds text or is named as a flag."""
    text, numbers = codes == c.TEXT, (codes == c.NUMBER) | (codes == c.BELOW)
    if not numbers.any() and (text.mean() > 0.5 or FLAG_COLUMN.fullmatch(name)):
        return True
    return bool(samples) and name not in samples and text.sum() > numbers.sum()


def _facts_of_features(header: Sequence[str], samples: Collection[str]) -> set[str]:
    """The columns that counting tools put before the samples. Many of them are numbers."""
    facts = {name for name in header[1:10] if _OF_A_FEATURE.fullmatch(name)}
    ends = {name for name in header[1:10] if facts and name.lower() in ("start", "end")}
    totals = {name for name in header if samples and name.lower() in ("total", "grand total")}
    return (facts | ends | totals) - set(samples)


def _column_of_names(parsed: Parsed, first: int) -> int:
    """The first; unless that repeats a few numbers, and a near one holds names."""
    codes = parsed.codes
    if (codes[:, first] != c.NUMBER).any() or 2 * len(set(parsed.texts(first))) > len(codes):
        return first
    near = range(first + 1, min(first + 4, codes.shape[1]))
    named = (j for j in near if all(re.search(r"[^\W\d]", own) for own in parsed.texts(j)))
    return next((j for j in named if 2 * len(set(parsed.texts(j))) > len(codes)), first)


def transposed_table(layout: Layout, decimal: str | None, known: Collection[str] = ()) -> Table:
    """A table that has a column for each sample, after a first column of feature names.

    A column that is `known` to be a sample is one, even if its name reads as a kind of limit.
    """
    (parsed, _), body, header = _parse(layout, decimal), layout.body, layout.header
    first = next(j for j in range(len(header)) if any(parsed.texts(j)) or j == len(header) - 1)
    start, first = first, _column_of_names(parsed, first)
    names = list(parsed.texts(first))
    has_number = ((parsed.codes == c.NUMBER) | (parsed.codes == c.BELOW)).any(axis=0)
    is_plain = has_number & (parsed.codes.max(axis=0) < c.TEXT)
    facts = _facts_of_features(header, known)
    samples, units, stated, annotations = [], [""] * len(names), {}, {}
    for j in (j for j in range(start, len(header)) if j != first):
        if re.fullmatch("units?", header[j].lower()) and not has_number[j]:
            units = list(parsed.texts(j))
        elif (kind := limit_kind(header[j])) and not layout.biom and header[j] not in known:
            given = (parsed.codes[:, j] <= c.BELOW) & (parsed.numbers[:, j] > 0)
            stated[kind] = np.where(given, parsed.numbers[:, j], np.nan)
            layout.notes.append(f"Took {kind} limits from the column '{header[j]}'.")
        elif (
            j < first
            or header[j] in facts
            or (not is_plain[j] and _describes_features(header[j], parsed.codes[:, j], known))
        ):
            annotations[header[j] or f"column {j + 1}"] = np.array(parsed.texts(j), object)
        elif header[j] or has_number[j]:
            samples.append(j)
    if (higher := stated.get("quantification")) is not None:
        parsed.numbers = np.where(parsed.marks & c.QUANTIFICATION, higher[:, None], parsed.numbers)
    limits = stated.get("detection", np.full(len(names), np.nan) if higher is None else higher)
    if not samples:
        raise InputError(f"{body.name} has no column of numbers to take as a sample.")
    if annotations:
        what = "what describes the features," if facts & set(annotations) else "the text"
        layout.notes.append(f"Set aside {what} in {listing(map(repr, annotations))}.")
    ids = [header[j] for j in samples]
    texts = ColumnTexts(_transposed_text, body, header, samples)
    turned = Parsed.empty(len(samples), len(names) + 1, texts, order="F")
    run = slice(samples[0], samples[-1] + 1) if samples[-1] - samples[0] < len(samples) else samples
    turned.numbers[:, 1:], turned.numbers[:, 0] = parsed.numbers[:, run].T, np.nan
    turned.codes[:, 1:], turned.codes[:, 0] = parsed.codes[:, run].T, c.TEXT
    turned.marks[:, 1:] = parsed.marks[:, run].T
    if body.marks:
        hidden = turned.marks & (c.HIDDEN_ROW | c.HIDDEN_COLUMN)
        turned.marks[np.isin(hidden, (c.HIDDEN_ROW, c.HIDDEN_COLUMN))] ^= (
            c.HIDDEN_ROW | c.HIDDEN_COLUMN
        )
    # The corner names the features, unless it says "sample" or the header holds groups, not IDs.
    own = len(set(ids)) < len(ids) or header[first].lower().startswith("sample")
    corner = header[first] if own and header[first] else "sample"
    table = assemble(
        body.name, [corner, *names], ["", *units], turned, [f"sample {label}" for label in ids]
    )
    table = replace(table, _id=0, _features=range(1, len(names) + 1), _counts=layout.biom)
    table = replace(table, _skipped=tuple(replace(row, n_above=0) for row in layout.skipped))
    notes = (*layout.notes, *parsed.notes)
    limits = np.append(np.nan, limits)
    return replace(table, _column_limits=limits, _annotations=annotations, notes=notes)
