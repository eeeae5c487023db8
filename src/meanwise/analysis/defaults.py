"""Which test suits a design, and what its result allows one to say."""

from dataclasses import dataclass, replace

from meanwise.base.errors import InputError, counted
from meanwise.base.limits import limit
from meanwise.base.notes.analysis import SwitchedForFewRows, SwitchedForUnsolved
from meanwise.base.notes.note import Note
from meanwise.base.voice import option
from meanwise.inference.method import Method, run_test
from meanwise.inference.options import Options
from meanwise.inference.registry import find_method
from meanwise.inference.results import TestResult
from meanwise.inference.samples import Samples
from meanwise.inference.span import total_span
from meanwise.prepare.response import Design

DIFFER, NO_EVIDENCE, UNDECIDED = "differ", "no evidence", "cannot decide"
SIDE_BY_SIDE = ("hotelling", "james", "el", "eel")


@dataclass(frozen=True)
class Choice:
    """The main test and its options; `wide` if the rows are too few to invert a covariance."""

    method: Method
    options: Options
    wide: bool
    note: Note | None = None

    def run(self, samples: Samples) -> TestResult:
        """The test of these samples."""
        return run_test(self.method, samples, self.options)


def verdict(result: TestResult, alpha: float) -> str:
    """Never "no evidence" if the test could not have found any, or if unsolved resamples hid it."""
    if result.pvalue <= alpha:
        return DIFFER
    if result.status == "constant":
        return NO_EVIDENCE
    unsolved = (result.n_degenerate or 0) / (1 + (result.n_resamples or 0))
    clear = result.pvalue - unsolved > alpha >= (result.smallest_pvalue or 0)
    return NO_EVIDENCE if clear else UNDECIDED


def _dimension(design: Design) -> int:
    """The number of directions in which the units vary, unless it is plainly too many."""
    samples = design.samples()
    n, width = samples.values.shape
    if min(design.units.sizes) > width or width > 2 * limit("DIMENSIONS"):
        return max(1, design.geometry.dimension(width))
    found = total_span(samples)[0].shape[1]
    return found if found < n - 1 else max(found, design.geometry.dimension(width))


def _for_few_rows(design: Design, d: int) -> str:
    """A test that needs no inverse covariance."""
    if d == 1:
        return "welch"
    if design.kind == "paired" or min(design.units.sizes) >= 4:
        return "chen-qin"
    return "permanova"


def _choice(
    design: Design, test: str, calibration: str | None, options: Options, wide: bool
) -> Choice:
    method = find_method(test, design.kind == "paired")
    return Choice(method, replace(options, calibration=calibration or method.calibrations[0]), wide)


def choose_test(
    design: Design, test: str | None, calibration: str | None, options: Options
) -> Choice:
    """The test asked for, if the data can bear it; otherwise the default for the design."""
    d, units = _dimension(design), design.units
    n, name = min(zip(units.sizes, units.names, strict=True))
    noun = "row" if design.kind == "independent" else "subject"
    wide = n <= d or d > limit("DIMENSIONS")
    cause = f"Group '{name}' has {counted(n, noun)} for {counted(d, 'dimension')}"
    if units.covariates is not None:
        if test not in (None, "wald", "james"):
            raise InputError(
                f"With covariates the test is 'wald' (James's test given them), not '{test}'."
            )
        test = "wald"
    if test is None and wide:
        test = _for_few_rows(design, d)
        choice = _choice(design, test, None, options, wide)
        ignored = None if calibration == choice.options.calibration else calibration
        return replace(choice, note=SwitchedForFewRows(cause, test, choice.method.title, ignored))
    choice = _choice(design, test or "james", calibration, options, wide)
    pooled = choice.method.name == "hotelling" and design.kind != "paired"
    if n <= d and choice.method.inverts and not choice.method.one_variable and not pooled:
        remedy = option("adjust_for" if units.covariates is not None else "test")
        raise InputError(
            f"{cause}, and {choice.method.title} needs at least {d + 1}. Use fewer parts "
            f"({option('parts')}, {option('merge')}), leave that group out ({option('groups')}), "
            f"or leave out {remedy} to get a test for wide data (chen-qin or permanova)."
        )
    return choice


def main_test(
    design: Design, test: str | None, calibration: str | None, options: Options, alpha: float
) -> tuple[Choice, TestResult]:
    """Run the main test. Unless one was named, turn to another if it cannot decide."""
    choice, samples = choose_test(design, test, calibration, options), design.samples()
    result = choice.run(samples)
    # Only a test that had no chance is replaced: a second chance would raise the error rate.
    stuck = (result.smallest_pvalue or 0) > alpha > 1 / (1 + options.n_resamples)
    if (
        test is None
        and stuck
        and result.status == "ok"
        and not choice.wide
        and samples.covariates is None
    ):
        name = _for_few_rows(design, result.dimension)
        other = _choice(design, name, None, options, result.dimension > 1)
        share = (result.n_degenerate or 0) / options.n_resamples
        note = SwitchedForUnsolved(share, result.title, name, other.method.title)
        return replace(other, note=note), other.run(samples)
    return choice, result


def procedures(design: Design, choice: Choice, d: int) -> list[tuple[Method, str]]:
    """Every calibration of the four tests that suits the design; or else those of the main test."""
    paired, methods = design.kind == "paired", [choice.method]
    if choice.method.name in SIDE_BY_SIDE and min(design.units.sizes) > d:
        methods = list({(m := find_method(name, paired)).name: m for name in SIDE_BY_SIDE}.values())
    elif choice.method.name == "chen-qin" and not paired:
        methods.append(find_method("permanova"))
    k = 2 if paired else len(design.units.sizes)
    return [
        (method, calibration)
        for method in methods
        for calibration in method.calibrations
        if method.unfit(calibration, k, d) is None and calibration != "auto"
    ]
