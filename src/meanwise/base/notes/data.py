"""Notes on the data: how they were read, and what was made of them."""

from meanwise.base.errors import counted, listing
from meanwise.base.notes.note import Note
from meanwise.base.voice import option


class PercentFormat(Note, code="percent-format"):
    source: str
    certain: bool

    def __str__(self) -> str:
        return (
            f"Some cells of {self.source} {'are' if self.certain else 'may be'} formatted as "
            "percentages. Those are read as fractions (45% as 0.45), which matters if other parts, "
            "or the header's unit, are in percent."
        )


class UnmatchedIds(Note, code="unmatched-ids"):
    source: str
    count: int
    examples: str

    def __str__(self) -> str:
        return f"No row in {self.source} for {counted(self.count, 'ID')}: {self.examples}."


class MixedUnits(Note, code="mixed-units"):
    def __str__(self) -> str:
        return "The parts mix ppm with mg/L, taken as equal, as in water."


class UnknownUnits(Note, code="unknown-units"):
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"No known unit is given for {listing(self.parts)}, so the values were used as they "
            "stand. Shares depend on the units."
        )


class LabelsMerged(Note, code="labels-merged"):
    spellings: tuple[str, ...]
    label: str

    def __str__(self) -> str:
        return f"Took {listing(map(repr, self.spellings))} as one label, '{self.label}'."


class SummaryRows(Note, code="summary-rows"):
    labels: tuple[str, ...]

    def __str__(self) -> str:
        labels = listing(map(repr, self.labels), 4)
        return f"Rows called {labels} were taken for summaries, and left out."


class PartsGuessedRoughly(Note, code="parts-guessed-roughly"):
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"Took {listing(self.parts)} as the parts: they sum to a constant, but only roughly. "
            f"If that is wrong, name them with {option('parts')}."
        )


class RepeatedFeatures(Note, code="repeated-features"):
    names: tuple[str, ...]

    def __str__(self) -> str:
        names = listing(map(repr, self.names))
        return f"More than one feature is called {names}. Each is tested apart."


class RowsMatchedInOrder(Note, code="rows-matched-in-order"):
    what: str

    def __str__(self) -> str:
        return f"The index of {self.what} is not the data's, so rows were matched in order."


class RowsOmitted(Note, code="rows-omitted"):
    count: int
    group: str

    def __str__(self) -> str:
        return f"Left out {counted(self.count, 'row')} of group {self.group} for NaN."


class NonDetectsAsZero(Note, code="non-detects-as-zero"):
    count: int

    def __str__(self) -> str:
        return f"{counted(self.count, 'non-detect')} took the value 0."


class LimitsAssumed(Note, code="limits-assumed"):
    parts: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"No limit was given for {listing(self.parts)}: the smallest observed value stands in."
        )


class AbsentFromGroup(Note, code="absent-from-group"):
    parts: str

    def __str__(self) -> str:
        return f"Absent from a whole group, where every value is a replacement: {self.parts}."


class CovariateNonDetects(Note, code="covariate-non-detects"):
    covariate: str

    def __str__(self) -> str:
        return f"Non-detects in '{self.covariate}' took the value 0."


class CovariateApart(Note, code="covariate-apart"):
    covariate: str

    def __str__(self) -> str:
        return (
            f"The groups do not all overlap in '{self.covariate}', so it is nearly confounded with "
            "them, and the adjustment rests on a straight line beyond the data."
        )


class LooksClosed(Note, code="looks-closed"):
    def __str__(self) -> str:
        return (
            "The rows look closed: their totals are equal but for rounding, which the test takes "
            "for a variable. Use log-ratio coordinates, or close the rows exactly."
        )
