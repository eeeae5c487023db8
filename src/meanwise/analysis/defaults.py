"""Which test suits a design, and what its result allows one to say."""

from dataclasses import dataclass, replace

from meanwise.base.errors import InputError, counted
from meanwise.base.limits import limit
from meanwise.base.notes.analysis import SwitchedForFewRows, SwitchedForUnsolved
from meanwise.base.notes.note import Note
from meanwise.base.voice import option
from meanwise.design.design import Design
from meanwise.inference.method import Method
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.options import Options
from meanwise.inference.registry import find_method
from meanwise.inference.results import TestResult
from meanwise.inference.running import run_test
from meanwise.inference.samples import Samples
from meanwise.inference.span import total_span
from meanwise.prepare.response import Response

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


def _dimension(response: Response) -> int:
    """The number of directions in which the units vary, unless it is plainly too many."""
    samples = response.samples()
    width = samples.values.shape[1]
    most = max(1, response.geometry.dimension(width))
    if min(samples.sizes) > width or width > 2 * limit("DIMENSIONS"):
        return most
    rows = kernel_groups(samples.values, samples.sizes, samples.hypothesis)[0]
    spanned = total_span(rows, samples.noise)[0].shape[1]
    # Rows that are too few span all that they can, and hide the true dimension.
    return spanned if spanned < len(rows) - 1 else max(spanned, response.geometry.dimension(width))


def _for_few_rows(design: Design, d: int) -> str:
    """A test that needs no inverse covariance."""
    if d == 1:
        return "welch"
    if design.kind.paired or min(design.sizes) >= 4:
        return "chen-qin"
    return "permanova"


def _choice(
    design: Design, test: str, calibration: str | None, options: Options, wide: bool
) -> Choice:
    method = find_method(test, design.kind.paired)
    return Choice(method, replace(options, calibration=calibration or method.calibrations[0]), wide)


def choose_test(
    response: Response, test: str | None, calibration: str | None, options: Options
) -> Choice:
    """The test asked for, if the data can bear it; otherwise the default for the design."""
    d, design = _dimension(response), response.design
    n, name = min(zip(design.group_sizes, design.groups, strict=True))
    noun = design.kind.unit
    wide = n <= d or d > limit("DIMENSIONS")
    cause = f"Group '{name}' has {counted(n, noun)} for {counted(d, 'dimension')}"
    if design.adjusted:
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
    pooled = choice.method.name == "hotelling" and not design.kind.paired
    if n <= d and choice.method.inverts and not choice.method.one_variable and not pooled:
        remedy = option("adjust_for" if design.adjusted else "test")
        raise InputError(
            f"{cause}, and {choice.method.title} needs at least {d + 1}. Use fewer parts "
            f"({option('parts')}, {option('merge')}), leave that group out ({option('groups')}), "
            f"or leave out {remedy} to get a test for wide data (chen-qin or permanova)."
        )
    return choice


def main_test(
    response: Response, test: str | None, calibration: str | None, options: Options, alpha: float
) -> tuple[Choice, TestResult]:
    """Run the main test. Unless one was named, turn to another if it cannot decide."""
    choice, samples = choose_test(response, test, calibration, options), response.samples()
    design = response.design
    result = choice.run(samples)
    # Only a test that had no chance is replaced: a second chance would raise the error rate.
    stuck = (result.smallest_pvalue or 0) > alpha > 1 / (1 + options.n_resamples)
    if test is None and stuck and result.status == "ok" and not choice.wide and not design.adjusted:
        name = _for_few_rows(design, result.dimension)
        other = _choice(design, name, None, options, result.dimension > 1)
        share = (result.n_degenerate or 0) / options.n_resamples
        note = SwitchedForUnsolved(share, result.title, name, other.method.title)
        return replace(other, note=note), other.run(samples)
    return choice, result


def procedures(design: Design, choice: Choice, d: int) -> list[tuple[Method, str]]:
    """Every calibration of the four tests that suits the design; or else those of the main test."""
    paired, methods = design.kind.paired, [choice.method]
    if choice.method.name in SIDE_BY_SIDE and min(design.sizes) > d:
        methods = list({(m := find_method(name, paired)).name: m for name in SIDE_BY_SIDE}.values())
    elif choice.method.name == "chen-qin" and not paired:
        methods.append(find_method("permanova"))
    k = 2 if paired else len(design.groups)
    return [
        (method, calibration)
        for method in methods
        for calibration in method.calibrations
        if method.unfit(calibration, k, d) is None and calibration != "auto"
    ]
