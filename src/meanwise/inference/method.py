"""What makes a test of means."""

from collections.abc import Callable
from dataclasses import dataclass

from meanwise.design.design import Need
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.results import TestResult
from meanwise.inference.samples import Samples


@dataclass(frozen=True)
class Run:
    """One test on one problem, for a method to draw further results from."""

    samples: Samples
    batch: Batch
    options: Options
    outcome: Outcome


def _nothing_more(result: TestResult, run: Run) -> TestResult:
    return result


@dataclass(frozen=True)
class Method:
    """A test that `compare`, `scan` and `simulate` can all use, once it is in the registry."""

    name: str
    title: str
    source: str | None  # None for one of our own.
    calibrations: tuple[str, ...]  # The first is the default.
    observe: Callable[[Batch], Observed]
    complete: Callable[[TestResult, Run], TestResult] = _nothing_more
    hypothesis: str = "The groups have the same mean."
    honours: tuple[Need, ...] = ()  # The gate refuses a design that needs anything else.
    two_groups: bool = False
    one_variable: bool = False
    directed: bool = True  # It can be one-sided, given two groups and one variable.
    inverts: bool = True  # It inverts a covariance, and no affine map changes it.
    pools: bool = False  # It assumes that the groups have one spread.
    ranks: bool = False
    least_rows: int = 2

    def all_calibrations(self) -> list[str]:
        """Its own, and those that offer themselves for it."""
        others = [other.name for other in CALIBRATIONS.entries() if self.name in other.also_for]
        return [*self.calibrations, *others]

    def rows_needed(self, dimension: int) -> int:
        """In each group. A group's own covariance has an inverse only with more rows than that."""
        if self.inverts and not self.pools:
            return max(self.least_rows, dimension + 1)
        return self.least_rows
