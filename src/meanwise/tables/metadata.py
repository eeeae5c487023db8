"""The second table, which describes the samples of the first."""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from typing import Any

from meanwise.base.errors import InputError
from meanwise.tables.formats import format_of
from meanwise.tables.formats.format import Builder
from meanwise.tables.matching_ids import matched_ids
from meanwise.tables.rearranging import noted
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table


class Metadata:
    """It is read once. Each table's IDs help to tell how the other is laid out."""

    def __init__(self, source: Any, read: Callable[[Any, Builder], Table]) -> None:
        self._source, self._read = source, read

    def _table(self, ids: Collection[str]) -> Table:
        if not isinstance(self._source, Table):
            self._source = self._read(self._source, Builder(ReadSpec(), ids))
        return self._source

    def samples_among(self, header: Sequence[str]) -> set[str]:
        """The columns of the first table that it has rows for."""
        if self._source is None:
            return set()
        table = self._table(set(header))
        return set(matched_ids(header, table._texts(table._id or 0)))

    def of(self, data: Table) -> Table | None:
        """If its first sheet is the data again, then the first other sheet that has their IDs."""
        if self._source is None:
            return None
        ids = set(data._texts(data._id or 0))
        table = self._table(ids)
        if table._workbook is None or not set(table.columns) <= set(data.columns):
            return table
        for title in table._other_sheets:
            with suppress(InputError):
                builder = Builder(ReadSpec(sheet=title), ids)
                other = format_of(table._workbook).read(table._workbook, builder)
                if matched_ids(ids, other._texts(other._id or 0)):
                    return noted(other, f"Read the sheet '{title}'.")
        return table
