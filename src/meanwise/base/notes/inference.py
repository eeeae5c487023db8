"""Notes on one test and its p-value."""

from meanwise.base.errors import counted, listing
from meanwise.base.notes.note import Note
from meanwise.base.voice import option


class Constant(Note, code="constant"):
    def __str__(self) -> str:
        return "Every value is the same, so there is nothing to test."


class Separated(Note, code="separated"):
    has_pvalue: bool

    def __str__(self) -> str:
        cause = "The groups differ in a direction in which none of them varies"
        return _infinite(cause, self.has_pvalue)


class HullsApart(Note, code="hulls-apart"):
    has_pvalue: bool

    def __str__(self) -> str:
        cause = "The groups' convex hulls do not overlap: no weights give them the same mean"
        return _infinite(cause, self.has_pvalue)


class NotConverged(Note, code="not-converged"):
    def __str__(self) -> str:
        return "The solver did not converge. James's test needs no solver."


class NotComputable(Note, code="not-computable"):
    reason: str

    def __str__(self) -> str:
        return self.reason


class TooSmallForCalibration(Note, code="too-small-for-calibration"):
    def __str__(self) -> str:
        return "The groups are too small for this calibration to give a p-value."


class SingularCovariance(Note, code="singular-covariance"):
    groups: tuple[str, ...]
    dimension: int

    def __str__(self) -> str:
        return (
            f"Group {listing(map(repr, self.groups))} has no more rows than the {self.dimension} "
            "dimensions, so its covariance is singular and the p-value is unreliable. "
            "chen_qin_test suits such data."
        )


class NoCovariance(Note, code="no-covariance"):
    rows: str
    dimension: int
    freedom: int

    def __str__(self) -> str:
        return (
            f"Too few rows: the data vary in {counted(self.dimension, 'dimension')}, but "
            f"{self.rows} can estimate a covariance in only {self.freedom}. Use fewer variables, "
            f"or chen_qin_test ({option('test', 'chen-qin')}) or permanova "
            f"({option('test', 'permanova')}), which need no inverse covariance."
        )


class FewArrangements(Note, code="few-arrangements"):
    count: int
    smallest_pvalue: float

    def __str__(self) -> str:
        return (
            f"These groups have only {self.count:,} arrangements: no p-value smaller than "
            f"{self.smallest_pvalue:.3g} is possible."
        )


class FewRankSums(Note, code="few-rank-sums"):
    smallest_pvalue: float

    def __str__(self) -> str:
        return (
            f"With these sizes and ties, no p-value smaller than {self.smallest_pvalue:.3g} is "
            "possible."
        )


class UnsolvedResamples(Note, code="unsolved-resamples"):
    count: int
    n_resamples: int
    smallest_pvalue: float

    def __str__(self) -> str:
        return (
            f"{counted(self.count, 'resample')} of {self.n_resamples:,} had no solution and count "
            f"as extreme, so the p-value cannot fall below {self.smallest_pvalue:.3g}."
        )


class UnequalDispersion(Note, code="unequal-dispersion"):
    pvalue: float

    def __str__(self) -> str:
        return (
            f"The groups differ in dispersion (p = {self.pvalue:.2g}), which PERMANOVA can "
            "mistake for a difference in means."
        )


class NotOfMeans(Note, code="not-of-means"):
    def __str__(self) -> str:
        return "The groups have the same distribution. This is not a test of means."


class FlatBalances(Note, code="flat-balances"):
    balances: tuple[str, ...]

    def __str__(self) -> str:
        return f"No p-value where a balance varies in neither group: {listing(self.balances)}."


class OfPair(Note):
    """Another note, with its code, about one pair of the groups."""

    first: str
    second: str
    note: Note

    def __post_init__(self) -> None:
        object.__setattr__(self, "code", self.note.code)

    def __str__(self) -> str:
        return f"Groups {self.first} and {self.second}: {self.note}"


def _infinite(cause: str, has_pvalue: bool) -> str:
    text = f"{cause}, so the statistic is infinite."
    return text if has_pvalue else f"{text} It has no asymptotic p-value; resampling gives one."
