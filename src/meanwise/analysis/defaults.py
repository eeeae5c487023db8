"""Which test suits a design, where the user has not said."""

from collections.abc import Callable
from dataclasses import dataclass

from meanwise.base.errors import InputError, counted
from meanwise.base.limits import limit
from meanwise.base.notes import Note
from meanwise.base.notes.analysis import SwitchedForFewRows
from meanwise.base.voice import option
from meanwise.design.design import Design
from meanwise.inference.means import find_method
from meanwise.inference.means.chen_qin import CHEN_QIN
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.procedure import Procedure, find_procedure
from meanwise.inference.span import total_span
from meanwise.prepare.response import Response


@dataclass(frozen=True)
class Situation:
    """What the choice of a test depends on. If `wide`, no covariance is to be inverted."""

    design: Design
    dimension: int
    wide: bool


DEFAULTS: tuple[tuple[Callable[[Situation], bool], str], ...] = (
    (lambda s: s.design.has_covariates, "wald"),
    (lambda s: not s.wide, "james"),
    (lambda s: s.dimension == 1, "welch"),
    (lambda s: s.design.kind.paired or min(s.design.sizes) >= CHEN_QIN.least_rows, "chen-qin"),
    (lambda s: True, "permanova"),
)
"""The first row that applies gives the test, with its own first calibration."""

_SIDE_BY_SIDE = ("hotelling", "james", "el", "eel")


@dataclass(frozen=True)
class Choice:
    """The main test; whether the data are too `wide` for the usual one, and what to say of that."""

    procedure: Procedure
    wide: bool
    notes: tuple[Note, ...] = ()


def default_procedure(situation: Situation) -> Procedure:
    """As the table of `DEFAULTS` has it."""
    test = next(test for applies, test in DEFAULTS if applies(situation))
    return find_procedure(test, paired=situation.design.kind.paired)


def choose_test(response: Response, test: str | None, calibration: str | None) -> Choice:
    """The test asked for, if the data can bear it; otherwise the default for the design."""
    design, d = response.design, _dimension(response)
    n, smallest = min(zip(design.group_sizes, design.groups, strict=True))
    wide = n <= d or d > limit("DIMENSIONS")
    rows = counted(n, design.kind.unit)
    shortage = f"Group '{smallest}' has {rows} for {counted(d, 'dimension')}"
    # Given covariates, James's test is the Wald test.
    if not test or (test == "james" and design.has_covariates):
        default = default_procedure(Situation(design, d, wide))
        test = default.method.name
        if wide and not design.has_covariates:
            ignored = None if calibration == default.calibration.name else calibration
            note = SwitchedForFewRows(shortage, test, default.method.title, ignored)
            return Choice(default, wide, (note,))
    procedure = find_procedure(test, calibration, design.kind.paired)
    method = procedure.method
    if design.has_covariates:  # The gate's objection comes before any about the number of rows.
        procedure.admit(design, design.equal_groups, d)
    if method.least_rows <= n < method.rows_needed(d) and not method.one_variable:
        cause = option("adjust_for" if design.has_covariates else "test")
        raise InputError(
            f"{shortage}, and {method.title} needs at least {d + 1}. Use fewer parts "
            f"({option('parts')}, {option('merge')}), leave that group out ({option('groups')}), "
            f"or leave out {cause} to get a test for wide data (chen-qin or permanova)."
        )
    return Choice(procedure, wide)


def comparable_procedures(design: Design, main: Procedure, d: int) -> list[Procedure]:
    """Every calibration of the four tests that suits the design; or else those of the main test."""
    paired, tests = design.kind.paired, [main.method.name]
    if main.method.name in _SIDE_BY_SIDE and min(design.sizes) > d:
        tests = list(_SIDE_BY_SIDE)
    elif main.method.name == "chen-qin" and not paired:
        tests.append("permanova")
    methods = dict.fromkeys(find_method(test, paired) for test in tests)
    procedures = [Procedure.of(m, name) for m in methods for name in m.all_calibrations()]
    suited = (own for own in procedures if not own.objection(design, design.equal_groups, d))
    return [procedure for procedure in suited if not procedure.calibration.delegates]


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
