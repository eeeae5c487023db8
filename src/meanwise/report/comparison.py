"""The document of a comparison."""

import math

from meanwise.analysis.compare.cautions import is_blunt
from meanwise.analysis.compare.crossed_wording import interacts
from meanwise.analysis.compare.findings import is_told_by_scan, of_totals
from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.base.errors import counted, listing
from meanwise.base.numbers import number
from meanwise.design.kinds import KINDS
from meanwise.inference.results import DIFFER, NO_EVIDENCE, TestResult, stated_p
from meanwise.report import account, crossed
from meanwise.report.centres import add_centres
from meanwise.report.document import PAGE, VERBOSE, Document, describe
from meanwise.report.followups import add_balances, add_pairs, add_ratios
from meanwise.report.inference import canonical_table, evidence, manova_table, results_table
from meanwise.report.methods import add_comparison_methods
from meanwise.report.scan import features_table, further_tables
from meanwise.report.trust import add_trust

_PUBLISHED = {"bootstrap": "bootstrap", "f": "F approximation"}


def _published(result: Comparison) -> str:
    """The published tests, and why one of them may disagree with the verdict."""

    def stated(test: TestResult) -> str:
        if test.calibration == "f":
            remark = "liberal in small or skewed groups"
            disagrees = test.pvalue <= result.alpha and result.verdict != DIFFER
        else:
            remark = "it has little power in groups this small"
            disagrees = test.pvalue > result.alpha and is_blunt(test, result.alpha)
        gives = " gives" if math.isnan(test.pvalue) else ""
        text = f"{_PUBLISHED[test.calibration]}{gives} {stated_p(test)}"
        return f"{text} ({remark})" if disagrees else text

    if not result.beside:
        return ""
    first = result.beside[0]
    what = "calibrations" if first.name == result.test.name else f"form of {first.title}"
    return f"Published {what}: {', '.join(map(stated, result.beside))}."


def _sizes(result: Comparison) -> str:
    """What was compared, for under the title."""
    unit = KINDS.find(result.design).unit
    sizes = listing((f"{group.name} ({group.n:,})" for group in result.groups), 8)
    parts = counted(len(result.parts), geometry_of(result).words.column)
    return f"{unit.title()}s: {sizes}. {parts}."


def _how_to_read(result: Comparison) -> str:
    """For a reader who sees only the first screen."""
    has_intervals = result.ratios is not None and not is_told_by_scan(result)
    if all(term.verdict == NO_EVIDENCE for term in result.terms if result.group in term.factors):
        allowed = (
            " The figure shows how large a difference the data allow." if has_intervals else ""
        )
        return f"No evidence does not mean that the groups are alike.{allowed}"
    if not (has_intervals and result.findings):
        return ""
    several = result.ratios is not None and (len(result.ratios.rows) > 1 or result.by)
    column = geometry_of(result).words.column
    widened = f" Those of the {column}s are widened for their number." if several else ""
    level = f"{100 * (1 - result.alpha):g}%"
    return f"A range after an estimate is its {level} confidence interval.{widened}"


def _data(document: Document, result: Comparison) -> None:
    document.heading("The data")
    if result.depths and is_told_by_scan(result):
        document.figure("top-features", "values")
    else:
        document.figure("values")
    add_centres(document, result)
    totals = "" if result.totals is None else of_totals(result.totals, result.by)
    if totals not in result.findings and not result.depths:
        document.text(totals)
    document.figure("biplot")


def _differences(document: Document, result: Comparison) -> None:
    """Either the intervals say which parts differ or the scan does, and the other folds away."""
    noun, by_scan = geometry_of(result).words.column, is_told_by_scan(result)
    one_variable = len(result.parts) == 1
    document.heading("The differences" if one_variable else f"Which groups and {noun}s differ")
    if by_scan:
        document.figure("volcano")
    elif result.by or not one_variable:
        document.figure("interaction", "ratios", "barplot")
    with document.folded(f"An interval for each {noun}" if by_scan and result.ratios else ""):
        _intervals(document, result)
    if result.scan is not None:
        with document.folded("" if by_scan else f"A second view: a test of each {noun} on its own"):
            document.figure("volcano")
            features_table(document, result.scan, VERBOSE)
            further_tables(document, result.scan)
    with document.folded("Balances: log-ratios of sets of parts"):
        document.figure("dendrogram")
        add_balances(document, result, VERBOSE)
    if not one_variable:
        with document.folded("More figures"):
            document.figures("interaction", "barplot", "ternary", "pvalue-histogram")


def _intervals(document: Document, result: Comparison) -> None:
    """With an interaction, an average over the levels could mislead."""
    document.figure("interaction-ratios")
    crossed.add_interaction_ratios(document, result)
    document.figure("ratios")
    crossed.add_within(document, result)
    with document.folded(f"Averaged over {listing(result.by)}" if interacts(result) else ""):
        if len(result.groups) > 2:
            add_pairs(document, result, VERBOSE)
        add_ratios(document, result, VERBOSE)


def _test(document: Document, result: Comparison) -> None:
    document.heading("The tests" if result.by else "The test")
    document.figure("null-distribution")
    if result.by:
        crossed.add_terms(document, result)
    else:
        document.text(f"Hypothesis tested: {result.hypothesis}")
        document.text(f"{evidence(result.test)} {_published(result)}".rstrip())
    crossed.add_covariates(document, result)
    if (beside := result.permanova) is not None and beside is not result.test:
        sizes = f"pseudo-F {number(beside.statistic)}, R² {number(beside.r2, 3)}"
        document.text(f"PERMANOVA: {sizes}, {stated_p(beside)}.")
    of_group = f", for the main effect of {result.group}" if result.by else ""
    results_table(document, f"The tests side by side{of_group}", result.tests)
    with document.folded("The classical analysis, which assumes normal groups of equal spread"):
        _classical(document, result)


def _classical(document: Document, result: Comparison) -> None:
    document.figure("canonical")
    if result.by:
        crossed.add_manova(document, result)
    elif result.manova is not None:
        manova_table(document, result.manova, "MANCOVA" if result.covariates else "MANOVA", VERBOSE)
    if result.canonical is not None:
        caption = "Canonical variates of the cells" if result.by else "Canonical variates"
        if geometry_of(result).takes_logs:
            caption += ", as log-contrasts of the parts"
        canonical_table(document, result.canonical, caption, VERBOSE)


@describe.register
def _comparison(result: Comparison) -> Document:
    title = f"{result.reading.source}: comparison by {listing([result.group, *result.by])}"
    document = Document.opening(
        title, result.answer, result.warnings, result.notes, result.findings
    )
    document.subtitle = _sizes(result)
    document.add("aside", _how_to_read(result), PAGE)
    document.figure("effects", "volcano", lead=True)
    _data(document, result)
    _differences(document, result)
    _test(document, result)
    add_trust(document, result)
    noun = geometry_of(result).words.column
    account.add_reading(document, result.reading, len(result.groups), result.parts, noun)
    add_comparison_methods(document, result)
    account.add_reproduction(document, result)
    return document
