"""The test of each main effect and interaction, and of each covariate."""

from dataclasses import dataclass, replace

from meanwise.analysis.choice import default_choice, situation_of
from meanwise.analysis.compare.main_test import ChosenTest, further_test, run_choice
from meanwise.analysis.specs import CompareSpec
from meanwise.base.arrays import Floats
from meanwise.design.design import Design
from meanwise.inference.means.manova import ManovaResult
from meanwise.inference.options import Options
from meanwise.inference.resampling import resamples_to_reach
from meanwise.inference.results import TestResult, verdict
from meanwise.prepare.response import Response

ROWS, MEANS, CHANGES = "rows", "means", "changes"
_COVARIATE_RESAMPLES = 1999  # Many categories make each one slow.


@dataclass(frozen=True)
class Term:
    """A main effect or an interaction of some `factors`, and its `name`: "diet", "diet:time".

    `beside` holds any published form of its `test`, and `manova` the classical tests (type III).
    """

    name: str
    factors: tuple[str, ...]
    test: TestResult
    verdict: str
    beside: tuple[TestResult, ...] = ()
    manova: ManovaResult | None = None


@dataclass(frozen=True)
class CovariateTest:
    """Whether a covariate bears `on` the "rows", or on the subjects' "means" or "changes"."""

    name: str
    on: str
    test: TestResult
    verdict: str


Tested = dict[tuple[str, ...], ChosenTest]
"""By the factors of each term, the group first."""


def term_tests(response: Response, spec: CompareSpec, main: ChosenTest) -> Tested:
    """The `main` test of the group, and that of every other term."""
    group, *others = response.design.terms
    tested = {group: main}
    for term in others:
        samples = response.samples(response.design.effect(*term))
        tested[term] = further_test(samples, response.geometry, spec, main.options)
    return tested


def covariate_tests(response: Response, options: Options) -> tuple[CovariateTest, ...]:
    """Each covariate given the others, by the default test."""
    design, tests = response.design, []
    fewer = min(options.n_resamples, resamples_to_reach(options.alpha / 10, _COVARIATE_RESAMPLES))
    for covariate in design.measured:
        for on, m in _strata(design).items():
            if covariate.name not in design.covariate_names(m):
                continue
            samples = response.samples(design.no_effect_of(covariate.name, m))
            choice = default_choice(situation_of(samples, response.geometry, options.alpha))
            test = run_choice(choice, samples, replace(options, n_resamples=fewer)).result
            test = replace(test, hypothesis=f"'{covariate.name}' has no effect on the {on}.")
            tests.append(CovariateTest(covariate.name, on, test, verdict(test, options.alpha)))
    return tuple(tests)


def _strata(design: Design) -> dict[str, Floats]:
    """The M of each part of Y in which something is tested."""
    if len(design.occasions) == 1:
        return {ROWS if design.kind.analysed is None else MEANS: design.effect().M}
    if design.kind.paired:
        return {CHANGES: design.all_changes}
    return {MEANS: design.effect().M, CHANGES: design.all_changes}
