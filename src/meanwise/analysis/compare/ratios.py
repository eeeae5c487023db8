"""Which parts differ, and by how much."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.defaults import LARGE_ROWS
from meanwise.analysis.pairing import Pairs
from meanwise.base.errors import InputError
from meanwise.base.voice import option
from meanwise.design.design import At
from meanwise.inference.intervals import Contrast, SharedResamples, contrast_intervals
from meanwise.inference.options import Options
from meanwise.prepare.response import Response

_TAIL_RESAMPLES = 10  # Beyond each end of an interval, for that end to be steady.
_MOST_RESAMPLES = 100_000  # Unless more are asked for.
_FEWEST_ROWS = 8  # In fewer, too many resamples have next to no spread.


@dataclass(frozen=True)
class PartRatio:
    """One part in a `group` over a `reference` (or, outside log-ratios, less it), and its interval.

    `differs` says that the interval excludes no difference; in a comparison with the default
    interval, also that the pair differs. `status` is "ok", or "degenerate" if nothing varies.
    """

    group: str
    reference: str
    part: str
    estimate: float
    low: float
    high: float
    differs: bool
    status: str


@dataclass(frozen=True)
class PartRatios:
    """Intervals that all hold at once with chance `confidence_level`.

    `measure` is "ratio" or "difference"; of an interaction, "ratio of ratios" or "difference of
    differences". `interval` is their kind.
    """

    measure: str
    interval: str
    confidence_level: float
    n_resamples: int | None
    rows: tuple[PartRatio, ...]

    @property
    def null(self) -> int:
        """The value that means no difference."""
        return int(self.measure.startswith("ratio"))


@dataclass(frozen=True)
class Intervals:
    """How a family of intervals is found. Each misses with chance `level` (Bonferroni)."""

    kind: str
    level: float
    options: Options
    shared: SharedResamples = field(default_factory=SharedResamples)

    @classmethod
    def planned(
        cls, response: Response, n_contrasts: int, interval: str | None, options: Options
    ) -> "Intervals":
        """For every part in so many contrasts: of the kind named, or else of one that suits."""
        design, level = response.design, options.alpha / (n_contrasts * len(response.parts))
        needed = max(options.n_resamples, math.ceil(2 * _TAIL_RESAMPLES / level))
        if needed > max(options.n_resamples, _MOST_RESAMPLES):
            if interval not in (None, "t"):
                raise InputError(
                    f"So many intervals need {option('n_resamples', needed)}, or "
                    f"{option('interval', 't')}."
                )
            interval = "t"
        fewest = min(design.effective_sizes)
        large = fewest >= LARGE_ROWS and (design.factorial or design.weights is not None)
        interval = interval or ("t" if fewest < _FEWEST_ROWS or large else "symmetric-t")
        return cls(interval, level, replace(options, n_resamples=needed))

    def rows(
        self, contrast: Contrast, group: str, reference: str, parts: list[str]
    ) -> list[PartRatio]:
        """One for each part."""
        estimate, low, high, flat = contrast_intervals(
            contrast, self.kind, self.level, self.options, self.shared
        )
        differs, ends = (low > 0) | (high < 0), np.array([estimate, low, high])
        with np.errstate(over="ignore"):
            estimate, low, high = (np.exp(ends) if contrast.of_logs else ends).tolist()
        pair, status = (group, reference), np.where(flat, "degenerate", "ok")
        return [
            PartRatio(*pair, part, estimate[j], low[j], high[j], bool(differs[j]), str(status[j]))
            for j, part in enumerate(parts)
        ]

    def of(self, rows: Sequence[PartRatio], measure: str) -> PartRatios:
        """The family that these rows make."""
        n_resamples = None if self.kind == "t" else self.options.n_resamples
        return PartRatios(measure, self.kind, 1 - self.options.alpha, n_resamples, tuple(rows))


def part_ratios(
    response: Response,
    pairs: Pairs,
    interval: str | None,
    options: Options,
    default: str = "symmetric-t",
    at: At | None = None,
    families: int = 1,
) -> PartRatios:
    """Intervals for every part and pair, which hold at once with so many `families` like them."""
    design, rows = response.design, []
    intervals = Intervals.planned(response, families * len(pairs), interval, options)
    if interval is None and intervals.kind != "t":
        intervals = replace(intervals, kind=default)
    for a, b in pairs:
        contrast = response.contrast(design.pair(a, b, at))
        rows += intervals.rows(contrast, design.groups[a], design.groups[b], response.parts)
    return intervals.of(rows, "ratio" if response.geometry.takes_logs else "difference")


def confirmed(ratios: PartRatios, apart: Sequence[PairTest]) -> PartRatios:
    """With a part said to differ only in one of these pairs."""
    pairs = [{pair.first, pair.second} for pair in apart]
    rows = (
        row if {row.group, row.reference} in pairs else replace(row, differs=False)
        for row in ratios.rows
    )
    return replace(ratios, rows=tuple(rows))


def ratios_of_logs(differences: PartRatios) -> PartRatios:
    """Differences between mean logarithms, as ratios of geometric means."""
    rows = []
    for row in differences.rows:
        with np.errstate(over="ignore"):
            estimate, low, high = np.exp([row.estimate, row.low, row.high]).tolist()
        differs = row.differs or (row.status != "ok" and not math.isclose(estimate, 1))
        rows.append(replace(row, estimate=estimate, low=low, high=high, differs=differs))
    return replace(differences, measure="ratio", rows=tuple(rows))
