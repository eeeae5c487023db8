"""Bootstrap intervals, part by part, for how two centres differ."""

import hashlib
from typing import NamedTuple

import numpy as np
from scipy import special

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.parallel import run_pieces, spans
from meanwise.inference.contrast import Contrast, standard_errors, t_margins
from meanwise.inference.options import Options
from meanwise.kernels.strata import bootstrap_sums

_KEPT_BYTES = 96 * 2**20


class Resampled(NamedTuple):
    """Each is (resamples, parts): the parameter, its linear part, and its variance."""

    values: Floats
    linear: Floats
    variances: Floats


def _quantiles(values: Floats, levels: Floats | float) -> Floats:
    """Each column's order statistic (B + 1) p, interpolated; `levels` may differ by column."""
    place = np.broadcast_to(levels, values.shape[1]) * (len(values) + 1) - 1
    place = np.clip(place, 0, len(values) - 1)
    below, columns = place.astype(int), np.arange(values.shape[1])
    ordered = np.sort(values, axis=0)
    low, high = ordered[below, columns], ordered[np.minimum(below + 1, len(values) - 1), columns]
    with np.errstate(invalid="ignore"):
        between = low + (place - below) * (high - low)
    return np.where(np.isinf(low), low, np.where(np.isinf(high), high, between))


def _resample(contrast: Contrast, starts: Ints, options: Options) -> Resampled:
    """A stratum has the draws of a group that begins at the row in `starts`."""
    u = contrast.linearised(contrast.influence)
    n, parts = np.diff(contrast.edges)[:, None], u.shape[1]
    table = np.hstack([contrast.influence.reshape(len(u), -1), u**2])
    strata = list(zip(np.split(table, contrast.edges[1:-1]), starts.tolist(), strict=True))
    resampled = np.empty((3, parts, options.n_resamples)).mT  # A part's own lie side by side.

    def fill(numbers: range) -> None:
        sums = np.stack([bootstrap_sums(*own, options.keys[0], numbers) for own in strata], axis=1)
        influence = sums[..., :-parts].reshape(len(numbers), -1, len(contrast.signs), parts)
        linear = contrast.linearised(influence)
        variance = ((sums[..., -parts:] - linear**2 / n) * (n / (n - 1))).sum(axis=1)
        values = contrast.parameter(contrast.means + influence.sum(axis=1))
        resampled[:, numbers.start : numbers.stop] = values, linear.sum(axis=1), variance

    step = min(1024, max(64, 2**29 // table.size // 64 * 64))
    list(run_pieces(fill, spans(options.n_resamples, step), options.n_jobs))
    return Resampled(*resampled)


class SharedResamples:
    """The bootstrap of each mean, made once for all the contrasts that it is in."""

    def __init__(self) -> None:
        self._kept: dict[bytes, Resampled] = {}

    def of(self, contrast: Contrast, options: Options) -> list[tuple[int, Resampled]]:
        """Its independent terms, each with its sign."""
        sides = contrast.by_side()
        if sides is None:
            return [(1, _resample(contrast, contrast.edges[:-1], options))]
        terms = zip(contrast.signs, sides, strict=True)
        resampled = [(sign, self._of_mean(side, options)) for sign, side in terms]
        each = sum(array.nbytes for array in resampled[0][1])
        most = max(len(sides) + 1, _KEPT_BYTES // each)
        self._kept = dict(list(self._kept.items())[-most:])  # Those that were used last.
        return resampled

    def _of_mean(self, side: Contrast, options: Options) -> Resampled:
        assert side.places is not None
        arrays = side.places, side.means, side.influence
        key = hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()
        kept = self._kept.pop(key, None)
        self._kept[key] = _resample(side, side.places, options) if kept is None else kept
        return self._kept[key]


def _critical_t(
    terms: list[tuple[int, Resampled]], estimate: Floats, error: Floats, alpha: float, n_jobs: int
) -> Floats:
    """For each part, the |t| that a share alpha of the resamples exceed."""

    def of_part(j: int) -> Floats:
        gaps = np.sum([sign * own.values[:, j] for sign, own in terms], axis=0) - estimate[j]
        t = _t(gaps, np.sum([own.variances[:, j] for _, own in terms], axis=0), error[j])
        return _quantiles(np.abs(t)[:, None], 1 - alpha)

    return np.concatenate(list(run_pieces(of_part, range(len(error)), n_jobs)))


def _t(gaps: Floats, variances: Floats, error: Floats) -> Floats:
    """Each resample's gap from the estimate over its own standard error, which may be nothing."""
    gaps[np.abs(gaps) < 1e-9 * error] = 0.0
    errors = np.sqrt(np.maximum(variances, 0))
    flat = errors <= 1e-6 * error
    t = gaps / np.where(flat, 1.0, errors)
    t[flat] = np.where(gaps[flat] == 0, 0.0, np.copysign(np.inf, gaps[flat]))
    return t


def _tilt(contrast: Contrast, u: Floats, beyond: Flags, linear: Floats, tail: float) -> Floats:
    """Tilt each part's weights against `u` until the resamples `beyond` have chance `tail`."""
    strata = np.split(u, contrast.edges[1:-1])
    low, high = np.zeros(u.shape[1]), np.full(u.shape[1], 30.0)
    for _ in range(24):
        tilt = (low + high) / 2
        # The ordinary resamples, reweighted by their likelihood ratio, stand in for tilted ones.
        norm = sum(len(s) * np.log(np.exp(-tilt * s).mean(axis=0)) for s in strata)
        chance = np.exp(np.where(beyond, -tilt * linear - norm, -np.inf)).mean(axis=0)
        low, high = np.where(chance > tail, tilt, low), np.where(chance > tail, high, tilt)
    counts = np.concatenate([len(s) * special.softmax(-high * s, axis=0) for s in strata])
    tilted = contrast.means + np.tensordot(counts, contrast.influence, (0, 0))
    return np.diag(contrast.parameter(tilted))


def contrast_intervals(
    contrast: Contrast, interval: str, alpha: float, options: Options, shared: SharedResamples
) -> tuple[Floats, Floats, Floats]:
    """Each part's estimate, and the ends of its 1 - alpha interval: NaN if nothing varies."""
    estimate = contrast.parameter(contrast.means)
    error, df = standard_errors(contrast)
    degenerate = np.isnan(error)
    error = np.where(degenerate, 1.0, error)
    if interval == "t":
        margin = t_margins(error, df, alpha)
        ends = [estimate - margin, estimate + margin]
    elif interval == "symmetric-t":
        terms = shared.of(contrast, options)
        margin = error * _critical_t(terms, estimate, error, alpha, options.n_jobs)
        ends = [estimate - margin, estimate + margin]
    else:  # Each contrast has draws of its own, and so keeps the numbers that were released.
        values, linear, variances = _resample(contrast, contrast.edges[:-1], options)
        u, gaps = contrast.linearised(contrast.influence), (values - estimate) / error
        gaps[np.abs(gaps) < 1e-9] = 0.0
        levels = alpha / 2, 1 - alpha / 2
        if interval == "percentile":
            ends = [_quantiles(values, level) for level in levels]
        elif interval == "bootstrap-t":
            t = _t(values - estimate, variances, error)
            ends = [estimate - error * _quantiles(t, level) for level in levels[::-1]]
        elif interval == "bca":
            share = ((gaps < 0).sum(axis=0) + (gaps <= 0).sum(axis=0) + 1) / (2 * len(gaps) + 2)
            bias, scaled = special.ndtri(share), u / error
            skew = (scaled**3).sum(axis=0) / (6 * np.maximum((scaled**2).sum(axis=0), 1e-9) ** 1.5)
            shifted = (bias + special.ndtri(level) for level in levels)
            moved = (bias + z / np.maximum(1 - skew * z, 1e-9) for z in shifted)
            ends = [_quantiles(values, special.ndtr(z)) for z in moved]
        else:
            low = _tilt(contrast, u / error, gaps >= 0, linear / error, alpha / 2)
            ends = [low, _tilt(contrast, -u / error, gaps <= 0, -linear / error, alpha / 2)]
    low, high = np.where(degenerate, np.nan, ends)
    return estimate, low, high
