"""What a comparison says of its unusual rows."""

from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.analysis.compare.unusual import UnusualRow, Without
from meanwise.analysis.compare.wording import short_name
from meanwise.base.errors import counted, listing, without_ancestry
from meanwise.base.numbers import to_digits
from meanwise.design.kinds import KINDS
from meanwise.inference.diagnostics.outliers import are_many
from meanwise.inference.results import UNDECIDED, stated_p
from meanwise.report.document import VERBOSE, Document

_MOST_NAMED = 3
_FEW_ROWS = 6  # In groups smaller than this, only a gross outlier can be told.


def _where(result: Comparison, row: UnusualRow) -> str:
    """With paired groups, it is a subject's change that is high or low."""
    if not row.part:
        return ""
    part = without_ancestry(row.part)
    if len(result.parts) == 2 and geometry_of(result).compositional:  # Either may be at fault.
        part += f" against {without_ancestry(result.parts[1 - result.parts.index(row.part)])}"
    return f"{row.side} {part}" if row.side else f"its change in {part}"


def _named(result: Comparison, row: UnusualRow) -> str:
    return f"{row.name}, for {_where(result, row)}" if row.part else row.name


def _outcome(result: Comparison, without: Without) -> str:
    term = next(term for term in result.terms if term.name == without.term)
    of_term = f" on {term.name}" if result.by else ""
    if without.test is None:
        return f"no verdict{of_term} can be reached"
    if without.verdict == UNDECIDED:
        return f"too few are left for a verdict{of_term}"
    evidence = stated_p(without.test)
    if short_name(without.test) != short_name(term.test):
        evidence = f"{short_name(without.test)}, {evidence}"
    change = "stands" if without.verdict == term.verdict else f"becomes '{without.verdict}'"
    return f"the verdict{of_term} {change} ({evidence})"


def add_unusual(document: Document, result: Comparison) -> None:
    """Which they are, and what the tests give without them."""
    if (unusual := result.unusual) is None:
        return
    rows, unit = unusual.rows, KINDS.find(result.design).unit
    place = "cell" if result.by else "group"
    if not rows:
        few = min(own.n for own in result.cells or result.groups) < _FEW_ROWS
        caveat = ", though among so few it finds only gross outliers" if few else ""
        document.text(f"The search for unusual {unit}s found none{caveat}.", VERBOSE)
        return
    which = "; ".join(_named(result, row) for row in rows)
    if len(rows) > _MOST_NAMED:
        which = f"above all {listing(row.name for row in rows[:_MOST_NAMED])}"
    outcomes = listing(_outcome(result, own) for own in unusual.without)
    they, them = ("They were", "them") if rows[1:] else ("It was", "it")
    # A verdict can stand though the pairs and parts that were named rest on those rows.
    unchecked = " The findings were not retested." if result.findings else ""
    document.text(
        f"{counted(len(rows), unit)} {'are' if rows[1:] else 'is'} unusual: {which}. {they} kept; "
        f"without {them}, {outcomes}.{unchecked}"
    )
    if are_many(len(rows), len(unusual.distances)):
        text = f"They are too many to be strays: a {place} has a long tail, or is of mixed kinds."
        document.text(text, VERBOSE)
    caption = (
        f"Unusual {unit}s: those over {to_digits(unusual.cutoff, 2)} times the usual robust "
        "distance from their centre"
    )
    columns = {
        unit.title(): [row.name for row in rows],
        place.title(): [row.group for row in rows],
        "Furthest out": [_where(result, row) for row in rows],
        "Distance": [f"{row.distance:,.1f}" for row in rows],
    }
    columns = {header: cells for header, cells in columns.items() if any(cells)}
    cells = zip(*columns.values(), strict=True)
    with document.folded(f"The unusual {unit}s" if len(rows) > _MOST_NAMED else ""):
        document.table(caption, list(columns), cells, VERBOSE, len(columns) - 1)
