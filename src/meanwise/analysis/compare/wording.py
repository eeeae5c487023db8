"""A comparison in plain words."""

import math

from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.compare.ratios import PartRatio, PartRatios
from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import listing
from meanwise.base.numbers import p_is, p_value, with_interval
from meanwise.base.text import named_groups, without_article
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import KINDS, Kind
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.means import find_method
from meanwise.inference.method import Method
from meanwise.inference.results import DIFFER, UNDECIDED

_MOST_PAIRS, _MOST_PARTS = 6, 4
BOX_LEVEL = 0.005
"""Box's M rejects so readily that Martín-Fernández et al. (2015) judge it at this level."""


def hypothesis(
    geometry: Geometry, kind: Kind, covariates: tuple[str, ...], ranks: bool = False
) -> str:
    """What the main test asks."""
    what = f"{geometry.words.centres} ({geometry.words.explanation})"
    what = "distributions (a rank test, which does not test means)" if ranks else what
    given = f", given {listing(covariates)}" if covariates else ""
    return f"The groups have equal {what}{kind.qualifier}{given}."


def _method(result: Comparison) -> Method:
    return find_method(result.test.name, KINDS.find(result.design).paired)


def answer(result: Comparison) -> str:
    """The answer, in a sentence."""
    test, who = result.test, named_groups([group.name for group in result.groups])
    what = (
        "distributions" if _method(result).ranks else GEOMETRIES.find(result.geometry).words.centres
    )
    evidence = f"({without_article(test.title)}, {test.calibration}, {p_is(test.pvalue)})"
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


def _part(row: PartRatio, geometry: Geometry) -> str:
    if geometry.takes_logs:
        value, low, high = with_interval(row.estimate, row.low, row.high, null=1)
        claim = f"{value} times as high in {row.group} as"
    else:
        sizes = (geometry.contrast_scale * abs(x) for x in (row.estimate, row.low, row.high))
        value, low, high = with_interval(next(sizes), *sorted(sizes))
        side = "higher" if row.estimate > 0 else "lower"
        claim = f"{value}{geometry.words.contrast_unit} {side} in {row.group} than"
    return f"{row.part} is {claim} in {row.reference}, {low} to {high}."


def _pairs(result: Comparison, apart: list[PairTest]) -> str:
    rest = len(result.pairs) - len(apart)
    undecided = sum(pair.verdict == UNDECIDED for pair in result.pairs)
    caveat = f" For {undecided} of them, the rows or resamples are too few to decide."
    caveat = caveat if undecided else ""
    if not apart:
        return f"No one pair of groups can be told apart.{caveat}"
    if not rest and len(apart) > 2:
        largest = p_value(max(pair.adjusted for pair in apart))
        return f"All {len(apart)} pairs compared differ (no adjusted p-value is above {largest})."
    named = (f"{pair.second} from {pair.first} (adjusted {p_is(pair.adjusted)})" for pair in apart)
    others = f" The other {'pair' if rest == 1 else f'{rest} pairs'} cannot be told apart.{caveat}"
    return f"These differ: {listing(named, _MOST_PAIRS)}.{others if rest else ''}"


def _parts(ratios: PartRatios, apart: list[PairTest], geometry: Geometry) -> list[str]:
    """The largest differences in a part, between groups that were told apart."""

    def size(row: PartRatio) -> float:
        return abs(
            math.log(row.estimate) if geometry.takes_logs else row.estimate / (row.high - row.low)
        )

    pairs = {frozenset((pair.first, pair.second)) for pair in apart}
    rows = [row for row in ratios.rows if row.differs and {row.group, row.reference} in pairs]
    if apart and not rows:
        return ["No one part's interval shows a difference."]
    rows.sort(key=size, reverse=True)
    # Each part's largest difference comes before any part's second.
    largest = {row.part: row for row in reversed(rows)}
    rows.sort(key=lambda row: row is not largest[row.part])
    lines = [_part(row, geometry) for row in rows[: _MOST_PARTS + 1]]
    if len(rows) > len(lines):  # The count takes the last line, and so stands for two at least.
        lines[-1] = f"{len(rows) - _MOST_PARTS} more of the parts' intervals show a difference."
    return lines


def findings(result: Comparison) -> tuple[str, ...]:
    """Which groups differ, and which parts drive it."""
    if result.verdict != DIFFER:
        return ()
    lines, apart = [], [pair for pair in result.pairs if pair.verdict == DIFFER]
    if len(result.groups) > 2 and result.pairs:
        lines.append(_pairs(result, apart))
    if result.ratios is not None:
        lines += _parts(result.ratios, apart, GEOMETRIES.find(result.geometry))
    if result.scan is not None:
        lines.append(result.scan.answer)
    return tuple(lines)


def assumptions(result: Comparison) -> tuple[str, ...]:
    """Whether normality and equal covariance hold, and what follows if they do not."""
    lines, doubts, holds = [], list[str](), list[str]()
    if result.radii is not None:
        p = result.radii.anderson_darling.pvalue
        normal = (
            "normality" if KINDS.find(result.design).paired else "normality with one covariance"
        )
        (doubts if p <= result.alpha else holds).append(f"{normal} (radii, {p_is(p)})")
    if result.box_m is not None:
        p = result.box_m.pvalue
        if BOX_LEVEL < p <= result.alpha:
            lines.append(
                f"Box's M leaves equal covariances in doubt ({p_is(p)}, judged at {BOX_LEVEL})."
            )
        else:
            (doubts if p <= BOX_LEVEL else holds).append(f"equal covariances (Box's M, {p_is(p)})")
    if doubts:
        method, calibration = _method(result), CALIBRATIONS.find(result.test.calibration)
        robust = not (method.pools or method.ranks) and (
            calibration.repeats_rows or not method.inverts
        )
        them = "these" if len(doubts) > 1 else "this"
        advice = "The main test does not rest" if robust else "A bootstrap test does not rest"
        classical = "" if result.manova is None else ", though MANOVA does"
        lines.append(f"The data contradict {listing(doubts)}. {advice} on {them}{classical}.")
    if holds:
        lines.append(f"Nothing speaks against {listing(holds, last='or')}.")
    if result.lattice is not None:
        conclusion = result.lattice.conclusion
        what = "both centres and covariances" if conclusion == "both" else f"{conclusion} only"
        what = "neither centres nor covariances" if conclusion == "no difference" else what
        lines.append(f"By the lattice of normal models, the groups differ in {what}.")
    if result.permanova is not None and (spread := result.permanova.dispersion) is not None:
        claim = "differ" if spread.pvalue <= result.alpha else "show no difference"
        lines.append(
            f"The groups {claim} in dispersion ({p_is(spread.pvalue)}); PERMANOVA assumes none."
        )
    return tuple(lines)
