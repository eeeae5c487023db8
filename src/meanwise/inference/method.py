"""What makes a test of means, and how one is run on checked samples."""

from collections.abc import Callable
from dataclasses import dataclass

from meanwise.base.errors import InputError, check_choice
from meanwise.base.text import sentence
from meanwise.inference.batch import Batch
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


@dataclass(frozen=True)
class Method:
    """A test that `compare`, `scan` and `simulate` can all use, once it is in the registry."""

    name: str
    title: str
    source: str
    calibrations: tuple[str, ...]  # The first is the default.
    evaluate: Callable[[Batch, Options], Outcome]
    complete: Callable[[TestResult, Run], TestResult] = lambda result, run: result
    hypothesis: str = "The groups have the same mean."
    two_groups: bool = False
    one_variable: bool = False
    directed: bool = True  # It can be one-sided, given two groups and one variable.
    inverts: bool = True  # It inverts a covariance, and no affine map changes it.
    ranks: bool = False
    least_rows: int = 2

    def unfit(self, calibration: str, groups: int, dimension: int) -> str | None:
        """Why the test or its calibration does not suit data of this shape, if it does not."""
        if self.two_groups and groups > 2:
            return f"{self.title} compares two groups, not {groups}. Choose two, or James's test."
        if self.one_variable and dimension > 1:
            return f"{self.title} is for one variable, not {dimension}. Use James's test, or scan."
        if calibration == "t" and dimension > 1:
            return f"The 't' calibration is for one variable, not {dimension}. Use 'f'."
        if groups > 2 and calibration in ("f", "efficient-bootstrap"):
            return f"The '{calibration}' calibration is for two groups, not {groups}. Use another."
        return None

    def check(self, options: Options, groups: int, dimension: int) -> None:
        """Refuse options that do not suit the test, or data of this shape."""
        check_choice(f"The calibration of {self.title}", options.calibration, self.calibrations)
        if reason := self.unfit(options.calibration, groups, dimension):
            raise InputError(sentence(reason))
        if options.alternative != "two-sided" and not (self.directed and groups * dimension == 2):
            raise InputError(
                "A one-sided alternative needs two groups, one variable and a test with a "
                "direction."
            )
