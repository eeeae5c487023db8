"""The test that gives a comparison its verdict."""

from dataclasses import dataclass

from meanwise.analysis.defaults import Choice, Situation, choose_test, default_procedure
from meanwise.base.notes.analysis import SwitchedForUnsolved
from meanwise.inference.options import Options
from meanwise.inference.results import TestResult
from meanwise.inference.running import run_test
from meanwise.prepare.response import Response


@dataclass(frozen=True, kw_only=True)
class MainTest(Choice):
    """The choice, the options that it was run with, and what it gave."""

    options: Options
    result: TestResult


def main_test(
    response: Response, test: str | None, calibration: str | None, options: Options
) -> MainTest:
    """Run the main test. Unless one was named, turn to another if it cannot decide."""
    design, samples = response.design, response.samples()
    choice = choose_test(response, test, calibration)
    result = run_test(choice.procedure, samples, options)
    # Only a test that had no chance is replaced: a second chance would raise the error rate.
    had_no_chance = (result.smallest_pvalue or 0) > options.alpha > 1 / (1 + options.n_resamples)
    replaceable = (
        test is None and result.status == "ok" and not (choice.wide or design.has_covariates)
    )
    if had_no_chance and replaceable:
        other = default_procedure(Situation(design, result.dimension, wide=True))
        unsolved = (result.n_degenerate or 0) / options.n_resamples
        note = SwitchedForUnsolved(unsolved, result.title, other.method.name, other.method.title)
        choice = Choice(other, result.dimension > 1, (note,))
        result = run_test(other, samples, options)
    return MainTest(choice.procedure, choice.wide, choice.notes, options=options, result=result)
