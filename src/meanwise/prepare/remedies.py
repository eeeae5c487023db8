"""The error of a design that the rows do not make, and options that add to those already given."""

from collections.abc import Iterable, Sequence
from typing import Any

from meanwise.base.remedies import Question
from meanwise.prepare.dataset import Dataset
from meanwise.prepare.spec import DataSpec
from meanwise.tables.table import column_names


class DesignError(Question):
    """The rows do not make the design asked for."""


def leaving_out(spec: DataSpec, column: str, values: Sequence[str]) -> dict[str, Any]:
    """The options that also leave out the rows with these values."""
    where, key = dict(spec.where or {}), f"{column}!"
    earlier = where.get(key, [])
    where[key] = [*([earlier] if isinstance(earlier, str) else earlier), *values]
    return {"where": where}


def excluding(data: Dataset, columns: Iterable[int]) -> tuple[str, ...]:
    """What is excluded, with these columns too."""
    names, given = column_names(data.table), data.spec.exclude
    earlier = [] if given is None else names.find_all(given, ranges=True)
    return tuple(map(names.typed, [*earlier, *columns]))


def declaring_missing(data: Dataset, codes: Iterable[str]) -> tuple[str, ...]:
    """The codes for a missing value, with these too."""
    return (*data.table._readings.missing, *codes)
