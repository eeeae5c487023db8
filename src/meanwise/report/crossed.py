"""The tables of a design with further factors or covariates."""

from meanwise.analysis.compare.interactions import RatioOfRatios
from meanwise.analysis.compare.result import Comparison, geometry_of, has_incomplete_subjects
from meanwise.analysis.compare.terms import CHANGES, MEANS, ROWS, Term
from meanwise.analysis.compare.wording import centres_in_words, short_name
from meanwise.base.choices import CORRECTIONS
from meanwise.base.errors import listing
from meanwise.base.numbers import number, p_value
from meanwise.inference.results import DIFFER, TestResult, at_floor, stated_p
from meanwise.report.document import BRIEF, VERBOSE, Document
from meanwise.report.followups import add_intervals, pairs_table
from meanwise.report.inference import degrees_of_freedom

_ON = {ROWS: "", MEANS: " on the subjects' means", CHANGES: " on the changes within subjects"}


def factors_in_words(result: Comparison) -> str:
    """Which vary within subjects and which between them, if there are subjects."""
    within = list(map(repr, result.within_subjects))
    between = [repr(own) for own in (result.group, *result.by) if own not in result.within_subjects]
    subjects = f"subjects ('{result.subject}')"
    if result.subject is None:
        return ""
    if not within:
        return f"{listing(between)} vary between {subjects}, and not within them."
    varies = f"{listing(within)} {'vary' if within[1:] else 'varies'} within {subjects}"
    return f"{varies}, and {listing(between)} between them." if between else f"{varies}."


def _p(test: TestResult) -> str:
    return p_value(test.pvalue, at_floor(test))


def _verdict(term: Term) -> str:
    return "interact" if term.verdict == DIFFER and term.factors[1:] else term.verdict


def _with_tests(
    document: Document,
    caption: str,
    columns: dict[str, list[str]],
    tests: list[TestResult],
    level: int,
) -> None:
    """A table that names its one test in the caption's {test}, or else has a column of them."""
    names = list(map(short_name, tests))
    header, cells, labels = list(columns), list(columns.values()), 2
    if len(set(names)) > 1:
        header.insert(2, "Test")
        cells.insert(2, names)
        labels = 3
    how = names[0] if labels == 2 else "each by the test that suits it"
    head, _, tail = caption.rpartition("{test}")
    document.table(head + how + tail, header, zip(*cells, strict=True), level, labels)


def add_terms(document: Document, result: Comparison) -> None:
    """The test of each main effect and interaction, beside F and the classical test."""
    terms, words = result.terms, geometry_of(result).words
    compared = f"Compared: {centres_in_words(result)}"
    given = f", given {listing(result.covariates)}" if result.covariates else ""
    document.text(f"{compared} ({words.explanation}){given}. {factors_in_words(result)}".rstrip())
    columns = {
        "Term": [term.name for term in terms],
        "Verdict": list(map(_verdict, terms)),
        "Statistic": [number(term.test.statistic) for term in terms],
    }
    if any(term.test.df is not None for term in terms):
        columns["df"] = [degrees_of_freedom(term.test.df) for term in terms]
    columns["p"] = [_p(term.test) for term in terms]
    if any(term.beside for term in terms):
        columns["p by F"] = [_p(term.beside[0]) if term.beside else "" for term in terms]
    if any(term.manova for term in terms):
        columns["MANOVA p"] = [_p(term.manova.wilks) if term.manova else "" for term in terms]
    caption = "Main effects, which weigh the other levels equally, and interactions ({test})"
    _with_tests(document, caption, columns, [term.test for term in terms], BRIEF)


def add_manova(document: Document, result: Comparison) -> None:
    """The classical table: a row for each term and statistic."""
    rows = []
    for term in result.terms:
        if (own := term.manova) is None:
            continue
        tests = {"Wilks": own.wilks, "Pillai": own.pillai}
        if own.roy.bound:  # Otherwise all four give one F.
            tests |= {"Hotelling-Lawley": own.hotelling_lawley, "Roy (p is a lower bound)": own.roy}
        for name, test in tests.items():
            numbers = number(test.statistic), number(test.f), degrees_of_freedom(test.df), _p(test)
            rows.append((term.name, name, *numbers))
    title = "MANCOVA" if result.covariates else "MANOVA"
    caption = f"Classical {title} (type III), which assumes normal cells with one covariance"
    document.table(caption, ("Term", "Test", "Statistic", "F", "df", "p"), rows, VERBOSE, labels=2)


def add_within(document: Document, result: Comparison) -> None:
    """The groups at each level, their pairs, and each part's intervals."""
    if not (levels := result.within):
        return
    by, correction = ":".join(result.by), CORRECTIONS[result.correction]
    columns = {
        by: [own.level for own in levels],
        "Verdict": [own.verdict for own in levels],
        "n": [" + ".join(f"{n:,}" for n in own.test.sizes) for own in levels],
        "Statistic": [number(own.test.statistic) for own in levels],
        "p": [_p(own.test) for own in levels],
        "Adjusted": [p_value(own.adjusted, at_floor(own.test)) for own in levels],
    }
    caption = f"The groups at each level of {by} ({{test}}; {correction})"
    _with_tests(document, caption, columns, [own.test for own in levels], VERBOSE)
    if len(result.groups) > 2:
        for own in (own for own in levels if own.pairs):
            pairs_table(
                document, f"Pairs for {by} '{own.level}'", own.pairs, result.correction, VERBOSE
            )
    if (first := levels[0].ratios) is not None:
        rows = [(row, f", {own.level}") for own in levels if own.ratios for row in own.ratios.rows]
        caption = f"{geometry_of(result).words.contrasts_caption}, at each level of {by}"
        if has_incomplete_subjects(result):
            caption += " (of all the subjects who were there)"
        add_intervals(document, result, caption, first, rows, VERBOSE)


def add_interaction_ratios(document: Document, result: Comparison) -> None:
    """Each part's ratio of ratios."""
    if (ratios := result.interaction_ratios) is None:
        return
    geometry = geometry_of(result)
    sign, join = ("/", "over") if geometry.takes_logs else ("−", "less")
    rows = [
        (row, f", {f'{row.by} ' if result.by[1:] else ''}{row.level} {sign} {row.reference_level}")
        for row in ratios.rows
        if isinstance(row, RatioOfRatios)
    ]
    unit = f" ({geometry.words.contrast_unit.strip()})" if geometry.words.contrast_unit else ""
    caption = (
        f"Each {geometry.words.column}'s {ratios.measure}{unit}: the groups at one level {join} "
        "the groups at another"
    )
    add_intervals(document, result, caption, ratios, rows, VERBOSE)


def add_covariates(document: Document, result: Comparison) -> None:
    """Each covariate's own test."""
    tests = result.covariate_tests
    if not tests:
        return
    each = (f"{own.name}{_ON[own.on]} {stated_p(own.test)}" for own in tests)
    document.summary(f"Each covariate's own effect: {'; '.join(each)}.")
    columns = {
        "Covariate": [f"{own.name}{_ON[own.on]}" for own in tests],
        "Verdict": ["has an effect" if own.verdict == DIFFER else own.verdict for own in tests],
        "Statistic": [number(own.test.statistic) for own in tests],
        "p": [_p(own.test) for own in tests],
    }
    caption = "Each covariate, given the rest of the model ({test})"
    _with_tests(document, caption, columns, [own.test for own in tests], VERBOSE)
