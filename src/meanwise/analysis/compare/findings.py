"""Which groups and parts differ, in words."""

import math
from collections.abc import Sequence
from typing import TypeVar

from meanwise.analysis.compare.contrasts import Separation
from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.compare.part_units import PartUnits, bare_names
from meanwise.analysis.compare.ratios import PartRatio, PartRatios
from meanwise.analysis.compare.result import Comparison, geometry_of
from meanwise.analysis.compare.wording import condition, main_method
from meanwise.analysis.scan import wording as scan_wording
from meanwise.base.errors import counted, listing
from meanwise.base.numbers import is_at_floor, p_is, p_value, with_interval
from meanwise.base.text import sentence
from meanwise.base.voice import option
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.results import DIFFER, UNDECIDED, at_floor

_MOST_PAIRS, MOST_PARTS, _MOST_CONTRASTS, _MOST_TOTALS = 6, 4, 3, 3
_MANY_COUNTS = 10
Row = TypeVar("Row", bound=PartRatio)


def findings(result: Comparison) -> tuple[str, ...]:
    """Which groups differ, and which parts drive it; and how the totals differ, if they do."""
    lines = where_they_differ(result)
    if given := condition(result, result.group):
        lines = [after(sentence(given.strip()), line, result) for line in lines]
    of_scan = scanned(result) if result.verdict == DIFFER else []
    return (*lines, *of_scan, *notable_totals(result))


def is_told_by_scan(result: Comparison) -> bool:
    """Whether the scan says which parts differ. The ratios of rare counts are drawn toward one."""
    if result.scan is None:
        return False
    rarefied = result.zeros is not None and result.zeros.depth is not None
    return result.ratios is None or (rarefied and len(result.parts) >= _MANY_COUNTS)


def scanned(result: Comparison) -> list[str]:
    """What the scan found, if it is to speak."""
    scan, column = result.scan, geometry_of(result).words.column
    if scan is None or not is_told_by_scan(result):
        return []
    if not any(own.n_found for own in (scan, *scan.terms, *scan.within)):
        return [f"No one {column} stands out after adjusting for their number."]
    return [scan.answer, *scan_wording.findings(scan, brief=True)]


def after(opening: str, line: str, result: Comparison) -> str:
    """One sentence. A variable's name keeps its capital."""
    names = tuple(f"{name} is " for name in (*result.parts, *bare_names(result).values()))
    return f"{opening}, {line if line.startswith(names) else line[0].lower() + line[1:]}"


def notable_totals(result: Comparison) -> list[str]:
    """The totals are a finding if they differ, or if the shares do. Depth is no finding."""
    totals = None if result.depths else result.totals
    if totals is None or not (result.verdict == DIFFER or any(row.differs for row in totals.rows)):
        return []
    return [of_totals(totals, result.by)]


def where_they_differ(result: Comparison) -> list[str]:
    """The pairs and the parts, if the groups differ."""
    if result.verdict != DIFFER:
        return []
    lines = []
    pairs = [pair for pair in result.pairs if pair.verdict == DIFFER]
    if len(result.groups) > 2 and result.pairs:
        lines.append(of_pairs(result.pairs))
    if is_told_by_scan(result):
        return lines
    if result.ratios is not None and pairs:
        lines += of_parts(result, result.ratios, pairs)
    lines += [_separation(result, own) for own in result.separations[:_MOST_CONTRASTS]]
    return lines


def of_pairs(pairs: Sequence[PairTest]) -> str:
    """Which of them differ."""
    apart = [pair for pair in pairs if pair.verdict == DIFFER]
    rest, undecided = len(pairs) - len(apart), sum(pair.verdict == UNDECIDED for pair in pairs)
    caveat = f" For {undecided:,} of them, the rows or resamples are too few to decide."
    caveat = caveat if undecided else ""
    if not apart and (held := [pair for pair in pairs if _held_by_resamples(pair)]):
        every_pair = not set.intersection(*({pair.first, pair.second} for pair in pairs))
        fewer = f", or compare each group with one {option('reference')}" if every_pair else ""
        return (
            f"Which pairs differ cannot be decided with {held[0].test.n_resamples:,} resamples. "
            f"For {len(held):,} of the {len(pairs):,}, p is the least that so many can give, and "
            f"still too large after adjusting. Raise {option('n_resamples')}{fewer}."
        )
    if not apart:
        return f"The data do not show which pairs differ: none stands out after adjusting.{caveat}"
    if not rest and len(apart) > 2:
        largest = p_value(max(pair.adjusted for pair in apart), round_up=True).lstrip("< ")
        return f"All {len(apart):,} pairs compared differ (no adjusted p-value is above {largest})."
    named = (
        f"{pair.second} from {pair.first} (adjusted {p_is(pair.adjusted, at_floor(pair.test))})"
        for pair in apart
    )
    which = "pair" if rest == 1 else f"{rest:,} pairs"
    others = f" For the other {which}, no difference is established.{caveat}" if rest else ""
    return f"These differ: {listing(named, _MOST_PAIRS)}.{others}"


def _held_by_resamples(pair: PairTest) -> bool:
    """Whether no random resample was as extreme as the data, so that more could lower p."""
    test = pair.test
    none_extreme = is_at_floor(test.pvalue, 1 / (1 + (test.n_resamples or 0)))
    return pair.verdict == UNDECIDED and bool(test.monte_carlo_error) and none_extreme


def largest_first(rows: list[Row], geometry: Geometry) -> list[Row]:
    """Each part's largest difference comes before any part's second."""

    def size(row: PartRatio) -> float:
        if geometry.takes_logs:
            return abs(math.log(row.estimate))
        if geometry.total is not None:
            return abs(row.estimate)
        return abs(row.estimate / (row.high - row.low))

    rows = sorted(rows, key=size, reverse=True)
    largest = {row.part: row for row in reversed(rows)}
    return sorted(rows, key=lambda row: row is not largest[row.part])


def of_parts(
    result: Comparison, ratios: PartRatios, apart: list[PairTest], most: int = MOST_PARTS
) -> list[str]:
    """The largest differences in a part, between groups that were told apart."""
    geometry = geometry_of(result)
    pairs = [{pair.first, pair.second} for pair in apart]
    rows = [row for row in ratios.rows if row.differs and {row.group, row.reference} in pairs]
    if not rows and any(row.status != "ok" and row.estimate != ratios.null for row in ratios.rows):
        return [f"A {geometry.words.column} that never varies within a group has no interval."]
    if not rows and len(result.parts) == 1:
        return [
            _reaches_zero(result, row) for row in ratios.rows if {row.group, row.reference} in pairs
        ][:most]
    if not rows:
        return [f"No one {geometry.words.column}'s interval shows where the difference lies."]
    names = bare_names(result)
    shown = largest_first(rows, geometry)[: most + 1]
    lines = [_part(result, row, names[row.part]) for row in shown]
    if len(rows) > len(lines):  # The count takes the last line, and so stands for two at least.
        more = len(rows) - most
        lines[-1] = f"{more} more of the {geometry.words.column}s' intervals show a difference."
    return lines


def subject_and_unit(result: Comparison, part: str, name: str) -> tuple[str, str]:
    """What differs in a part with this bare name, and the words that follow a difference in it."""
    words, stated = geometry_of(result).words, result.units[result.parts.index(part)]
    if geometry_of(result).compositional:
        trace = words.contrast_unit and PartUnits(result).traces.get(part)
        return words.amount.format(name), f" {trace}" if trace else words.contrast_unit
    if main_method(result).ranks:  # The answer is then not about means, though this is.
        part, name = f"The mean of {part}", f"The mean of {name}"
    if not stated:  # The name is then the only place where a unit can stand.
        return part, ""
    return name, " percentage points" if stated == "%" else f" {stated}"


def _part(result: Comparison, row: PartRatio, name: str) -> str:
    geometry, (subject, unit) = geometry_of(result), subject_and_unit(result, row.part, name)
    if geometry.takes_logs:
        return f"{subject} is {_times_as_high(row)}."
    scale, side = PartUnits(result).contrast_scale(row.part), "higher"
    if row.estimate <= 0:
        scale, side = -scale, "lower"
    nearer, further = sorted((scale * row.low, scale * row.high))
    value, low, high = with_interval(scale * row.estimate, nearer, further, null=0)
    claim = f"{value}{unit} {side} in {row.group} than in {row.reference}"
    return f"{subject} is {claim}, {low} to {high}."


def _reaches_zero(result: Comparison, row: PartRatio) -> str:
    """Of the one variable, between groups that its test tells apart."""
    claim = _part(result, row, bare_names(result)[row.part]).removesuffix(".")
    return f"{claim}: the interval, by another method than the test, still reaches zero."


def _times_as_high(row: PartRatio) -> str:
    if row.status == "ok":
        value, low, high = with_interval(row.estimate, row.low, row.high, null=1)
        return f"{value} times as high in {row.group} as in {row.reference}, {low} to {high}"
    return f"{row.estimate:.3g} times as high in {row.group} as in {row.reference}"


def _separation(result: Comparison, found: Separation) -> str:
    geometry = geometry_of(result)
    names = bare_names(result) if geometry.compositional else {p: p for p in result.parts}
    terms, signed, side = [], list(found.coefficients), "higher"
    if max(signed) < 0:
        signed, side = [-coefficient for coefficient in signed], "lower"
    for part, coefficient in zip(found.parts, signed, strict=True):
        size = "" if abs(coefficient) == 1 else f"{abs(coefficient):g} "
        term = f"ln {names[part]}" if geometry.takes_logs else names[part]
        terms.append(f"{'+' if coefficient > 0 else '−'} {size}{term}")
    formula, kind = " ".join(terms).removeprefix("+ "), "combination"
    if geometry.takes_logs:
        kind = "log-contrast"
    elif geometry.compositional:
        kind = "combination of shares"
    scale = geometry.contrast_scale
    value, low, high = with_interval(
        scale * found.estimate, scale * found.low, scale * found.high, null=0
    )
    return (
        f"The {kind} {formula} is {value}{geometry.words.contrast_unit} {side} in {found.group} "
        f"than in {found.reference}, {low} to {high}, allowing for its having been chosen."
    )


def of_totals(totals: PartRatios, by: Sequence[str] = ()) -> str:
    """How the rows' totals differ between the groups, averaged over any further factors."""
    averaged = f", averaged over {listing(by)}," if by else ""
    rows = sorted(totals.rows, key=lambda row: -abs(math.log(row.estimate)))
    apart = [row for row in rows if row.differs]
    if not apart:
        return (
            "The rows' totals vary, with no evidence that the groups differ in them: the "
            f"total{averaged} is {_times_as_high(rows[0])}."
        )
    named = "; ".join(map(_times_as_high, apart[:_MOST_TOTALS]))
    if len(apart) > _MOST_TOTALS:
        named += f"; and it differs in {counted(len(apart) - _MOST_TOTALS, 'more pair')}"
    return (
        f"The total of the parts{averaged} is {named}. Shares leave that out, so they are not "
        "amounts."
    )
