"""Which parts differ, and by how much."""

import math
from dataclasses import dataclass, replace

import numpy as np

from meanwise.analysis.compare.pairs import Pairs
from meanwise.base.errors import InputError
from meanwise.base.voice import option
from meanwise.inference.intervals import contrast_intervals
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

    `measure` is "ratio" or "difference", and `interval` is their kind.
    """

    measure: str
    interval: str
    confidence_level: float
    n_resamples: int | None
    rows: tuple[PartRatio, ...]

    @property
    def null(self) -> int:
        """The value that means no difference."""
        return int(self.measure == "ratio")


def part_ratios(
    response: Response,
    pairs: Pairs,
    interval: str | None,
    options: Options,
    default: str = "symmetric-t",
) -> PartRatios:
    """Intervals for every part and pair, at the level corrected for their number (Bonferroni)."""
    design, of_logs = response.design, response.geometry.takes_logs
    level = options.alpha / (len(pairs) * len(response.parts))
    needed = max(options.n_resamples, math.ceil(2 * _TAIL_RESAMPLES / level))
    if needed > max(options.n_resamples, _MOST_RESAMPLES):
        if interval not in (None, "t"):
            raise InputError(
                f"So many intervals need {option('n_resamples', needed)}, or "
                f"{option('interval', 't')}."
            )
        interval = "t"
    interval = interval or ("t" if min(design.sizes) < _FEWEST_ROWS else default)
    rows, options = [], replace(options, n_resamples=needed)
    for a, b in pairs:
        contrast = response.contrast(design.pair(a, b))
        estimate, low, high, flat = contrast_intervals(contrast, interval, level, options)
        differs, ends = (low > 0) | (high < 0), np.array([estimate, low, high])
        with np.errstate(over="ignore"):
            estimate, low, high = (np.exp(ends) if of_logs else ends).tolist()
        pair, status = (design.groups[a], design.groups[b]), np.where(flat, "degenerate", "ok")
        rows += [
            PartRatio(*pair, part, estimate[j], low[j], high[j], bool(differs[j]), str(status[j]))
            for j, part in enumerate(response.parts)
        ]
    measure = "ratio" if of_logs else "difference"
    return PartRatios(
        measure, interval, 1 - options.alpha, None if interval == "t" else needed, tuple(rows)
    )


def ratios_of_logs(differences: PartRatios) -> PartRatios:
    """Differences between mean logarithms, as ratios of geometric means."""
    rows = []
    for row in differences.rows:
        with np.errstate(over="ignore"):
            estimate, low, high = np.exp([row.estimate, row.low, row.high]).tolist()
        differs = row.differs or (row.status != "ok" and not math.isclose(estimate, 1))
        rows.append(replace(row, estimate=estimate, low=low, high=high, differs=differs))
    return replace(differences, measure="ratio", rows=tuple(rows))
