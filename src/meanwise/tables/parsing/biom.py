"""Telling a BIOM text table, whose columns are all samples, from other tables."""

import re
from collections.abc import Sequence

from meanwise.tables.parsing.cells import as_label
from meanwise.tables.parsing.sheet import Sheet

_CORNER = re.compile(r"(#?) *(otu[ _-]?id|feature[ _-]?id|taxon)", re.IGNORECASE)


def is_biom(sheet: Sheet, header: Sequence[str]) -> bool:
    """Whether the file says so, in its first line or by its corner."""
    corner = _CORNER.fullmatch(header[0])
    first_line = as_label(sheet.cells(0)[0]).lower()
    return bool(corner and corner[1]) or first_line.startswith("# constructed from biom file")


def may_be_biom(header: Sequence[str]) -> bool:
    """Whether the corner is BIOM's without its #. A table of specimens has a Taxon column too."""
    return _CORNER.fullmatch(header[0]) is not None
