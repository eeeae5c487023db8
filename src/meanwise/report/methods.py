"""A comparison's methods paragraph, ready for a paper."""

from collections.abc import Iterable

from meanwise.analysis.compare.result import Comparison, has_incomplete_subjects
from meanwise.analysis.compare.unusual import Unusual
from meanwise.analysis.defaults import SECOND_LOOK
from meanwise.base.errors import listing
from meanwise.base.notes.analysis import SecondLook
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import KINDS
from meanwise.inference.means import find_method
from meanwise.inference.results import TestResult, stated_p
from meanwise.report.document import Document
from meanwise.report.paragraph import Applied, Paragraph
from meanwise.report.scan_methods import add_test

_INTERVALS = {"symmetric-t": "symmetric bootstrap-t"}
_SEPARATIONS = {
    "contrasts": "a contrast was chosen from the data, and given Scheffé's interval",
    "log-ratios": "a log-ratio was chosen from all those of two parts, and given Bonferroni's "
    "interval",
}


def _applied(test: TestResult, result: Comparison, at_one_level: bool = False) -> Applied:
    crossed = bool(result.by) and not at_one_level
    plain = not crossed and not result.covariates and result.weights is None
    return Applied.of(test, KINDS.find(result.design).paired, plain)


def _model(text: Paragraph, result: Comparison) -> None:
    if result.within_subjects and result.by:
        between = [own for own in (result.group, *result.by) if own not in result.within_subjects]
        others = f", and {listing(between)} between them" if between else ""
        text.say(f"Within subjects, {listing(result.within_subjects)} varied{others}.")
    if has_incomplete_subjects(result):
        text.say("Subjects who missed an occasion counted only in the comparisons they completed.")
    if covariates := listing(result.covariates):
        text.say(f"Groups were adjusted for {covariates} in a linear model with common slopes.")
    if result.covariates and result.within_subjects:
        text.say("A covariate that changed within subjects entered as its change, taken at zero.")
    if result.weights is not None:
        sizes = listing(f"{group.effective_n:,.0f} in {group.name}" for group in result.groups)
        text.say(
            f"Means and tests used the sampling weights ({result.weights}), with a sandwich "
            f"covariance; Kish's effective sample size was {sizes}. Strata and sampling clusters "
            "were not modelled."
        )


def _terms(text: Paragraph, result: Comparison) -> None:
    def by_test(tests: Iterable[TestResult], at_one_level: bool = False) -> str:
        each = (text.test(_applied(own, result, at_one_level)) for own in tests)
        return ", or ".join(dict.fromkeys(each))

    of_terms = by_test(term.test for term in result.terms)
    text.say(
        f"Each main effect and interaction of {listing([result.group, *result.by])} was tested at "
        f"the level {result.alpha:g}, with each cell's own covariance and the cells weighted "
        f"equally, by {of_terms}."
    )
    if result.second_look is not None or any(note.code == "second-look" for note in result.notes):
        text.say(
            "By a rule fixed beforehand, in small cells the other of the Wald and rotation tests "
            f"overruled a verdict of no evidence at a level of {result.alpha * SECOND_LOOK:g}."
        )
    if result.within:
        of_levels = by_test((own.test for own in result.within), at_one_level=True)
        how = "likewise" if of_levels == of_terms else f"by {of_levels}"
        text.say(
            f"The groups were compared at each level {how}, with p-values adjusted by "
            f"{text.correction(result.correction)}."
        )


def _of_pairs(text: Paragraph, result: Comparison) -> str:
    main = _applied(result.test, result)
    pairs = [_applied(pair.test, result) for pair in result.pairs]
    if all((own.name, own.calibration) == (main.name, main.calibration) for own in pairs):
        return text.same_test(main, pairs)
    sources: dict[str, list[str]] = {}
    for pair, own in zip(result.pairs, pairs, strict=True):
        sources.setdefault(pair.test.title, []).extend(own.sources)
    names = (f"{title}{text.cite(*cited)}" for title, cited in sources.items())
    return f"the test that suited their sizes, {listing(names, last='or')}"


def _tests(text: Paragraph, result: Comparison, paired: bool) -> None:
    main = text.test(_applied(result.test, result))
    looks = [note for note in result.notes if isinstance(note, SecondLook) and not result.by]
    if looks:
        look = looks[0]
        text.say(f"The groups were first compared by {look.first_title} ({look.first_p}).")
        text.say(f"A second look{look.without} was taken at a level of {look.level:g}, by {main}.")
    elif not result.by:
        text.say(f"The groups were compared by {main}.")
    if result.second_look is not None and not looks and not result.by:
        second, level = find_method(result.second_look, paired), result.alpha * SECOND_LOOK
        text.say(
            f"By a rule fixed beforehand, {second.title}{text.cite(second.source)} would overrule "
            f"a verdict of no evidence if its own p-value was at most {level:g}."
        )
    if result.zeros is not None:
        changes = listing(dict.fromkeys(check.change for check in result.zeros.sensitivity))
        text.say(f"The test was repeated with {changes}.")
    if len(result.pairs) > 1:
        how, method = _of_pairs(text, result), text.correction(result.correction)
        text.say(f"Pairs of groups were compared by {how}, with p-values adjusted by {method}.")
    pairs = [*result.pairs, *(pair for level in result.within for pair in level.pairs)]
    if any(own.test.n_planned for own in pairs) or any(own.test.n_planned for own in result.within):
        text.say(
            "A follow-up that could no longer be significant stopped resampling early"
            f"{text.cite('Besag and Clifford (1991)')}, so its p-value is less precise."
        )
    tests = [own.test for own in result.terms] + [own.test for own in result.pairs]
    tests += [own.test for own in result.within] + [own.test for own in result.covariate_tests]
    text.own_procedures(test.calibration for test in tests)
    if result.beside and not result.by:
        given = listing(
            f"{stated_p(test)} by {text.calibration(_applied(test, result))}"
            for test in result.beside
        )
        text.say(f"As published, {result.beside[0].title} gave {given}.")


def _follow_ups(text: Paragraph, result: Comparison, geometry: Geometry) -> None:
    noun = geometry.words.column
    if (ratios := result.ratios) is not None:
        source = text.cite("Martín-Fernández et al. (2015a)" if geometry.takes_logs else None)
        interval = _INTERVALS.get(ratios.interval, ratios.interval)
        subject = "part's share" if geometry.compositional else noun
        text.say(
            f"The {ratios.measure} between groups in each {subject} has a {interval} interval, "
            f"at a simultaneous level of {100 * ratios.confidence_level:g}% by Bonferroni's "
            f"method{source}."
        )
    if (crossed := result.interaction_ratios) is not None:
        text.say(
            f"The intervals at each level, and those for each {noun}'s {crossed.measure}, make two "
            "further simultaneous families."
        )
    for family in dict.fromkeys(own.chosen_from for own in result.separations):
        text.say(f"Where no one {noun} showed a difference, {_SEPARATIONS[family]}.")
    if result.totals is not None:
        text.say("The rows' totals were compared by t intervals for their logarithms.")
    if result.scan is not None:
        add_test(text, result.scan, noun, also=True)


def _unusual(text: Paragraph, unusual: Unusual, unit: str) -> None:
    outcome = "None was found."
    if unusual.rows:
        outcome = (
            f"Those that were found ({len(unusual.rows):,}) were kept, and the test was repeated "
            "without them as a check."
        )
    text.say(
        f"Unusual {unit}s were sought by a robust Mahalanobis distance, in meanwise's own variant "
        f"of BACON{text.cite('Billor et al. (2000)')}. {outcome}"
    )


def add_comparison_methods(document: Document, result: Comparison) -> None:
    """Of what this comparison did, and nothing else."""
    text, test = Paragraph(), result.test
    geometry = GEOMETRIES.find(result.geometry)
    say = text.say
    text.data(geometry, result.zeros, result.reading)
    kind = KINDS.find(result.design)
    if kind.analysed is not None:
        say(f"The units of analysis were {kind.analysed} ({result.subject}).")
    _model(text, result)
    if result.by:
        _terms(text, result)
    _tests(text, result, kind.paired)
    _follow_ups(text, result, geometry)
    if result.permanova is not None and test.name != "permanova":
        distance = "Aitchison" if geometry.takes_logs else "Euclidean"
        say(f"PERMANOVA{text.cite('Anderson (2001)')} used the {distance} distance.")
    checks = []
    if result.radii:
        checks.append(f"simulated radii tests of normality{text.cite('Aitchison (1986)')}")
    if result.box_m:
        checks.append(f"Box's M{text.cite('Box (1949)')}")
    if checks:
        say(f"Assumptions were checked by {listing(checks)}.")
    if result.unusual is not None:
        _unusual(text, result.unusual, kind.unit)
    text.close(document, result.version)
