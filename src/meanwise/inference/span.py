"""The data in their own span, whitened, for the tests that no affine map can change."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from meanwise.base.arrays import EPS, Floats, centred
from meanwise.base.errors import InputError, counted
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.data import LooksClosed
from meanwise.base.notes.inference import NoCovariance
from meanwise.base.voice import option
from meanwise.inference.oneway import kernel_groups
from meanwise.inference.samples import Samples

_NOISE = 32 * EPS


class NoCovarianceError(InputError):
    """The rows are too few to estimate the covariance that a test inverts."""

    def __init__(self, rows: str, dimension: int, freedom: int) -> None:
        self.note = NoCovariance(rows, dimension, freedom)
        super().__init__(str(self.note))


@dataclass(frozen=True)
class Span:
    """Coordinates with mean zero and, unless `separated`, a pooled covariance of the identity."""

    values: Floats  # (rows, dimension)
    loadings: Floats  # (d, dimension): from the centred input to these coordinates
    separated: bool  # Some direction is constant within groups, yet differs between them.

    @property
    def dimension(self) -> int:
        """The number of directions in which the rows vary."""
        return self.values.shape[1]


def total_span(values: Floats, least_noise: float | None) -> tuple[Floats, Floats, float]:
    """Orthonormal coordinates of the centred rows, their loadings, and their rounding error."""
    deviations = centred(values)
    scale = np.abs(deviations).max(axis=0)
    noise = np.maximum(_NOISE * np.abs(values).max(axis=0), least_noise or 0.0)
    unit = np.divide(1, scale, out=np.zeros_like(scale), where=scale > noise / 8)
    left, spreads, right = np.linalg.svd(deviations * unit, full_matrices=False)
    # A direction is real if it stands above the rounding error of the columns that make it up.
    floors = np.sqrt(len(values)) * np.maximum(np.linalg.norm(right * noise * unit, axis=1), 1e-13)
    real = spreads > floors
    loadings = unit[:, None] * right[real].T / spreads[real]
    return left[:, real], loadings, float((floors[real] / spreads[real]).max(initial=0))


def whiten(samples: Samples) -> tuple[Samples, Span]:
    """The samples in coordinates that span their rows and any mean under test; and that span."""
    hypothesis, n = samples.hypothesis, len(samples.values)
    span = _whiten(samples, *kernel_groups(samples.values, samples.sizes, hypothesis))
    # With no direction at all, a test is still given one constant variable.
    values = span.values if span.dimension else np.zeros((len(span.values), 1))
    if hypothesis.of_one_mean:
        hypothesis = replace(hypothesis, value=values[n])
    return replace(samples, values=values[:n], hypothesis=hypothesis), span


def _whiten(samples: Samples, rows: Floats, sizes: tuple[int, ...]) -> Span:
    """Find the span, and refuse one with more dimensions than the rows can estimate."""
    n, k = len(rows), len(sizes)
    if (most := min(n - 1, rows.shape[1] - 1)) > 0:
        advice = f"Use chen_qin_test ({option('test', 'chen-qin')}), which is made for wide data."
        check_limit("DIMENSIONS", most, "The dimension", advice)
    values, loadings, noise = total_span(rows, samples.noise)
    d = values.shape[1]
    if d > n - k:
        what = f"{len(samples.values)} rows"
        if k == len(samples.sizes):
            what += f" in {k} groups"
        raise NoCovarianceError(what, d, n - k)
    if d == 0:
        return Span(values, loadings, False)
    groups = (values[start:stop] for start, stop in pairwise(accumulate(sizes, initial=0)))
    means = np.array([group.mean(axis=0) for group in groups]).repeat(sizes, axis=0)
    _, spreads, axes = np.linalg.svd(values - means, full_matrices=False)
    flat = spreads <= min(noise, 1e-6)
    whitening = axes.T * np.where(flat, np.sqrt(n), np.sqrt(n - k) / np.maximum(spreads, 1e-300))
    whitened = np.where(flat, means @ whitening, values @ whitening)
    return Span(whitened, loadings @ whitening, bool(flat.any()))


def whiten_regular(samples: Samples) -> Span:
    """The span of the rows alone, for methods that need their pooled covariance's inverse."""
    if "span" not in samples.prepared:
        samples.prepared["span"] = _whiten(samples, samples.values, samples.sizes)
    span = samples.prepared["span"]
    check_regular(span)
    return span


def check_regular(span: Span) -> None:
    """Refuse a span whose pooled covariance has no inverse."""
    if span.dimension == 0:
        raise InputError("Not computable: every row is the same.")
    if span.separated:
        raise InputError(
            "Not computable: some combination of the variables is constant within every group but "
            "differs between them, which is itself a complete separation of the groups."
        )


def covariances(samples: Samples, span: Span) -> Floats:
    """Each group's unbiased covariance, (groups, d, d); an error names one that is singular."""
    d, estimates = span.dimension, []
    for name, group in zip(samples.design.cells, samples.design.split(span.values), strict=True):
        if len(group) <= d:
            raise InputError(
                f"Not computable: group '{name}' has {counted(len(group), 'row')} in "
                f"{counted(d, 'dimension')}, and needs {d + 1} to estimate its own covariance."
            )
        residuals = group - group.mean(axis=0)
        spreads = np.linalg.svd(residuals, compute_uv=False)
        if spreads[-1] <= 1e-7 * max(spreads[0], 1e-6):
            raise InputError(
                f"Not computable: in group '{name}' some combination of the variables is "
                "constant, so its covariance is singular."
            )
        estimates.append(residuals.T @ residuals / (len(group) - 1))
    return np.array(estimates)


def _look_closed(samples: Samples, dimension: int) -> bool:
    """Whether the rows have one total but for rounding, which would then count as a variable."""
    values = samples.values
    if samples.noise is not None or not 1 < dimension == values.shape[1]:
        return False
    values = values / np.abs(values).max()
    totals, spread = values.sum(axis=1), np.sqrt(values.var(axis=0).sum())
    steady = values.min() >= 0 and np.ptp(totals) <= 0.04 * totals.mean()
    return bool(totals.std() < (0.25 if steady else 0.005) * spread)


def span_notes(samples: Samples, dimension: int) -> tuple[Note, ...]:
    """The samples' notes, and a caution if their span has a dimension that is only rounding."""
    if _look_closed(samples, dimension):
        return (*samples.notes, LooksClosed())
    return samples.notes
