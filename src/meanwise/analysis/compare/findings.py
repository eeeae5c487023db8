"""Which groups and parts differ, in words."""

import math

from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.compare.ratios import PartRatio, PartRatios
from meanwise.analysis.compare.result import Comparison
from meanwise.base.errors import listing
from meanwise.base.numbers import p_is, p_value, with_interval
from meanwise.coda.geometries import GEOMETRIES
from meanwise.coda.geometries.geometry import Geometry
from meanwise.inference.results import DIFFER, UNDECIDED

_MOST_PAIRS, _MOST_PARTS = 6, 4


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
