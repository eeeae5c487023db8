"""A test with its calibration, and the one gate that decides whether they suit a design."""

from dataclasses import dataclass

from meanwise.base.errors import InputError, check_choice, listing
from meanwise.base.text import sentence
from meanwise.design.design import Design, Need
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.means import METHODS, find_method
from meanwise.inference.method import Method
from meanwise.inference.options import Options, Outcome


@dataclass(frozen=True)
class Procedure:
    """Every p-value of a test of means comes from `evaluate`, and so passes the gate."""

    method: Method
    calibration: Calibration

    @classmethod
    def of(cls, method: Method, name: str) -> "Procedure":
        """The test with the calibration of this name."""
        if name not in method.calibrations:
            check_choice(f"The calibration of {method.title}", name, method.all_calibrations())
        return cls(method, CALIBRATIONS.find(name))

    @property
    def names(self) -> tuple[str, str]:
        """As a study lists it."""
        return self.method.name, self.calibration.name

    def evaluate(self, batch: Batch, options: Options) -> Outcome:
        """Test each problem."""
        self.admit(batch.design, batch.hypothesis, batch.dimension, options.alternative)
        observed = self.method.observe(batch)
        return observed.settle(self.calibration.calibrate(observed, options))

    def admit(
        self, design: Design, hypothesis: Hypothesis, d: int, alternative: str = "two-sided"
    ) -> None:
        """Refuse what the test or its calibration cannot honour, for data in d dimensions."""
        if objection := self.objection(design, hypothesis, d):
            raise InputError(sentence(objection))
        directed = self.method.directed and self.calibration.directed
        if alternative != "two-sided" and not (directed and hypothesis.rank == d == 1):
            raise InputError(
                "A one-sided alternative needs two groups, one variable, and a test and a "
                "calibration with a direction."
            )

    def objection(self, design: Design, hypothesis: Hypothesis, d: int) -> str | None:
        """Why it does not suit, if it does not."""
        method, calibration, k = self.method, self.calibration, hypothesis.rank + 1
        needs = design.needs(hypothesis)
        for need in needs:
            if need not in method.honours:
                return f"{method.title} cannot {need.value}.{_able(needs)}"
            if need not in calibration.honours:
                return f"The '{calibration.name}' calibration cannot {need.value}. Use another."
        if method.two_groups and k > 2:
            return f"{method.title} compares two groups, not {k}. Choose two, or James's test."
        if method.one_variable and d > 1:
            return f"{method.title} is for one variable, not {d}. Use James's test, or scan."
        if calibration.two_groups and k > 2:
            return f"The '{calibration.name}' calibration is for two groups, not {k}. Use another."
        if calibration.one_variable and d > 1:
            return f"The '{calibration.name}' calibration is for one variable, not {d}. Use 'f'."
        return None


def _able(needs: list[Need]) -> str:
    """' Use ...', for the tests that honour all these needs."""
    names = [repr(test.name) for test in METHODS.entries() if set(needs) <= set(test.honours)]
    return f" Use {listing(names, last='or')}." if names else ""


def find_procedure(test: str, calibration: str | None = None, paired: bool = False) -> Procedure:
    """By default with the test's first calibration; if `paired`, its form for pairs."""
    method = find_method(test, paired)
    return Procedure.of(method, calibration or method.calibrations[0])
