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


def exclusions(data: Dataset) -> tuple[list[int], list[str]]:
    """The columns that are excluded; and with a rank, the other names, which may be of its taxa."""
    names, given = column_names(data.table), data.spec.exclude
    if given is None or data.spec.rank is None:
        return [] if given is None else names.find_all(given, ranges=True), []
    words = [
        word
        for own in ([given] if isinstance(given, str) else given)
        for word in str(own).split(",")
    ]
    of_taxa = [word for word in words if not names.matches(word) and ".." not in word]
    return names.find_all([word for word in words if word not in of_taxa], ranges=True), of_taxa


def excluding(data: Dataset, columns: Iterable[int]) -> tuple[str, ...]:
    """What is excluded, with these columns too."""
    earlier, of_taxa = exclusions(data)
    return (*of_taxa, *map(column_names(data.table).typed, [*earlier, *columns]))


def declaring_missing(data: Dataset, codes: Iterable[str]) -> tuple[str, ...]:
    """The codes for a missing value, with these too."""
    return (*data.table._readings.missing, *codes)
