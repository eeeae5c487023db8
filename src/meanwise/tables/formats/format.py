"""What makes a file format, and the steps that its reader can take from there to a table."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from meanwise.tables.frames import frame_sheet, frame_table
from meanwise.tables.parsing.building import transposed_table, upright_table
from meanwise.tables.parsing.cells import NUMBER, parse
from meanwise.tables.parsing.layout import Layout, find_layout, may_be_biom
from meanwise.tables.parsing.sheet import Sheet
from meanwise.tables.parsing.source import decode
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table


@dataclass
class File:
    """A file's name and its content, unpacked; and its `path`, if it came from one."""

    name: str
    data: bytes
    path: Path | None = None
    encoding: str | None = None  # Where the user has said, or the stream was text already.

    def head(self) -> str:
        """The first characters, as far as they are ASCII: enough to tell a format by."""
        try:  # Without its zeros, the ASCII of UTF-16 and UTF-32 reads as UTF-8.
            return self.data[:4096].decode(self.encoding or "utf-8", "ignore").replace("\0", "")
        except (LookupError, UnicodeError):  # Decoding the whole file will name that fault.
            return ""

    def take_utf8(self) -> tuple[str | bytes, list[str]]:
        """As `take_text`; but plain ASCII, which needs no decoding, is left as it is."""
        is_plain = self.data.isascii() and b"\0" not in self.data and self.data[-1:] != b"\x1a"
        return (self.data, []) if is_plain and self.encoding is None else self.take_text()

    def take_text(self) -> tuple[str, list[str]]:
        """The text, and an account of any guess at its encoding. The bytes are let go."""
        data, self.data = self.data, b""
        return decode(self.name, data, self.encoding)


@dataclass(frozen=True)
class Builder:
    """It makes the table as the `spec` says. A second table's IDs help to tell the layout."""

    spec: ReadSpec
    ids: Collection[str] = ()  # For the metadata: those of the first table.
    samples_among: Callable[[Sequence[str]], set[str]] = lambda header: set()

    def from_frame(self, frame: Any, name: str) -> Table:
        """From a pandas DataFrame."""
        if self.spec.transpose:
            return self.from_layout(find_layout(frame_sheet(frame, name), 0, self.ids))
        return frame_table(frame, name, self.spec.decimal)

    def from_sheet(self, sheet: Sheet, account: Sequence[str] = ()) -> Table:
        """From rows of cells, among which the header is still to be found."""
        if self.spec.transpose and self.spec.header_row is None and _is_one_bare_sample(sheet):
            header = ["", Path(sheet.name.removesuffix(".gz")).stem]
            note = "With no header, the file's name is the sample's."
            return self.from_layout(Layout(header, sheet, notes=[*account, note]))
        layout = find_layout(sheet, self.spec.header_row, self.ids)
        layout.notes[:0] = account
        for lines, columns in sheet.merged if self.spec.transpose else ():
            if lines.start == layout.header_line:  # A group's name, over its samples.
                for j in columns:
                    layout.header[j] = layout.header[columns.start]
        return self.from_layout(layout)

    def from_layout(self, layout: Layout) -> Table:
        """From a header and its rows, which may be samples or features."""
        decimal = self.spec.decimal
        if layout.biom:
            return transposed_table(layout, decimal)
        if self.spec.transpose or may_be_biom(layout.header):
            samples = self.samples_among(layout.header[1:])
            if self.spec.transpose:
                return transposed_table(layout, decimal, samples)
            if 2 * len(samples) > len(layout.header) - 1:
                layout.notes.append("The metadata name the columns, so those are the samples.")
                return replace(transposed_table(layout, decimal, samples), _counts=True)
        return upright_table(layout, decimal)


def _is_one_bare_sample(sheet: Sheet) -> bool:
    """Names and numbers in two columns, from the first line on, as counting tools write them."""
    rows = [sheet.cells(i) for i in sheet.head()[:5]]
    return len(rows) > 1 and all(len(own) == 2 and parse(own[1])[1] == NUMBER for own in rows)


@dataclass(frozen=True)
class Format:
    """`sniff` says whether a file is of this format, from a quick look; `read` reads it."""

    name: str
    sniff: Callable[[File], bool]
    read: Callable[[File, Builder], Table]
    has_sheets: bool = False
