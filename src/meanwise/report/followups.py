"""The tables of pairs, ratios and balances: within a comparison, or on their own."""

from collections.abc import Sequence

import numpy as np

from meanwise.analysis.compare.balances import balance_in_full, balance_label
from meanwise.analysis.compare.on_arrays import FollowUpResult
from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.compare.part_units import PartUnits
from meanwise.analysis.compare.ratios import PartRatio, PartRatios
from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.analysis.compare.wording import short_name
from meanwise.base.choices import CORRECTIONS
from meanwise.base.errors import listing
from meanwise.base.numbers import number, p_value, with_interval
from meanwise.base.voice import option
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.results import DIFFER, at_floor
from meanwise.report.document import BRIEF, Document, describe

FollowUps = Comparison | FollowUpResult

_MOST_PAIRS, _MOST_SHARED_DECIMALS = 15, 4


def add_pairs(document: Document, result: FollowUps, level: int) -> None:
    """The test of each pair of groups."""
    title = f"Pairs of groups{_averaged(result)}"
    pairs_table(document, title, result.pairs, result.correction, level)


def _averaged(result: FollowUps) -> str:
    by = result.by if isinstance(result, Comparison) else ()
    return f", averaged equally over {listing(by)}" if by else ""


def _geometry(result: FollowUps) -> Geometry:
    if isinstance(result, Comparison):
        return geometry_of(result)
    return GEOMETRIES.find(result.geometry)


def pairs_table(
    document: Document, title: str, pairs: Sequence[PairTest], correction: str, level: int
) -> None:
    """Of these pairs."""
    classical = any(pair.hotelling for pair in pairs)
    header = ["Pair", "Verdict", "Statistic", "Effect size", "p", "Adjusted"]
    mixed = len({short_name(pair.test) for pair in pairs}) > 1
    if classical:
        header.append("Hotelling, adjusted")
    rows = []
    for pair in pairs:
        test, name = pair.test, f"{pair.first} and {pair.second}"
        cells = [name, pair.verdict, number(test.statistic), number(test.effect_size, 3)]
        cells += (p_value(p, at_floor(test)) for p in (test.pvalue, pair.adjusted))
        if classical:
            cells.append(p_value(pair.hotelling_adjusted))
        if mixed:
            cells.insert(2, short_name(test))
        rows.append(cells)
    if mixed:
        header.insert(2, "Test")
    how = "each by the test that suits it" if mixed else _tests_of(pairs)
    caption = f"{title} ({how}; {CORRECTIONS[correction]})"
    document.table(caption, header, rows, level, 3 if mixed else 2)


def _tests_of(pairs: Sequence[PairTest]) -> str:
    return "; ".join(dict.fromkeys(short_name(pair.test) for pair in pairs))


def add_by_pair(
    document: Document,
    caption: str,
    labels: Sequence[str],
    columns: dict[str, list[str]],
    level: int,
) -> None:
    """A column for each pair of groups, three to a table so that it fits a page."""
    names = list(columns)
    if len(names) > _MOST_PAIRS:  # Those with a starred cell come first.
        names.sort(key=lambda name: -sum(cell.startswith("*") for cell in columns[name]))
        caption += f" ({_MOST_PAIRS} of {len(names):,} pairs; {option('tables')} gives all)"
    for start in range(0, min(len(names), _MOST_PAIRS), 3):
        chosen = names[start : start + 3]
        rows = zip(labels, *(columns[name] for name in chosen), strict=True)
        document.table("" if start else caption, ["", *chosen], rows, level)


def add_ratios(document: Document, result: FollowUps, level: int) -> None:
    """Each part's intervals. A few of them are shown at any level."""
    if (ratios := result.ratios) is None:
        return
    caption, rows = _geometry(result).words.contrasts_caption, [(row, "") for row in ratios.rows]
    brief = len(rows) <= 5 and not _averaged(result)
    add_intervals(
        document, result, caption + _averaged(result), ratios, rows, BRIEF if brief else level
    )


def interval_cells(result: FollowUps, rows: Sequence[PartRatio], null: int) -> list[str]:
    """'1.23 (1.06 to 1.42)' for each. The ratios of one column share their decimals."""
    units, numbers = PartUnits(result) if isinstance(result, Comparison) and not null else None, []
    for row in rows:
        scale = 1 if units is None else units.contrast_scale(row.part)
        numbers.append((scale * row.estimate, scale * row.low, scale * row.high))
    written = [with_interval(*own, null) for own in numbers]
    if null:
        needed = (len(value.partition(".")[2]) for value, _, _ in written if "e" not in value)
        shared = min(_MOST_SHARED_DECIMALS, max(needed, default=0))
        written = [with_interval(*own, null, shared) for own in numbers]
    return [
        f"{value} ({low} to {high})" if row.status == "ok" else f"{value} ({row.status})"
        for row, (value, low, high) in zip(rows, written, strict=True)
    ]


def add_intervals(
    document: Document,
    result: FollowUps,
    title: str,
    family: PartRatios,
    rows: Sequence[tuple[PartRatio, str]],
    level: int,
) -> None:
    """Intervals of this `family`, each with what follows its pair in the column's heading."""
    geometry = _geometry(result)
    sign = "/" if geometry.takes_logs else "−"
    null, labels = family.null, list(result.parts)
    by_heading: dict[str, list[PartRatio]] = {}
    for row, where in rows:
        by_heading.setdefault(f"{row.group} {sign} {row.reference}{where}", []).append(row)
    columns: dict[str, list[str]] = {heading: [] for heading in by_heading}
    # Of thousands of pairs, only those that will be shown are written out.
    most_starred = sorted(by_heading, key=lambda name: -sum(r.differs for r in by_heading[name]))
    for heading in most_starred[:_MOST_PAIRS]:
        cells = zip(
            by_heading[heading], interval_cells(result, by_heading[heading], null), strict=True
        )
        columns[heading] = [f"* {cell}" if row.differs else cell for row, cell in cells]
    if isinstance(result, Comparison) and not geometry.takes_logs:
        labels = PartUnits(result).labels()
    if isinstance(result, Comparison) and result.covariates:
        title += f", adjusted for {listing(result.covariates)}"
    caption = (
        f"{title}, with {family.interval} intervals at a simultaneous "
        f"{100 * family.confidence_level:g}%; * excludes {null}"
    )
    if any(not row.differs and (row.low > null or row.high < null) for row, _ in rows):
        of_interaction = family.measure == geometry.words.interaction
        caption += ", if they interact" if of_interaction else ", in a pair that differs"
    add_by_pair(document, caption, labels, columns, level)


def add_balances(document: Document, result: FollowUps, level: int) -> None:
    """What each balance is, and its tests."""
    if not result.balances:
        return
    document.text("Each balance sets the parts before the slash against those after it.", level)
    labels = [balance_label(balance) for balance in result.balances]
    in_full = map(balance_in_full, result.balances)
    cut = (pair for pair in zip(labels, in_full, strict=True) if not pair[0].endswith(pair[1]))
    kind = str(result.balance_test).replace("welch", "Welch")
    columns: dict[str, list[str]] = {}
    for test in (test for balance in result.balances for test in balance.tests):
        columns.setdefault(f"{test.group} and {test.reference}", []).append(p_value(test.adjusted))
    caption = f"Balances{_averaged(result)}: adjusted p-values of {kind} t-tests"
    caption += f" ({CORRECTIONS[result.correction]})"
    add_by_pair(document, caption, labels, columns, level)
    document.items((f"'{label}' is {parts}." for label, parts in cut), level)


def _answer(result: FollowUpResult) -> str:
    if result.pairs:
        apart = sum(pair.verdict == DIFFER for pair in result.pairs)
        return f"Pairs found to differ: {apart} of {len(result.pairs)} ({_tests_of(result.pairs)})."
    if result.ratios is not None:
        rows = result.ratios.rows
        return f"Intervals that exclude 1: {sum(row.differs for row in rows):,} of {len(rows):,}."
    pvalues = np.array([test.adjusted for balance in result.balances for test in balance.tests])
    return f"The smallest adjusted p-value of a balance is {p_value(np.fmin.reduce(pvalues))}."


@describe.register
def _follow_up(result: FollowUpResult) -> Document:
    document = Document.opening("Pairs of groups", _answer(result), result.warnings)
    document.text(f"The groups are numbered from 1. Sizes {listing(result.sizes)}.")
    add_pairs(document, result, BRIEF)
    add_ratios(document, result, BRIEF)
    add_balances(document, result, BRIEF)
    return document
