"""A scan's methods paragraph."""

from meanwise.analysis.scan.moderated import MODERATED
from meanwise.analysis.scan.result import ScanResult
from meanwise.base.errors import listing
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.kinds import KINDS
from meanwise.report.document import Document
from meanwise.report.paragraph import Applied, Paragraph

_OF_COUNTS = (
    "Features were tested if present in three rows, and in 10% of all rows or most of one group's. "
    "Their counts were rarefied in expectation to {depth:,.0f}, and measured against a "
    "weighted reference of the features that did not change, which assumes that most did not. This "
    "scan of counts is meanwise's own, and is unpublished."
)


def _applied(result: ScanResult, groups: int) -> Applied:
    """The test of each feature, between so many groups."""
    paired, plain = KINDS.find(result.design).paired, not (result.by or result.covariates)
    shape = (1, groups - 1) if paired else (groups, 1)
    return Applied(result.test, result.calibration, result.n_resamples, *shape, paired, plain)


def _test(text: Paragraph, result: ScanResult) -> str:
    if result.test == MODERATED:
        test = f"the moderated {'t' if result.calibration == 't' else 'F'} test"
        has_trend = result.trend or result.common_depth is not None
        trend = " with a trend in the prior variance, and" if has_trend else ""
        return (
            f"{test}{text.cite('Smyth (2004)')},{trend} with its variance raised where the "
            "groups' own variances and sizes implied a larger one"
        )
    if result.test == "welch" and (result.by or result.covariates):
        return "Welch's t in a linear model, with each cell's own variance"
    return text.test(_applied(result, len(result.groups)))


def add_test(text: Paragraph, result: ScanResult, noun: str, also: bool = False) -> None:
    """How each column was tested, and how the p-values were adjusted."""
    what = noun
    if result.log2:
        what = f"{noun}'s logarithm"
    elif GEOMETRIES.find(result.geometry).takes_logs and result.common_depth is None:
        what = f"{noun}'s centred log-ratio"
    verb = "was also compared" if also else "was compared"
    text.say(f"Each {what} {verb} between groups by {_test(text, result)}.")
    if result.common_depth is not None:
        text.say(_OF_COUNTS.format(depth=result.common_depth))
    if result.presence:
        text.say(
            "Each p-value was combined with that of the same test of the feature's expected "
            "presence, by the mean of their Cauchy scores."
        )
    if result.stops_at is not None:
        source = text.cite("Besag and Clifford (1991)")
        text.say(f"Resampling stopped early at {result.stops_at} extreme resamples{source}.")
    side = "two-sided" if result.alternative == "two-sided" else "one-sided"
    method = text.correction(result.correction)
    text.say(f"The {side} p-values were adjusted by {method}, and judged at {result.alpha:g}.")


def add_scan_methods(document: Document, result: ScanResult) -> None:
    """Of what this scan did."""
    text, kind = Paragraph(), KINDS.find(result.design)
    zeros = result.zeros if result.common_depth is None else None
    text.data(GEOMETRIES.find(result.geometry), zeros, result.reading)
    if result.log2:
        text.say("Values were taken to logarithms in base 2, with zeros as missing.")
    if kind.analysed is not None and result.subject is not None:
        text.say(f"The units of analysis were {kind.analysed} ({result.subject}).")
    if result.covariates:
        text.say(f"Groups were adjusted for {listing(result.covariates)}, with common slopes.")
    if result.by:
        text.say(
            f"The groups were crossed with {listing(result.by)}, whose levels counted equally."
        )
    add_test(text, result, "feature")
    if result.pairs and result.test != MODERATED and not (result.by or result.covariates):
        how = text.same_test(_applied(result, len(result.groups)), [_applied(result, 2)])
        text.say(f"Pairs of groups were compared by {how}.")
    text.own_procedures([result.calibration])
    if result.pairs or result.within:
        text.say(
            "Pairs of groups, and the groups at each level of a factor, were adjusted each on "
            "their own and also all together, and the larger adjusted p-value was taken."
        )
    text.close(document, result.version)
