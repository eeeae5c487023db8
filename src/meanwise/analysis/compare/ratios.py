"""Which parts differ, and by how much."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from meanwise.analysis.compare.pair_errors import pair_errors
from meanwise.analysis.compare.pairs import PairTest
from meanwise.analysis.defaults import LARGE_ROWS
from meanwise.analysis.pairing import Pairs
from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.voice import option
from meanwise.design.design import At
from meanwise.inference.contrast import Contrast, t_margins
from meanwise.inference.intervals import SharedResamples, contrast_intervals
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
        ends = contrast_intervals(contrast, self.kind, self.level, self.options, self.shared)
        return _rows(np.array(ends), contrast.of_logs, group, reference, parts)

    def of(self, rows: Sequence[PartRatio], measure: str) -> PartRatios:
        """The family that these rows make."""
        n_resamples = None if self.kind == "t" else self.options.n_resamples
        return PartRatios(measure, self.kind, 1 - self.options.alpha, n_resamples, tuple(rows))


def _rows(
    ends: Floats, of_logs: bool, group: str, reference: str, parts: list[str]
) -> list[PartRatio]:
    """From each part's estimate and the ends of its interval, which are NaN if nothing varies."""
    differs, flat = ((ends[1] > 0) | (ends[2] < 0)).tolist(), np.isnan(ends[1]).tolist()
    with np.errstate(over="ignore"):
        numbers = (np.exp(ends) if of_logs else ends).T.tolist()
    return [
        PartRatio(
            group, reference, part, estimate, low, high, apart, "degenerate" if none else "ok"
        )
        for part, (estimate, low, high), apart, none in zip(
            parts, numbers, differs, flat, strict=True
        )
    ]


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
    names, of_logs = design.groups, response.geometry.takes_logs
    if intervals.kind == "t":
        estimates, errors, df = pair_errors(response, pairs, at)
        margins = t_margins(errors, df, intervals.level)
        by_pair = np.stack([estimates, estimates - margins, estimates + margins], axis=1)
        for (a, b), ends in zip(pairs, by_pair, strict=True):
            rows += _rows(ends, of_logs, names[a], names[b], response.parts)
    else:
        for a, b in pairs:
            contrast = response.contrast(design.pair(a, b, at))
            rows += intervals.rows(contrast, names[a], names[b], response.parts)
    return intervals.of(rows, "ratio" if of_logs else "difference")


def confirmed(ratios: PartRatios, apart: Sequence[PairTest]) -> PartRatios:
    """With a part said to differ only in one of these pairs."""
    pairs = {frozenset((pair.first, pair.second)) for pair in apart}
    rows = (
        replace(row, differs=False)
        if row.differs and {row.group, row.reference} not in pairs
        else row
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
