"""Which test suits a design, where the user has not said. The sizes alone decide."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from meanwise.base.limits import limit
from meanwise.design.cells import cell_weights
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.calibrations.permutation import permutation_floor
from meanwise.inference.means.chen_qin import CHEN_QIN
from meanwise.inference.procedure import Procedure, find_procedure

LARGE_ROWS, LARGE_ROWS_A_DIMENSION = 1000, 100
"""From here on F holds its level too, even for very skewed data: see the study `large-size`."""

_LEAST_FREEDOM = 10
"""With fewer left to F, an inverse covariance costs more power than it gains."""

_MOST_PERMUTED = 1000
"""Each of Chen and Qin's permutations costs the square of the rows."""

SECOND_LOOK = 0.1
"""The share of alpha at which a second test may overrule the first."""


@dataclass(frozen=True)
class Situation:
    """What the choice of a test depends on."""

    design: Design
    hypothesis: Hypothesis
    dimension: int
    compositional: bool  # The variables have one scale, so a distance between means has meaning.
    level: float = 0.05

    @property
    def sizes(self) -> list[int]:
        """Of the cells that are compared."""
        return [self.design.sizes[j] for j in self.hypothesis.involved]

    def with_size(self, n: int) -> "Situation":
        """That of a study like this one, with n units in each cell and like covariates."""
        return replace(self, design=self.design.resized(n))

    @property
    def invertible(self) -> bool:
        """Whether each of those cells can estimate a covariance that has an inverse."""
        d = self.dimension
        return d < min(self.sizes) and d <= limit("DIMENSIONS") and self.pooled_invertible

    @property
    def pooled_invertible(self) -> bool:
        """Whether all the cells together can."""
        design = self.design
        return self.dimension <= sum(design.sizes) - len(design.sizes) - design.covariates.shape[1]

    @property
    def worth_inverting(self) -> bool:
        """A covariance that can only just be inverted gives a weak test."""
        return self._has_freedom(1)

    @property
    def cheap_to_invert(self) -> bool:
        """Whether inverting costs so little power that a test without it would add nothing."""
        return self._has_freedom(2)

    def _has_freedom(self, times: int) -> bool:
        """Whether F would be left so many times the degrees of freedom that an inverse needs."""
        d, q = self.dimension, self.dimension * self.hypothesis.rank
        if not self.invertible or d == 1 or not self.compositional:
            return self.invertible
        return self._freedom_if_alike - q + 1 >= times * max(_LEAST_FREEDOM, q) - 1e-6

    @cached_property
    def _freedom_if_alike(self) -> float:
        return cell_weights([self.design], self.hypothesis.L).freedom_if_alike(self.dimension)

    @property
    def large(self) -> bool:
        """Whether F serves: the groups are large, or the contrasts too many to resample."""
        q = self.dimension * self.hypothesis.rank
        if not self.design.plain and q > limit("DIMENSIONS"):
            return True
        fewest = min(self.design.effective_sizes[j] for j in self.hypothesis.involved)
        return fewest >= max(LARGE_ROWS, LARGE_ROWS_A_DIMENSION * self.dimension)

    @property
    def permutable(self) -> bool:
        """Whether Chen and Qin's test suits, and has arrangements enough to reach the level."""
        design, sizes = self.design, self.sizes
        if not design.plain or min(sizes) < CHEN_QIN.least_rows:
            return False
        too_long = sum(sizes) > max(_MOST_PERMUTED, self.dimension)
        return not too_long and permutation_floor(sizes) <= self.level


_Row = tuple[Callable[[Situation], bool], str, str]
_INVERTING: tuple[_Row, ...] = (
    (lambda s: s.large, "james", "f"),
    (lambda s: True, "james", "sign-flip"),
)
_NOT_INVERTING: tuple[_Row, ...] = (
    (lambda s: s.permutable, "chen-qin", "permutation"),
    (lambda s: True, "rotation", "rotation"),
)
DEFAULTS = {True: _INVERTING, False: _NOT_INVERTING}
"""By whether a covariance is inverted. The first row that applies gives test and calibration."""


def default_procedure(situation: Situation, inverting: bool | None = None) -> Procedure:
    """As the table has it. Unless told, it inverts where that is worth while."""
    rows = DEFAULTS[situation.worth_inverting if inverting is None else inverting]
    test, calibration = next(row[1:] for row in rows if row[0](situation))
    return named_procedure(situation.design, test, calibration)


def named_procedure(design: Design, test: str, calibration: str | None) -> Procedure:
    """The form of a test for this design. With more than a group, James's is the Wald test."""
    if test == "james" and not design.plain:
        test = "wald"
    return find_procedure(test, calibration, design.kind.paired)


def second_look(situation: Situation) -> Procedure | None:
    """In small groups, the other kind of test. Each sees what the other can miss.

    One that inverts nothing is blind in a direction of little variance, and one that inverts spends
    its rows on the covariance. That needs two groups, or one of pairs, with more rows than
    dimensions. It leaves out any others, if the hypothesis is still the same without them.
    """
    design, d = situation.design, situation.dimension
    if d > limit("DIMENSIONS") or situation.cheap_to_invert:
        return None
    if situation.worth_inverting:
        return default_procedure(situation, inverting=False)
    enough = sum(n > d for n in situation.sizes) >= min(2, len(situation.sizes))
    if design.factorial or design.weights is not None or situation.hypothesis.of_slopes:
        enough = situation.invertible
    return named_procedure(design, "james", "sign-flip") if enough else None
