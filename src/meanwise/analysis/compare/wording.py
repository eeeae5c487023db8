"""A comparison in plain words."""

import math

from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.compare.ratios import PartRatio
from meanwise.analysis.compare.result import Comparison
from meanwise.analysis.compare.verdict import DIFFER, UNDECIDED
from meanwise.base.errors import listing
from meanwise.base.numbers import p_is, p_value, with_interval
from meanwise.base.text import without_article
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.design.kinds import KINDS, Kind
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.means import find_method
from meanwise.inference.method import Method

_MOST_PAIRS, _MOST_PARTS = 6, 3
BOX_LEVEL = 0.005
"""Box's M rejects so readily that the groups paper judges it at this level."""


def hypothesis(
    geometry: Geometry, kind: Kind, covariates: tuple[str, ...], ranks: bool = False
) -> str:
    """What the main test asks."""
    what = f"{geometry.words.centres} ({geometry.words.explanation})"
    what = "distributions (a rank test, which does not test means)" if ranks else what
    given = f", given {listing(covariates)}" * bool(covariates)
    return f"The groups have equal {what}{kind.qualifier}{given}."


def _method(result: Comparison) -> Method:
    return find_method(result.test.name, KINDS.find(result.design).paired)


def answer(result: Comparison) -> str:
    """The answer, in a sentence."""
    test, names = result.test, [group.name for group in result.groups]
    who = listing(names) if len(names) <= 4 else f"the {len(names)} groups"
    what = (
        "distributions" if _method(result).ranks else GEOMETRIES.find(result.geometry).words.centres
    )
    evidence = f"({without_article(test.title)}, {test.calibration}, {p_is(test.pvalue)})"
    if result.verdict == DIFFER:
        return f"The {what} of {who} differ {evidence}."
    if result.verdict == UNDECIDED:
        why = (
            "too many resamples have no solution"
            if test.n_degenerate
            else f"the test cannot reach p = {result.alpha:g}"
        )
        why = "the test gives no p-value" if math.isnan(test.pvalue) else why
        return f"Cannot decide whether the {what} of {who} differ: {why} {evidence}."
    if test.status == "constant":
        return f"Every row of {who} is the same, so there is no difference to test."
    return f"There is no evidence that the {what} of {who} differ {evidence}."


def _part(row: PartRatio, geometry: Geometry) -> str:
    if geometry.takes_logs:
        value, low, high = with_interval(row.estimate, row.low, row.high, null=1)
        return (
            f"{row.part} is {value} times as high in {row.group} as in {row.reference}, {low} "
            f"to {high}"
        )
    scale, unit = geometry.contrast_scale, geometry.words.contrast_unit
    ends = sorted(scale * abs(end) for end in (row.low, row.high))
    value, low, high = with_interval(scale * abs(row.estimate), *ends)
    side = "higher" if row.estimate > 0 else "lower"
    return (
        f"{row.part} is {value}{unit} {side} in {row.group} than in {row.reference}, {low} to "
        f"{high}"
    )


def _pairs(result: Comparison, apart: list[PairTest]) -> str:
    rest = len(result.pairs) - len(apart)
    undecided = sum(pair.verdict == UNDECIDED for pair in result.pairs)
    caveat = f" For {undecided} of them, the rows or resamples are too few to decide." * bool(
        undecided
    )
    if not apart:
        return f"No one pair of groups can be told apart.{caveat}"
    if not rest and len(apart) > 2:
        largest = p_value(max(pair.adjusted for pair in apart))
        return f"All {len(apart)} pairs compared differ (no adjusted p-value is above {largest})."
    named = (f"{pair.second} from {pair.first} (adjusted {p_is(pair.adjusted)})" for pair in apart)
    others = f" The other {'pair' if rest == 1 else f'{rest} pairs'} cannot be told apart.{caveat}"
    return f"These differ: {listing(named, _MOST_PAIRS)}.{others * bool(rest)}"


def findings(result: Comparison) -> tuple[str, ...]:
    """Which groups differ, and which parts drive it."""
    if result.verdict != DIFFER:
        return ()
    lines, apart = [], [pair for pair in result.pairs if pair.verdict == DIFFER]
    if len(result.groups) > 2 and result.pairs:
        lines.append(_pairs(result, apart))
    if result.ratios is not None:
        pairs = {frozenset((pair.first, pair.second)) for pair in apart}
        rows = [
            row for row in result.ratios.rows if row.differs and {row.group, row.reference} in pairs
        ]
        geometry = GEOMETRIES.find(result.geometry)
        ratio = geometry.takes_logs
        rows.sort(
            key=lambda row: (
                -abs(math.log(row.estimate) if ratio else row.estimate / (row.high - row.low))
            )
        )
        # Each part's largest difference comes before any part's second.
        first = {row.part: row for row in reversed(rows)}
        rows.sort(key=lambda row: row is not first[row.part])
        shown = rows if len(rows) <= _MOST_PARTS + 2 else rows[: _MOST_PARTS + 1]
        lines += [f"{_part(row, geometry)}." for row in shown]
        lines += [f"{len(rows) - len(shown)} more of the parts' intervals show a difference."] * (
            len(rows) > len(shown)
        )
        lines += ["No one part's interval shows a difference."] * (not rows and bool(apart))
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
        classical = ", though MANOVA does" * (result.manova is not None)
        lines.append(f"The data contradict {listing(doubts)}. {advice} on {them}{classical}.")
    if holds:
        lines.append(f"Nothing speaks against {listing(holds, last='or')}.")
    if result.lattice is not None:
        differ = {
            "no difference": "neither centres nor covariances",
            "both": "both centres and covariances",
        }
        found = differ.get(result.lattice.conclusion, f"{result.lattice.conclusion} only")
        lines.append(f"By the lattice of normal models, the groups differ in {found}.")
    if result.permanova is not None and (spread := result.permanova.dispersion) is not None:
        found = "differ" if spread.pvalue <= result.alpha else "show no difference"
        lines.append(
            f"The groups {found} in dispersion ({p_is(spread.pvalue)}); PERMANOVA assumes none."
        )
    return tuple(lines)
