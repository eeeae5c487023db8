"""The test that gives a comparison its verdict."""

from dataclasses import dataclass, replace

from meanwise.analysis.choice import Choice, default_choice, main_choice, situation_of
from meanwise.analysis.defaults import SECOND_LOOK, default_procedure, named_procedure
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError
from meanwise.base.notes import Note
from meanwise.base.notes.analysis import SecondLook, SwitchedForUnsolved
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.oneway import only_cells
from meanwise.inference.options import Options
from meanwise.inference.procedure import Procedure
from meanwise.inference.resampling import resamples_to_reach
from meanwise.inference.results import TestResult
from meanwise.inference.running import run_test
from meanwise.inference.samples import Samples
from meanwise.prepare.response import Response

_MOST_ADDED = 100_000  # Resamples, for a second look to reach its level.


@dataclass(frozen=True)
class ChosenTest:
    """A choice that has been run: the `procedure` that had the last word, and what it gave."""

    choice: Choice
    options: Options
    procedure: Procedure
    result: TestResult
    notes: tuple[Note, ...]

    @property
    def wide(self) -> bool:
        """Whether some group has too few rows for its covariance to have an inverse."""
        return not self.choice.situation.invertible


def run_choice(choice: Choice, samples: Samples, options: Options) -> ChosenTest:
    """Run the test. If it finds nothing, any second look may overrule it, at a stricter level."""
    return with_second_look(choice, run_test(choice.procedure, samples, options), samples, options)


def with_second_look(
    choice: Choice, result: TestResult, samples: Samples, options: Options
) -> ChosenTest:
    """The same, once the first test has given this result."""
    level = options.alpha / options.n_tests
    first = ChosenTest(choice, options, choice.procedure, result, choice.notes)
    if choice.second_look is None or not result.pvalue > level:
        return first
    n_resamples = resamples_to_reach(SECOND_LOOK * level, options.n_resamples)
    if n_resamples > max(options.n_resamples, _MOST_ADDED):
        return first
    try:
        large = _groups_over(samples, choice.situation.dimension)
        stricter = replace(options, alpha=SECOND_LOOK * options.alpha, n_resamples=n_resamples)
        stricter = replace(stricter, settled_above=SECOND_LOOK * level)
        second = run_test(choice.second_look, large, stricter)
    except InputError:  # The covariates leave these groups too few rows.
        return first
    if not second.pvalue <= SECOND_LOOK * level:
        return first
    left_out = tuple(name for name in samples.design.cells if name not in large.design.cells)
    note = SecondLook(result.title, result.pvalue, second.title, SECOND_LOOK * level, left_out)
    return ChosenTest(choice, options, choice.second_look, second, (note,))


def _groups_over(samples: Samples, dimension: int) -> Samples:
    """Those that are compared and have more rows than this."""
    compared = sorted(samples.hypothesis.involved)
    kept = [j for j in compared if samples.sizes[j] > dimension]
    return samples if kept == compared else only_cells(samples, kept)


def further_test(
    samples: Samples, geometry: Geometry, spec: CompareSpec, options: Options
) -> ChosenTest:
    """Of another hypothesis than the group's: by the test that suits it, unless one was named."""
    situation = situation_of(samples, geometry, options.alpha / options.n_tests)
    if spec.adapts:
        return run_choice(default_choice(situation), samples, options)
    return run_choice(main_choice(situation, spec), samples, options)


def main_test(response: Response, spec: CompareSpec, options: Options) -> ChosenTest:
    """Run the main test. Unless one was named, turn to another if a bootstrap cannot decide."""
    design, samples = response.design, response.samples()
    situation = situation_of(samples, response.geometry, options.alpha)
    main = run_choice(main_choice(situation, spec), samples, options)
    result = main.result
    # Only a test that had no chance is replaced: a second chance would raise the error rate.
    had_no_chance = (result.smallest_pvalue or 0) > options.alpha > 1 / (1 + options.n_resamples)
    replaceable = spec.test in (None, "all") and result.status == "ok" and result.n_degenerate
    if not (had_no_chance and replaceable and main.procedure.calibration.repeats_rows):
        return main
    other = default_procedure(situation, inverting=False)
    if result.dimension == 1 and design.plain:
        other = named_procedure(design, "welch", "t")
    unsolved = (result.n_degenerate or 0) / options.n_resamples
    note = SwitchedForUnsolved(unsolved, result.title, other.method.name, other.method.title)
    return run_choice(Choice(other, situation, notes=(note,)), samples, options)
