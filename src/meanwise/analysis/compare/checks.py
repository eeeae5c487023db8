"""Whether to trust the answer: the classical analysis, its assumptions, and the test run again."""

from dataclasses import replace
from typing import cast

from meanwise.analysis.choice import comparable_procedures
from meanwise.analysis.compare.main_test import ChosenTest, run_choice
from meanwise.analysis.compare.sections import Sections, section
from meanwise.analysis.defaults import named_procedure
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError
from meanwise.inference.diagnostics.box import run_box_m
from meanwise.inference.diagnostics.canonical import CanonicalVariates, run_canonical
from meanwise.inference.diagnostics.lattice import LatticeResult, run_lattice
from meanwise.inference.diagnostics.radii import RadiiResult, run_radii
from meanwise.inference.means.manova import ManovaResult, run_manova
from meanwise.inference.means.permanova import PERMANOVA, PermanovaResult
from meanwise.inference.method import Method
from meanwise.inference.procedure import Procedure, find_procedure
from meanwise.inference.results import UNDECIDED, TestResult, verdict
from meanwise.inference.running import run_test
from meanwise.inference.samples import Samples
from meanwise.prepare.response import Response
from meanwise.prepare.route import Prepared
from meanwise.prepare.zeros import Sensitivity, ZeroReport, alternatives
from meanwise.studies.rates import Rate

_CHECK_RESAMPLES = 999
_LATTICE_WORK = 500_000  # About ten seconds.
_SIZE_REPLICATES, _SIZE_RESAMPLES = 1000, 299


def too_few_to_resample(test: TestResult, method: Method) -> bool:
    """Whether resamples would repeat rows so often that they alone make a test reject."""
    inverted = method.inverts or test.dimension < min(test.sizes)
    fewest = max(8, 2 * test.dimension + 2 if inverted else 0)
    return min(test.sizes) < fewest and not method.ranks


class Checks(Sections):
    """The classical analyses are for independent units; paired ones get only the radii tests."""

    def __init__(self, prepared: Prepared, main: ChosenTest) -> None:
        self.prepared, self.main, self.not_computed = prepared, main, {}
        self.response, self.design = prepared.response, prepared.response.design
        self.paired, self.adjusted = self.design.kind.paired, self.response.at_mean_covariates
        self.fewer_resamples = replace(main.options, n_resamples=_CHECK_RESAMPLES)

    def _classical(self, response: Response) -> Samples:
        samples = response.in_parts()
        rows, parts = samples.values.shape
        if parts > rows:
            raise InputError(f"There are more parts ({parts:,}) than rows ({rows:,}).")
        if self.design.has_covariates and not self.main.choice.situation.pooled_invertible:
            raise InputError("The covariates leave too little residual variation.")
        return samples

    @section
    def beside(self) -> tuple[TestResult, ...]:
        """James's published tests, beside our own; and F, beside a test that inverts nothing."""
        method, calibration = self.main.procedure.method, self.main.procedure.calibration
        if self.main.wide or method.ranks or (method.inverts and calibration.published):
            return ()
        names = ("bootstrap", "f") if method.inverts else ("f",)
        procedures = (named_procedure(self.design, "james", name) for name in names)
        return tuple(
            run_test(own, self.response.samples(), self.main.options) for own in procedures
        )

    @section
    def permanova(self) -> PermanovaResult | None:
        """Beside a test for wide data."""
        method, result = self.main.procedure.method, self.main.result
        if self.paired or self.design.has_covariates or method.inverts or method.ranks:
            return None
        if method is not PERMANOVA:
            result = run_test(
                find_procedure("permanova"), self.response.samples(), self.main.options
            )
        return cast(PermanovaResult, result)

    @section
    def manova(self) -> ManovaResult | None:
        return None if self.paired else run_manova(self._classical(self.response))

    @section
    def canonical(self) -> CanonicalVariates | None:
        return None if self.paired else run_canonical(self._classical(self.adjusted))

    @section
    def box_m(self) -> TestResult | None:
        return None if self.paired else run_box_m(self._classical(self.adjusted))

    @section
    def radii(self) -> RadiiResult | None:
        if not self.paired:
            return run_radii(self._classical(self.response), self.fewer_resamples)
        return None if self.main.wide else run_radii(self.response.samples(), self.fewer_resamples)

    @section
    def lattice(self) -> LatticeResult | None:
        if self.paired:
            return None
        samples = self._classical(self.response)
        k, d = len(self.design.sizes), self.main.result.dimension
        if self.design.has_covariates:
            return None
        if min(self.design.sizes) > d and (k + 1) * d * d * (k + d / 3) > _LATTICE_WORK:
            raise InputError(
                "With so many groups and parts its bootstrap is slow: call lattice_test."
            )
        return run_lattice(samples, "bootstrap", self.fewer_resamples)

    def _comparable(self) -> list[Procedure]:
        return comparable_procedures(
            self.design, self.main.choice.procedure, self.main.result.dimension
        )

    @section
    def tests(self, spec: CompareSpec) -> tuple[TestResult, ...]:
        """Every test and calibration that suits the data."""
        others = self._comparable() if spec.test == "all" else []
        return tuple(run_test(own, self.response.samples(), self.main.options) for own in others)

    @section
    def size_check(self, spec: CompareSpec, seed: int) -> tuple[Rate, ...]:
        """How often each test, the main one first, would wrongly reject."""
        if not spec.check_size:
            return ()
        from meanwise.studies import engine, pilot  # Only this section needs them loaded.

        result, options = self.main.result, self.main.options
        choice = self.main.choice
        first = choice.procedure.names if choice.second_look else (result.name, result.calibration)
        procedures = tuple(dict.fromkeys([first, *(other.names for other in self._comparable())]))
        plan = engine.Plan(procedures, _SIZE_REPLICATES, _SIZE_RESAMPLES, options.alpha, seed)
        plan, method = replace(plan, second_look=choice.simulated_look), choice.procedure.method
        groups = pilot.Pilot.of(self.response.samples(), method)
        setting = replace(groups, normal=too_few_to_resample(result, method)).null(method)
        return pilot.rejection_rates(setting, plan, options.n_jobs, progress=spec.progress)

    def zeros(self) -> ZeroReport | None:
        """The report of the zeros, with the main test run again under other replacements."""
        report, options, reruns = self.prepared.zeros, self.main.options, []
        if report is None:
            return None
        for change, values in alternatives(self.prepared.data, report.method):
            samples = self.prepared.refilled(values).samples()
            try:
                result = run_choice(self.main.choice, samples, options).result
                reruns.append(Sensitivity(change, result.pvalue, verdict(result, options.alpha)))
            except InputError:
                reruns.append(Sensitivity(change, float("nan"), UNDECIDED))
        return replace(report, sensitivity=tuple(reruns))
