"""Notes on whether a table holds what the analysis assumes: parts, and independent samples."""

from meanwise.base.errors import listing
from meanwise.base.notes import Advice, Note
from meanwise.base.voice import option


class PairedInOrder(Note, code="paired-in-order"):
    ids: tuple[str, ...]
    words = """There are several results of each name{within}, and no column that numbers them, so
        they were put in rows in the order of the file."""

    @property
    def within(self) -> str:
        return f" within a {listing(map(repr, self.ids))}" if self.ids else ""


class FlagsAssumed(Note, code="flags-assumed"):
    columns: tuple[str, ...]
    words = """Took {columns:quoted} for detection flags. To confirm that, or to name another
        column, use {option:flag_from}."""


class UnknownFlags(Note, code="unknown-flags"):
    column: str
    flags: str
    words = "In '{column}', the meaning of {flags} is not known, so those values stand as measured."


class LooksUnread(Note, code="looks-unread"):
    source: str
    words = """Only the values of {source} could be read. Any merged cells, hidden rows, and formats
        that show a percentage or a limit are not allowed for. Saved as xlsx, they would be."""


class _Excluding(Advice):
    """Its last fact is all that is then excluded."""

    @property
    def options(self) -> dict[str, object]:
        return {"exclude": list(vars(self)["excluded"])}


class _DeclaringMissing(Advice):
    """Its last fact is every code that is then declared."""

    @property
    def options(self) -> dict[str, object]:
        return {"missing": list(vars(self)["declared"])}


class _NamingParts(Advice):
    """Its last fact is the parts, as they are typed."""

    @property
    def options(self) -> dict[str, object]:
        return {"parts": vars(self)["typed"]}


class Subtotal(_Excluding, code="subtotal"):
    sums: str
    excluded: tuple[str, ...]
    words = """{sums}, so that amount is counted twice, and the parts are not those of one whole. To
        count it once:"""


class UncertaintiesAmongParts(_Excluding, code="uncertainties-among-parts"):
    columns: tuple[str, ...]
    excluded: tuple[str, ...]
    words = """By name, {columns:quoted} would give the error or the limit of another column, and
        not a measurement. To leave that out:"""


class HiddenParts(_Excluding, code="hidden-parts"):
    columns: tuple[str, ...]
    excluded: tuple[str, ...]
    words = "Hidden in the workbook, but analysed: {columns:quoted}. To use only what is shown:"


class SeveralCompositions(_NamingParts, code="several-compositions"):
    sets: tuple[str, ...]
    typed: str
    words = """The parts seem to be more than one composition, side by side: {each}. Ratios between
        them mean little. If they are occasions, see {option:occasions}. For the first alone:"""

    @property
    def each(self) -> str:
        return "; and ".join(self.sets)


class AnotherComposition(_NamingParts, code="another-composition"):
    columns: tuple[str, ...]
    typed: str
    words = "{columns:list} sum to a constant too, and were not analysed. To take those instead:"


class CountsLeftOut(_NamingParts, code="counts-left-out"):
    columns: tuple[str, ...]
    typed: str
    words = """The guess at the parts leaves out {columns:quoted}, whose values look like counts
        too. To take every count:"""


class OneRankTaken(Note, code="one-rank-taken"):
    ranks: tuple[str, ...]
    rank: str
    words = """The table holds each taxon again at every rank ({ranks:list}), so only those at the
        rank of {rank} were taken. {option:rank} chooses another."""


class SeveralRanks(Advice, code="several-ranks"):
    ranks: tuple[str, ...]
    rank: str
    words = """The table holds each taxon again at every rank ({ranks:list}), so one change can be
        counted as several findings. For one rank:"""

    @property
    def options(self) -> dict[str, object]:
        return {"rank": self.rank}


class LooksLong(Advice, code="looks-long"):
    names: str
    values: str
    levels: str
    words = """'{values}' pools the results of {levels}, as '{names}' says, and each row was taken
        for a sample. To make a column of each:"""

    @property
    def options(self) -> dict[str, object]:
        return {"names_from": self.names, "values_from": self.values, "parts": None}


class SentinelCodes(_DeclaringMissing, code="sentinel-codes"):
    codes: tuple[str, ...]
    count: int
    columns: tuple[str, ...]
    declared: tuple[str, ...]
    words = """{codes:list} may be a code for a missing value, but was read as a measurement, in
        {count:count cell} of {columns:list}. If it is a code, this answer is wrong. To declare
        it:"""


class LabelledValues(_DeclaringMissing, code="labelled-values"):
    columns: tuple[str, ...]
    values: str
    declared: tuple[str, ...]
    words = """In {columns:list}, the file has a label for {values}, which was read as a
        measurement. If it means that the value is missing:"""


class FlagsUnused(Advice, code="flags-unused"):
    columns: tuple[str, ...]
    flag: str
    count: int
    are_the_blanks: bool
    words = """The flag '{flag}' in {columns:quoted} marks {count:count cell}, read here as {read}.
        That biases the means. To read what is flagged as below a limit:"""

    @property
    def read(self) -> str:
        return "missing, being blank" if self.are_the_blanks else "if there were no flag"

    @property
    def options(self) -> dict[str, object]:
        return {"blank": "below"} if self.are_the_blanks else {"flag_from": list(self.columns)}


class BlanksMayBeLow(Advice, code="blanks-may-be-low"):
    columns: tuple[str, ...]
    n_rows: int
    meaning: str
    words = """Blanks in {columns:list} cost {n_rows:count row}. If they stand for {what}, the rows
        that are left are a biased choice. To read them so:"""

    @property
    def what(self) -> str:
        return "zeros" if self.meaning == "zero" else "non-detects"

    @property
    def options(self) -> dict[str, object]:
        return {"blank": self.meaning}


class HiddenRows(Advice, code="hidden-rows"):
    count: int
    rows: str
    where: dict[str, object]
    words = """The analysis includes {count:count row} hidden in the workbook, or filtered out
        there: {rows}. To use only what is shown:"""

    @property
    def options(self) -> dict[str, object]:
        return {"where": self.where}


class MergedValues(Note, code="merged-values"):
    columns: tuple[str, ...]
    count: int
    words = """In {columns:list}, merged cells repeat a value in {count:count more cell}. A copy is
        no further measurement."""


class RepeatedIds(Advice, code="repeated-ids"):
    column: str
    ids: tuple[str, ...]
    can_be_subject: bool
    words = """In '{column}', more than one row has the ID {some}. Each row was taken for a sample.
        {advice}"""

    @property
    def some(self) -> str:
        return listing(map(repr, self.ids), 4, "or")

    @property
    def advice(self) -> str:
        if self.can_be_subject:
            return "If they are repeats of one, average them:"
        return f"Check for a slip, or leave them out with {option('where')}."

    @property
    def options(self) -> dict[str, object]:
        return {"subject": self.column} if self.can_be_subject else {}


class LooksReplicated(Advice, code="looks-replicated"):
    examples: tuple[str, ...]
    n_samples: int
    subject: str
    labels: dict[str, str]
    words = """Rows such as {examples:quoted} are far more alike than others, as repeats of one
        sample are. If there are only {n_samples:,} samples, the p-values and intervals cannot be
        trusted. To average the repeats:"""

    @property
    def options(self) -> dict[str, object]:
        return {"labels": self.labels, "subject": self.subject}


class ResultsSummed(Note, code="results-summed"):
    values: str
    ids: tuple[str, ...]
    words = """Where one {ids:quoted} has several rows of one name, their '{values}' were summed. If
        they are of different samples, name the columns that tell those apart with
        {option:id_column}."""


class SheetsLeftOut(Note, code="sheets-left-out"):
    sheets: tuple[str, ...]
    words = """Left out {sheets:quoted}, for not having the columns of the other sheets. To stack
        more, name every sheet with {option:sheet}."""


class LabelsFilledDown(Note, code="labels-filled-down"):
    column: str
    words = """Each '{column}' is written only once, so it was taken to label the rows under it,
        down to the next."""


class Strata(Note, code="strata"):
    count: int
    example: str
    are_kept: bool
    words = """The table has {count:count feature} such as '{example}', each a share of another
        feature. {fate}"""

    @property
    def fate(self) -> str:
        if self.are_kept:
            return "So one change can be counted as several findings."
        return "They were set aside, so that nothing is counted twice."


class NoCounterpart(Note, code="no-counterpart"):
    columns: tuple[str, ...]
    words = """{columns:quoted} have no counterpart at another occasion, so each was taken to
        describe the subject."""
