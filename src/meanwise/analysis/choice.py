"""From what a user asked for, and the defaults, to the test that is run."""

from dataclasses import dataclass

from meanwise.analysis.defaults import (
    SECOND_LOOK,
    Situation,
    default_procedure,
    named_procedure,
    second_look,
)
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError, counted
from meanwise.base.limits import limit
from meanwise.base.notes import Note
from meanwise.base.notes.analysis import SwitchedForFewRows
from meanwise.base.voice import option
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.means import find_method
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.procedure import Procedure
from meanwise.inference.samples import Samples
from meanwise.inference.span import total_span

_SIDE_BY_SIDE = ("hotelling", "james", "el", "eel")


@dataclass(frozen=True)
class Choice:
    """A test, any that takes a `second_look` if it finds nothing, and what to say of the choice."""

    procedure: Procedure
    situation: Situation
    second_look: Procedure | None = None
    notes: tuple[Note, ...] = ()

    @property
    def simulated_look(self) -> tuple[str, str, float] | None:
        """The second look as a simulation takes it, which is of all the groups or not at all."""
        if self.second_look is None or not self.situation.invertible:
            return None
        return *self.second_look.names, SECOND_LOOK


def situation_of(samples: Samples, geometry: Geometry, level: float) -> Situation:
    """That of these samples."""
    dimension = _dimension(samples, geometry)
    return Situation(samples.design, samples.hypothesis, dimension, geometry.compositional, level)


def default_choice(situation: Situation, calibration: str | None = None) -> Choice:
    """The default. If it inverts nothing, say why, and that it has not the `calibration` asked."""
    procedure = default_procedure(situation)
    if procedure.method.inverts:
        return Choice(procedure, situation, second_look(situation))
    ignored = None if calibration == procedure.calibration.name else calibration
    method, second = procedure.method, None if calibration else second_look(situation)
    note = SwitchedForFewRows(shortage(situation), method.name, method.title, ignored)
    return Choice(procedure, situation, second, (note,))


def procedure_for(situation: Situation, test: str | None, calibration: str | None) -> Procedure:
    """A test, a calibration or both, completed by the defaults."""
    if not test:
        test = "rotation" if calibration == "rotation" else "james"
    procedure = named_procedure(situation.design, test, calibration)
    if calibration or "sign-flip" not in procedure.method.calibrations:
        return procedure
    usual = default_procedure(situation, inverting=True).calibration
    return Procedure(procedure.method, usual)


def choose_test(situation: Situation, test: str | None, calibration: str | None) -> Choice:
    """The test asked for, if the data can bear it; otherwise the default for the design."""
    design, d = situation.design, situation.dimension
    if not test and not calibration:
        return default_choice(situation)
    if not test and not situation.invertible and calibration != "rotation":
        return default_choice(situation, calibration)
    procedure = procedure_for(situation, test, calibration)
    method = procedure.method
    if not design.plain:  # The gate's objection comes before any about the number of rows.
        procedure.admit(design, situation.hypothesis, d)
    if (
        method.least_rows <= min(situation.sizes) < method.rows_needed(d)
        and not method.one_variable
    ):
        raise InputError(
            f"{shortage(situation)}, and {method.title} needs at least {d + 1}. Use fewer parts "
            f"({option('parts')}, {option('merge')}), leave that group out ({option('groups')}), "
            f"or leave out {option('test')} to get a test for wide data (chen-qin or rotation)."
        )
    return Choice(procedure, situation)


def main_choice(situation: Situation, spec: CompareSpec) -> Choice:
    """As `choose_test`. If `adaptive`, naming the default is the same as naming nothing."""
    test = None if spec.test == "all" else spec.test
    if spec.adaptive:
        default = default_choice(situation)
        own_test, own_calibration = default.procedure.names
        if test in (None, own_test) and spec.calibration in (None, own_calibration):
            return default
    return choose_test(situation, test, spec.calibration)


def shortage(situation: Situation) -> str:
    """The smallest group beside the dimension, in words."""
    design = situation.design
    n, name, j = min((design.sizes[j], design.cells[j], j) for j in situation.hypothesis.involved)
    rows, dimensions = counted(n, design.kind.unit), counted(situation.dimension, "dimension")
    if design.weights is not None:
        rows += f" ({design.effective_sizes[j]:.1f} effective)"
    if design.kind.paired and design.factorial:
        return f"There are {rows} for {dimensions}"
    if design.kind.paired:
        name = min(design.groups)
    return f"{'The cell' if design.factorial else 'Group'} '{name}' has {rows} for {dimensions}"


def comparable_procedures(situation: Situation, main: Procedure, d: int) -> list[Procedure]:
    """Every calibration of the tests that suit the design, or else those of the main test."""
    design = situation.design
    paired, invertible = design.kind.paired, min(design.sizes) > d
    tests = [main.method.name]
    if main.method.name in _SIDE_BY_SIDE and invertible:
        tests = list(_SIDE_BY_SIDE)
    elif not main.method.inverts and not main.method.ranks:
        tests += ["chen-qin", "rotation"] if paired else ["chen-qin", "rotation", "permanova"]
        if invertible:
            tests += _SIDE_BY_SIDE
    methods = dict.fromkeys(find_method(test, paired) for test in tests)
    procedures = [Procedure.of(m, name) for m in methods for name in m.all_calibrations()]
    return [
        own
        for own in procedures
        if min(design.sizes) >= own.method.least_rows
        and not (own.calibration.delegates or own.objection(design, situation.hypothesis, d))
    ]


def _dimension(samples: Samples, geometry: Geometry) -> int:
    """The number of directions in which the units vary, unless it is plainly too many."""
    width, contrasts = samples.values.shape[1], samples.hypothesis.M.shape[1]
    most = contrasts * max(1, geometry.dimension(width // contrasts))
    if min(samples.sizes) > 4 * width + 10 or width > 2 * limit("DIMENSIONS"):
        return most
    rows = kernel_groups(samples.values, samples.sizes, samples.hypothesis)[0]
    spanned = total_span(rows, samples.noise)[0].shape[1]
    # Rows that are too few span all that they can, and hide the true dimension.
    return max(1, spanned) if spanned < len(rows) - 1 else max(spanned, most)
