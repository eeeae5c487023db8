"""Notes on a whole comparison, scan, power analysis or study."""

from meanwise.base.errors import counted, listing
from meanwise.base.notes.note import Note
from meanwise.base.numbers import p_is
from meanwise.base.voice import option

_WHY = {
    "chen-qin": ", which inverts no covariance and allows unequal spread",
    "permanova": ", which assumes equal spread (Chen and Qin's test needs four rows a group)",
}


class SwitchedForFewRows(Note, code="switched-for-few-rows"):
    shortage: str
    test: str
    title: str
    ignored_calibration: str | None

    def __str__(self) -> str:
        text = f"{self.shortage}, so the test is {self.title}{_WHY.get(self.test, '')}."
        if self.ignored_calibration is not None:
            text += f" It has no '{self.ignored_calibration}' calibration."
        return text


class SwitchedForUnsolved(Note, code="switched-for-unsolved"):
    unsolved_share: float
    first_title: str
    test: str
    title: str

    def __str__(self) -> str:
        return (
            f"{self.unsolved_share:.0%} of the resamples for {self.first_title} have no solution "
            "(a group is small, or a part varies in only a few rows), so it cannot decide. The "
            f"test is {self.title} instead{_WHY.get(self.test, '')}."
        )


class BluntBootstrap(Note, code="blunt-bootstrap"):
    dimension: int

    def __str__(self) -> str:
        return (
            f"The groups have so few rows for {self.dimension} dimensions that the bootstrap has "
            f"little power. Fewer parts, or {option('test', 'chen-qin')}, would have more."
        )


class DependsOnUnits(Note, code="depends-on-units"):
    def __str__(self) -> str:
        return "This test weighs the variables by their units: scale them alike."


class DependsOnZeros(Note, code="depends-on-zeros"):
    changes: tuple[tuple[str, str, float], ...]  # Each verdict, its replacement, and its p-value.

    def __str__(self) -> str:
        changes = (f"'{verdict}' with {how} ({p_is(p)})" for verdict, how, p in self.changes)
        return (
            f"The verdict depends on how the zeros are replaced: it changes to {listing(changes)}."
        )


class LiberalTest(Note, code="liberal-test"):
    rate: float
    alpha: float

    def __str__(self) -> str:
        return (
            f"For groups like these, the main test wrongly rejects {self.rate:.1%} of the time, "
            f"not {100 * self.alpha:g}%."
        )


class OddStatuses(Note, code="odd-statuses"):
    counts: tuple[tuple[str, int], ...]

    def __str__(self) -> str:
        counts = listing(f"{count:,} '{status}'" for status, count in self.counts)
        return f"Some features have a status other than 'ok': {counts}."


class FeaturesApart(Note, code="features-apart"):
    count: int

    def __str__(self) -> str:
        return (
            f"No p-value, and so no finding, for {counted(self.count, 'feature')} in which the "
            "groups are wholly apart. They may differ most of all: a bootstrap calibration tests "
            "them."
        )


class SparseFeatures(Note, code="sparse-features"):
    count: int

    def __str__(self) -> str:
        return (
            f"Too sparse or too small to resample well: {counted(self.count, 'feature')}, adjusted "
            "by Bonferroni's method instead."
        )


class TooFewResamples(Note, code="too-few-resamples"):
    smallest_pvalue: float
    needed: int | None  # None if the arrangements of the rows are too few.

    def __str__(self) -> str:
        remedy = "Only more rows can help."
        if self.needed is not None:
            remedy = f"Use {self.needed:,} resamples, Westfall-Young, or an asymptotic calibration."
        return (
            "Too few resamples or arrangements: no p-value can be under "
            f"{self.smallest_pvalue:.2g}, so no feature could survive the adjustment on its own. "
            f"{remedy}"
        )


class SmallBootstrap(Note, code="small-bootstrap"):
    def __str__(self) -> str:
        return "In groups this small, many resamples have no solution and hold the p-values up."


class InflatedPower(Note, code="inflated-power"):
    rate: float

    def __str__(self) -> str:
        return (
            f"At that size the test also rejects {self.rate:.0%} of the time with no effect, so "
            "its power is inflated."
        )


class PilotEffect(Note, code="pilot-effect"):
    def __str__(self) -> str:
        return (
            "A pilot's own effect is overstated on average, the more so if it is small or has "
            "many parts."
        )


class CovariatesAsNoise(Note, code="covariates-as-noise"):
    tests: tuple[str, ...]

    def __str__(self) -> str:
        return (
            f"Not adjusted for the covariates: {listing(self.tests)}. The covariates do not set "
            "the groups apart, and so only add to the noise."
        )
