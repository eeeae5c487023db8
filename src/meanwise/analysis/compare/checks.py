"""Whether to trust the answer: the classical analysis, its assumptions, and the test run again."""

from dataclasses import replace
from functools import cached_property
from typing import cast

import numpy as np

from meanwise.analysis.choice import comparable_procedures
from meanwise.analysis.compare.main_test import ChosenTest, run_choice
from meanwise.analysis.compare.sections import Sections, section
from meanwise.analysis.compare.terms import Term, Tested
from meanwise.analysis.compare.wording import hypothesis as hypothesis_in_words
from meanwise.analysis.defaults import named_procedure
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError
from meanwise.base.stages import announce
from meanwise.design.hypothesis import Hypothesis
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
    """The classical analyses are for independent units; paired ones get only the radii tests.

    With several factors and occasions, they are those of a subject's occasions side by side.
    """

    def __init__(self, prepared: Prepared, tested: Tested) -> None:
        self.prepared, self.tested, self.not_computed = prepared, tested, {}
        self.response, self.design = prepared.response, prepared.response.design
        self.main, self.adjusted = tested[self.design.terms[0]], self.response.at_mean_covariates
        self.repeated = len(self.design.occasions) > 1
        self.paired = self.design.only_paired
        self.fewer_resamples = replace(self.main.options, n_resamples=_CHECK_RESAMPLES)

    def _samples(self, term: tuple[str, ...]) -> Samples:
        return self.response.samples(self.design.effect(*term))

    @cached_property
    def _groups(self) -> Samples:
        return self.response.in_parts()

    def _classical(self, response: Response, hypothesis: Hypothesis | None = None) -> Samples:
        self._refuse_weights()
        # With the group alone, every response and hypothesis here gives the same samples. One
        # object then serves them all, so that it is whitened once.
        groups_alone = self.design.plain and not self.repeated
        samples = self._groups if groups_alone else response.in_parts(hypothesis)
        rows, parts = samples.values.shape
        if parts > rows and self.repeated:
            raise InputError(f"{rows:,} subjects are too few for {parts:,} parts and occasions.")
        if parts > rows:
            raise InputError(f"There are more parts ({parts:,}) than rows ({rows:,}).")
        if self.design.has_covariates and not self.main.choice.situation.pooled_invertible:
            raise InputError("The covariates leave too little residual variation.")
        return samples

    def _refuse_weights(self) -> None:
        if self.design.weights is not None:
            raise InputError("The classical analyses cannot use sampling weights.")

    def _all_occasions(self) -> Samples:
        """The cells, with each subject's occasions side by side."""
        design = self.adjusted.design
        side_by_side = replace(design.effect(), M=np.eye(len(design.occasions)))
        return self._classical(self.adjusted, side_by_side)

    def terms(self) -> tuple[Term, ...]:
        """Each term's test, with the published and the classical ones."""
        terms = []
        for term, own in self.tested.items():
            test, name = own.result, ":".join(term)
            if self.design.factorial:
                said = hypothesis_in_words(self.prepared.data, self.design, term=term)
                test = replace(test, hypothesis=said)
            others = self.beside(term) or (), self.manova(term)
            terms.append(Term(name, term, test, verdict(test, own.options.alpha), *others))
        return tuple(terms)

    @section
    def beside(self, term: tuple[str, ...]) -> tuple[TestResult, ...]:
        """James's published tests, beside our own; and F, beside a test that inverts nothing."""
        own = self.tested[term]
        method, calibration = own.procedure.method, own.procedure.calibration
        if own.wide or method.ranks or (method.inverts and calibration.published):
            return ()
        with_bootstrap = method.inverts and not self.design.factorial
        names = ("bootstrap", "f") if with_bootstrap and self.design.weights is None else ("f",)
        procedures = (named_procedure(self.design, "james", name) for name in names)
        return tuple(run_test(other, self._samples(term), own.options) for other in procedures)

    @section
    def permanova(self) -> PermanovaResult | None:
        """Beside a test for wide data."""
        method, result = self.main.procedure.method, self.main.result
        if self.paired or not self.design.plain or method.inverts or method.ranks:
            return None
        if method is not PERMANOVA:
            result = run_test(
                find_procedure("permanova"), self.response.samples(), self.main.options
            )
        return cast(PermanovaResult, result)

    @section
    def manova(self, term: tuple[str, ...]) -> ManovaResult | None:
        if self.paired:
            return None
        return run_manova(self._classical(self.response, self.design.effect(*term)))

    @section
    def canonical(self) -> CanonicalVariates | None:
        return None if self.repeated else run_canonical(self._classical(self.adjusted))

    @section
    def box_m(self) -> TestResult | None:
        return None if self.design.kind.paired else run_box_m(self._all_occasions())

    @section
    def radii(self) -> RadiiResult | None:
        if not self.repeated:
            return run_radii(self._classical(self.response), self.fewer_resamples)
        if not self.paired:
            return run_radii(self._all_occasions(), self.fewer_resamples)
        self._refuse_weights()
        return None if self.main.wide else run_radii(self.response.samples(), self.fewer_resamples)

    @section
    def lattice(self) -> LatticeResult | None:
        if self.repeated or self.design.factorial:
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

    def _comparable(self, own: ChosenTest) -> list[Procedure]:
        choice = own.choice
        return comparable_procedures(choice.situation, choice.procedure, own.result.dimension)

    @section
    def tests(self, spec: CompareSpec) -> tuple[TestResult, ...]:
        """Every test and calibration that suits the data."""
        others = self._comparable(self.main) if spec.test == "all" else []
        return tuple(run_test(own, self.response.samples(), self.main.options) for own in others)

    @section
    def size_check(self, spec: CompareSpec, seed: int) -> tuple[Rate, ...]:
        """How often each test would wrongly reject: term by term, and the one in use first."""
        if not spec.check_size:
            return ()
        return tuple(rate for term in self.tested for rate in self._sizes(term, spec, seed))

    def _sizes(self, term: tuple[str, ...], spec: CompareSpec, seed: int) -> tuple[Rate, ...]:
        from meanwise.studies import engine, pilot  # Only this section needs them loaded.

        own = self.tested[term]
        result, options, choice = own.result, own.options, own.choice
        first = choice.procedure.names if choice.second_look else (result.name, result.calibration)
        others = [other.names for other in self._comparable(own)]
        if self.design.factorial or self.design.weights is not None:
            others = [names for names in others if names[1] == "f"]
        procedures = tuple(dict.fromkeys([first, *others]))
        plan = engine.Plan(procedures, _SIZE_REPLICATES, _SIZE_RESAMPLES, options.alpha, seed)
        plan, method = replace(plan, second_look=choice.simulated_look), choice.procedure.method
        groups = pilot.Pilot.of(self._samples(term), method)
        setting = replace(groups, normal=too_few_to_resample(result, method)).null(method)
        if self.design.factorial:
            setting = replace(setting, scenario=":".join(term))
        return pilot.rejection_rates(setting, plan, options.n_jobs, progress=spec.progress)

    def zeros(self) -> ZeroReport | None:
        """The report of the zeros, with the group's tests run again under other replacements."""
        report, reruns = self.prepared.zeros, []
        if report is None:
            return None
        announce("Testing with the zeros replaced otherwise")
        for change, values in alternatives(self.prepared.data, report.method):
            response = self.prepared.refilled(values)
            reruns += [self._rerun(term, response, change) for term in self.design.terms_of_group]
        return replace(report, sensitivity=tuple(reruns))

    def _rerun(self, term: tuple[str, ...], response: Response, change: str) -> Sensitivity:
        own, name = self.tested[term], ":".join(term)
        try:
            samples = response.samples(self.design.effect(*term))
            result = run_choice(own.choice, samples, own.options).result
        except InputError:
            return Sensitivity(change, float("nan"), UNDECIDED, name)
        return Sensitivity(change, result.pvalue, verdict(result, own.options.alpha), name)
