"""Telling values that differ from values that only rounding has set apart.

The log-ratios of (1, 2, 7) and of (3, 6, 21) are equal, and are computed as slightly different. A
test would rank that difference, or divide by it.
"""

from collections.abc import Sequence

import numpy as np

from meanwise.base.arrays import EPS, Flags, Floats

LAST_BITS = 4 * EPS
"""The error of a short calculation, relative to its result."""

LOG_NOISE = 1e-13
"""The error of a difference of logarithms, which does not shrink with its result."""

# Such a difference is a multiple of this step, however near zero it falls. Data that are simply
# small, such as masses of 1e-20, have finer digits, and so are not mistaken for noise.
_LOG_STEP = 2.0**-60


def without_finer_digits(values: Floats) -> Floats:
    """Log-ratios less any digits under 1e-18, which would make their noise look like data."""
    return np.rint(values / _LOG_STEP) * _LOG_STEP


def could_be_rounding(a: Floats, b: Floats) -> Flags:
    """Whether these are no further apart than rounding could set them."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.abs(a - b) <= np.maximum(LAST_BITS * np.abs(b), LOG_NOISE)


def equal_but_for_rounding(low: Floats, high: Floats) -> Flags:
    """Whether these, of which `low` is the smaller, differ and yet stand for one number."""
    close = (low < high) & could_be_rounding(low, high)
    if close.any():
        low, high = low[close], high[close]
        coarse = (np.fmod(low, _LOG_STEP) == 0) & (np.fmod(high, _LOG_STEP) == 0)
        close[np.nonzero(close)] = coarse | (high - low <= LAST_BITS * np.abs(high))
    return close


def steadied(groups: Sequence[Floats]) -> list[Floats]:
    """With a column made constant wherever it varies only by rounding, overall or in a group."""
    low = np.array([group.min(axis=0) for group in groups])
    high = np.array([group.max(axis=0) for group in groups])
    overall, within = only_rounding_varies(low, high)
    if not (overall.any() or within.any()):
        return list(groups)
    return [
        np.where(overall, groups[0][0], np.where(flat, group[0], group))
        for group, flat in zip(groups, within, strict=True)
    ]


def flattened(values: Floats, noise: Floats | float) -> Floats:
    """With each column that varies by no more than `noise` made constant, or zero if near it."""
    flat = np.ptp(values, axis=0) <= noise
    if not flat.any():
        return values
    level = np.where(np.abs(values[0]) <= noise, 0, values[0])
    return np.where(flat, level, values)


def only_rounding_varies(low: Floats, high: Floats) -> tuple[Flags, Flags]:
    """From each group's extremes: the columns that are so overall, and those within each group."""
    flat = equal_but_for_rounding(
        np.concatenate([low.min(axis=0, keepdims=True), low]),
        np.concatenate([high.max(axis=0, keepdims=True), high]),
    )
    return flat[0], flat[1:]


def with_ties_restored(values: Floats) -> Floats:
    """With the values of a column made equal wherever only rounding sets them apart."""
    order = np.argsort(values, axis=0)
    ordered = np.take_along_axis(values, order, 0)
    tied = (ordered[:-1] == ordered[1:]) | equal_but_for_rounding(ordered[:-1], ordered[1:])
    ranks = np.indices(values.shape)[0]
    ranks[1:][tied] = 0
    restored = np.empty_like(values)
    least_of_tie = np.take_along_axis(ordered, np.maximum.accumulate(ranks, axis=0), 0)
    np.put_along_axis(restored, order, least_of_tie, 0)
    return restored
