"""What a file says of its features beside their values, and the rows that are no features."""

import re

import numpy as np

from meanwise.base.arrays import Ints, Texts
from meanwise.base.notes import Note
from meanwise.base.notes.counts import NotFeatures
from meanwise.tables.table import Table

FLAG_COLUMN = re.compile(
    r"reverse|decoy|(potential[ ._])?contaminant|only[ ._]identified[ ._]by[ ._]site", re.IGNORECASE
)
_FEW = 60  # Among so few, as in a lab's table, the total may be of interest.
_FLAGS = ["+", "true", "yes", "x"]
_UNASSIGNED = "no_feature", "too_low_aQual", "not_aligned", "alignment_not_unique"
_UNMAPPED = "N_unmapped", "N_multimapping", "N_noFeature", "N_ambiguous", "UNMAPPED", "UNINTEGRATED"
_NAMES = *_UNASSIGNED, *_UNMAPPED, "UNGROUPED", *(f"__{own}" for own in (*_UNASSIGNED, "ambiguous"))
_BEGINNINGS = "REV__", "CON__", "DECOY_", "rev_sp|", *_NAMES
# In any case, and with the X that R puts before an underscore.
PREFIXES = (
    *_BEGINNINGS,
    *(f"X{own}" for own in _NAMES if own[0] == "_"),
    *(case(own) for own in _NAMES if "_" in own for case in (str.upper, str.lower)),
)
_ANY_PREFIX = re.compile("\n(?:" + "|".join(map(re.escape, PREFIXES)) + ")")
_TOTALS = {"total", "grand total", "sum", "totals", "total reads", "total counts", "library size"}


def annotations_of(table: Table, columns: Ints) -> dict[str, Texts]:
    """For these columns of the table. One that is not a feature has blanks."""
    if table._features is None:
        return {}
    start, stop = table._features.start, table._features.stop
    places = np.where((start <= columns) & (columns < stop), columns - start, -1)
    return {
        name: np.append(texts, "").astype(object)[places]
        for name, texts in table._annotations.items()
    }


def without_decoys(table: Table, columns: Ints) -> tuple[Ints, list[Note]]:
    """Less a search engine's decoys and contaminants, and a counter's rows of unassigned reads."""
    names = [table.columns[j] for j in columns.tolist()]
    flagged = np.zeros(len(names), bool)
    if _ANY_PREFIX.search("\n".join(["", *names])):  # One search is quicker than one a name.
        flagged[:] = [name.startswith(PREFIXES) for name in names]
    if flagged.any() and "no_feature" in names and "ambiguous" in names:  # As HTSeq once wrote.
        flagged[names.index("ambiguous")] = True
    if table._features is not None and len(names) > 1:
        totals = _TOTALS if len(names) > _FEW else {"grand total"}
        flagged[[j for j in (0, 1, -2, -1) if names[j].lower() in totals]] = True
    for header, texts in annotations_of(table, columns).items():
        if FLAG_COLUMN.fullmatch(header):
            flagged |= np.isin([text.lower() for text in texts], _FLAGS)
    if not flagged.any() or flagged.all():
        return columns, []
    return columns[~flagged], [NotFeatures(tuple(names[j] for j in np.flatnonzero(flagged)))]
