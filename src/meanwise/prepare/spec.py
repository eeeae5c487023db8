"""What a user chooses from a table."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass
from functools import partial
from typing import Any, cast

from meanwise.base.choices import ZERO_METHODS
from meanwise.base.paths import as_path
from meanwise.base.spec import Spec, choice, flag, repeatable, switch
from meanwise.base.typed_words import assignments, numbers_by_part
from meanwise.coda.geometries import GEOMETRIES

_where = partial(assignments, "--where", "COLUMN=VALUE")
_merges = partial(assignments, "--merge", "NEW=A+B")


def _limits(words: Sequence[str]) -> Any:
    """Numbers, or the table in the file that the one word names."""
    path = as_path(words[0])
    is_there = os.path.exists(path) and not os.path.isdir(path)  # Neither minds a long name.
    if len(words) == 1 and (is_there or words[0].endswith((".csv", ".tsv", ".xlsx"))):
        from meanwise.tables.reading import read_table

        return read_table(words[0])
    return numbers_by_part("--limits", words)


@dataclass(frozen=True, kw_only=True, eq=False)
class DataSpec(Spec):
    """All that decides the values and the design. `compare` describes the options."""

    group: str | None = flag(cast(Any, MISSING), "COLUMN", "The column of groups.")
    parts: Sequence[str] | str | None = repeatable(
        None, "A,B,C | FIRST..LAST", "The columns to analyse.", tuple
    )
    exclude: Sequence[str] | str | None = repeatable(
        None, "A,B", "Leave these columns out of the parts.", tuple
    )
    groups: Sequence[Any] | str | None = repeatable(
        None, "G1,G2", "Only these groups, in this order.", tuple, title="Only these groups"
    )
    where: Mapping[str, Any] | None = repeatable(
        None,
        "COLUMN=VALUE",
        "Only rows with this value (or V1,V2); with !=, the others.",
        _where,
        title="Only rows where",
    )
    geometry: str = choice(
        "logratio", GEOMETRIES, "Compare geometric centres, mean shares, or plain means."
    )
    zeros: str = choice("auto", ("auto", *ZERO_METHODS), "How zeros are replaced for log-ratios.")
    limits: Any = repeatable(
        None,
        "PART=LIMIT | LIMIT | FILE",
        "Detection limits. A file has a row of them.",
        _limits,
        title="Detection limits",
    )
    min_prevalence: float | None = flag(
        None, "SHARE", "Leave out parts present in a smaller share of rows.", float
    )
    rank: str | None = flag(None, "NAME", "Sum a taxonomy to this rank, or take that rank's rows.")
    log2: bool = switch("Take log2 of the values first. A zero is then missing.")
    merge: Mapping[str, Sequence[str] | str] | None = repeatable(
        None, "NEW=A+B", "Sum parts into a new one.", _merges
    )
    subject: str | None = flag(None, "COLUMN", "Subjects, paired across groups or nested in them.")
    adjust_for: Sequence[str] | str | None = repeatable(
        None, "COLUMN", "A covariate, numeric or categorical.", tuple, title="Covariate"
    )
    by: Sequence[str] | str | None = repeatable(
        None, "COLUMN", "A further factor, crossed with the group.", tuple, title="Second factor"
    )
    weights: str | None = flag(None, "COLUMN", "Sampling weights.")
    total: float | None = flag(
        None, "N", "Print centres and differences out of N, such as 1440 minutes.", float
    )

    @property
    def first_group(self) -> Any:
        """One that is put before the others, whatever their order."""
        return None
