"""Notes on the data: how they were read, and what was made of them."""

from meanwise.base.errors import counted, listing
from meanwise.base.notes import Advice, Note
from meanwise.base.voice import option


class PercentFormat(Note, code="percent-format"):
    source: str
    words = """Some cells of {source} are formatted as percentages. Those are read as fractions
        (45% as 0.45), which matters if other parts, or the header's unit, are in percent."""


class UnmatchedIds(Note, code="unmatched-ids"):
    source: str
    count: int
    examples: str
    words = "No row in {source} for {count:count ID}: {examples}."


class MixedUnits(Note, code="mixed-units"):
    words = "The parts mix ppm with mg/L, taken as equal, as in water."


class UnknownUnits(Note, code="unknown-units"):
    parts: tuple[str, ...]
    words = """No known unit is given for {parts:list}, so the values were used as they stand.
        Shares depend on the units."""


class LabelsMerged(Note, code="labels-merged"):
    spellings: tuple[str, ...]
    label: str
    words = "Took {spellings:quoted} as one label, '{label}'."


class SummaryRows(Note, code="summary-rows"):
    labels: tuple[str, ...]
    words = "Rows called {some} were taken for summaries, and left out."

    @property
    def some(self) -> str:
        return listing(map(repr, self.labels), 4)


class PartsGuessedRoughly(Note, code="parts-guessed-roughly"):
    parts: tuple[str, ...]
    words = """Took {parts:list} as the parts: they sum to a constant, but only roughly. If that is
        wrong, name them with {option:parts}."""


class RepeatedFeatures(Note, code="repeated-features"):
    names: tuple[str, ...]
    words = "More than one feature is called {names:quoted}. Each is tested apart."


class RowsMatchedInOrder(Note, code="rows-matched-in-order"):
    what: str
    words = "The index of {what} is not the data's, so rows were matched in order."


class RowsOmitted(Note, code="rows-omitted"):
    count: int
    group: str
    words = "Left out {count:count row} of group {group} for NaN."


class NonDetectsAsZero(Note, code="non-detects-as-zero"):
    count: int
    words = "{count:count non-detect} took the value 0."


class LimitsAssumed(Note, code="limits-assumed"):
    parts: tuple[str, ...]
    words = "No limit was given for {parts:list}: the smallest observed value stands in."


class LimitsUnused(Note, code="limits-unused"):
    reason: str
    words = "The detection limits were not used: {reason}."


class LimitsOverridden(Note, code="limits-overridden"):
    parts: tuple[str, ...]
    words = "For {parts:list}, {option:limits} took the place of other limits stated in the file."


class ValuesUnderLimit(Note, code="values-under-limit"):
    counts: tuple[tuple[str, int], ...]  # Each part, and its values under their limit.
    words = """Values under their stated limit were kept as measured: {where}. Check the limit and
        its unit."""

    @property
    def where(self) -> str:
        return listing((f"{n:,} in {part}" for part, n in self.counts), 4)


class CensoredAtHighest(Note, code="censored-at-highest"):
    changes: tuple[tuple[str, int], ...]  # Each part with its limit, and the measured values lost.
    words = """The groups were not reported down to the same detection limit, which alone can make
        them differ. So every row was censored at the highest: {what}."""

    @property
    def what(self) -> str:
        return listing(
            f"{part} ({counted(n, 'measured value')} became "
            f"{'a non-detect' if n == 1 else 'non-detects'})"
            for part, n in self.changes
        )


class MostlyCensored(Note, code="mostly-censored"):
    parts: tuple[str, ...]
    words = """At that limit most rows of {parts:list} are non-detects, so a real difference there
        may be missed."""


class LimitsSeemToDiffer(Note, code="limits-seem-to-differ"):
    parts: tuple[str, ...]
    highest: str  # As it is typed: "Cu=20,Zn=5".
    words = """The smallest values of {parts:list} suggest detection limits that differ between the
        groups, which alone can make them differ. If so, give the highest to {option:limits}, and
        every row is censored there. The data suggest {remedy}."""

    @property
    def remedy(self) -> str:
        return option("limits", self.highest)


class AbsentFromGroup(Note, code="absent-from-group"):
    parts: str
    words = "Absent from a whole group, where every value is a replacement: {parts}."


class CovariateNonDetects(Note, code="covariate-non-detects"):
    covariate: str
    words = "Non-detects in '{covariate}' took the value 0."


class CovariateApart(Note, code="covariate-apart"):
    covariate: str
    words = """The groups do not all overlap in '{covariate}', so it is nearly confounded with them,
        and the adjustment rests on a straight line beyond the data."""


class CovariateAlwaysChanges(Note, code="covariate-always-changes"):
    covariate: str
    words = """In every subject '{covariate}' changes the same way, so it is nearly confounded with
        the occasion, and the test at no change rests on a straight line beyond the data."""


class TwoAdjustments(Note, code="two-adjustments"):
    covariates: tuple[str, ...]
    words = """Changes, and the centres, are those at no change in {covariates:quoted}. But at one
        occasion, subjects are compared at equal values on that occasion, so the two need not agree.
        If the treatment itself moves a covariate, adjusting hides part of its effect."""


class NotTheTotal(Note, code="not-the-total"):
    middle: float
    total: float
    words = """The parts sum to {middle:.4g} in the median row, and each row was scaled to
        {total:g}. So these are shares of those parts alone, and not amounts. For amounts, add the
        rest as a part ({option:merge}), or use {option:geometry=real} with no total."""


class WeightsAlone(Note, code="weights-alone"):
    column: str
    words = """Only the weights in '{column}' are used. Strata and sampling clusters are not
        modelled, and clusters would widen the intervals."""


class RowsShareSubjects(Advice, code="rows-share-subjects"):
    column: str
    n_labels: int
    n_rows: int
    others: tuple[str, ...]
    can_be_subject: bool
    words = """The {n_rows:,} rows have only {n_labels:,} values of '{column}'{also}. If rows that
        share one are not independent, the p-values and intervals cannot be trusted: name it
        with {option:subject}."""

    @property
    def options(self) -> dict[str, object]:
        return {"subject": self.column} if self.can_be_subject else {}

    @property
    def also(self) -> str:
        if not self.others:
            return ""
        return f", and they repeat in {listing(map(repr, self.others), 3)} too"


class LooksClosed(Note, code="looks-closed"):
    words = """The rows look closed: their totals are equal but for rounding, which the test takes
        for a variable. Use log-ratio coordinates, or close the rows exactly."""
