"""The hypothesis and the answer of a comparison, in plain words."""

import math

from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import listing
from meanwise.base.text import named_groups, without_article
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import KINDS, Kind
from meanwise.inference.means import find_method
from meanwise.inference.method import Method
from meanwise.inference.results import DIFFER, UNDECIDED, TestResult, stated_p


def hypothesis(
    geometry: Geometry, kind: Kind, covariates: tuple[str, ...], ranks: bool = False
) -> str:
    """What the main test asks."""
    what = f"{geometry.words.centres} ({geometry.words.explanation})"
    what = "distributions (a rank test, which does not test means)" if ranks else what
    given = f", given {listing(covariates)}" if covariates else ""
    return f"The groups have equal {what}{kind.qualifier}{given}."


def main_method(result: Comparison) -> Method:
    """The method of the main test."""
    return find_method(result.test.name, KINDS.find(result.design).paired)


def short_name(test: TestResult) -> str:
    """The test and its calibration, as they stand in brackets."""
    title = without_article(test.title)
    return title if test.calibration == test.name else f"{title}, {test.calibration}"


def answer(result: Comparison) -> str:
    """The answer, in a sentence."""
    test, who = result.test, named_groups([group.name for group in result.groups])
    what = (
        "distributions"
        if main_method(result).ranks
        else GEOMETRIES.find(result.geometry).words.centres
    )
    evidence = f"({short_name(test)}, {stated_p(test)})"
    if result.verdict == DIFFER:
        return f"The {what} of {who} differ {evidence}."
    if result.verdict == UNDECIDED:
        why = f"the test cannot reach p = {result.alpha:g}"
        if math.isnan(test.pvalue):
            why = "the test gives no p-value"
        elif test.n_degenerate:
            why = "too many resamples have no solution"
        return f"Cannot decide whether the {what} of {who} differ: {why} {evidence}."
    if test.status == "constant":
        return f"Every row of {who} is the same, so there is no difference to test."
    return f"There is no evidence that the {what} of {who} differ {evidence}."
