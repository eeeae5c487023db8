"""What a user can say about how a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from meanwise.base.errors import InputError, check_count
from meanwise.base.spec import Spec, choice, flag, repeatable, switch
from meanwise.base.voice import option

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True, kw_only=True, eq=False)
class ReadSpec(Spec):
    """The options of `read_table`, which describes them."""

    metadata: Any = flag(None, "FILE", "A second table, joined by sample ID.")
    id_column: str | None = flag(
        None, "COLUMN", "The sample IDs, if they are not found unaided.", title="ID column"
    )
    transpose: bool = switch("The samples are in columns.")
    sheet: str | int | None = flag(None, "NAME", "A sheet, by name or by number from 1; or all.")
    encoding: str | None = flag(None, "NAME", "The text encoding, such as cp1252.")
    separator: str | None = flag(None, "CHARACTER", "Between cells: a character, tab or space.")
    decimal: str | None = choice(None, (".", ","), "The decimal mark.", title="Decimal mark")
    header_row: int | None = flag(None, "N", "The line that holds the column names.", int)
    nd: str | None = choice(
        None,
        ("below", "missing"),
        "Read 'n.d.' as below a limit, or missing.",
        title="Cells with n.d.",
    )
    above: str | None = choice(
        None, ("limit", "missing"), "Read '>x' as x, or as missing.", title="Cells with >"
    )
    negatives: str | None = choice(
        None, ("limit", "missing"), "Read -x as below the limit x, or as missing."
    )
    missing: str | Sequence[str] = repeatable(
        (), "TEXT", "A code for a missing value.", tuple, title="Missing code"
    )
    blank: str | None = choice(
        None,
        ("below", "zero", "missing"),
        "What a blank among the parts is. By default missing.",
        title="Blanks",
    )
    labels: Mapping[str, str] | Sequence[str] | str | None = repeatable(
        None,
        "NEW=COLUMN[:REGEX]",
        "A new column, from part of another's text.",
        tuple,
        title="New column",
    )
    names_from: Sequence[str] | str | None = flag(
        None, "COLUMN", "In a long table, the names of the parts."
    )
    values_from: str | None = flag(None, "COLUMN", "Their values. Without it, rows are counted.")
    flag_from: Sequence[str] | str | None = flag(None, "COLUMN", "Detection flags, such as < or U.")
    occasions: Sequence[str] | str | None = flag(
        None, "PRE_,POST_", "Make rows of the sets of columns that these mark."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        mark = self.separator_mark
        if mark is not None and (len(mark) != 1 or mark in '"\r\n\0'):
            raise InputError(
                f"The separator must be one character, 'tab' or 'space', not {mark!r}."
            )
        if self.values_from is not None and self.names_from is None:
            raise InputError(f"{option('values_from')} needs {option('names_from')} as well.")
        if self.header_row is not None:
            check_count("The header row", self.header_row)

    @property
    def separator_mark(self) -> str | None:
        """The character that the separator names."""
        return _SEPARATORS.get(self.separator or "", self.separator)
