"""Where two groups differ and no one part shows it: the contrast of parts that does."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.inference.calibrations.f import wishart_f
from meanwise.inference.contrast import Contrast, standard_errors
from meanwise.inference.results import TestResult
from meanwise.prepare.response import Response

_MOST_OF_IT = 0.8
"""Parts are added to a contrast until it has this share of the statistic of them all."""


@dataclass(frozen=True)
class Separation:
    """A weighted sum of `parts`: how much higher it is in a `group` than in a `reference`.

    In the log-ratio geometry it is a log-contrast: of logarithms, with `coefficients` that sum to
    zero. The interval holds at once for all that it was `chosen_from`: "contrasts" or "log-ratios".
    """

    group: str
    reference: str
    parts: tuple[str, ...]
    coefficients: tuple[float, ...]
    estimate: float
    low: float
    high: float
    chosen_from: str


def separation(
    response: Response, pair: tuple[int, int], test: TestResult, inverts: bool, level: float
) -> Separation | None:
    """One whose interval excludes zero, if there is one. The pair's test decides among which."""
    design, of_logs = response.design, response.geometry.takes_logs
    contrast = response.contrast(design.pair(*pair))
    if inverts:
        found, family = _best_contrast(contrast, test, level), "contrasts"
    else:
        found, family = _best_log_ratio(contrast, level) if of_logs else None, "log-ratios"
    if found is None:
        return None
    weights, margin = found
    estimate = float(weights @ (contrast.means[0] - contrast.means[1]))
    used = [j for j in np.argsort(-weights, kind="stable").tolist() if weights[j]]
    return Separation(
        design.groups[pair[0]],
        design.groups[pair[1]],
        tuple(response.parts[j] for j in used),
        tuple(weights[used].tolist()),
        estimate,
        estimate - margin,
        estimate + margin,
        family,
    )


def _best_log_ratio(contrast: Contrast, level: float) -> tuple[Floats, float] | None:
    """The ratio of two parts that is furthest from zero, with Welch's margin after Bonferroni's."""
    parts = np.eye(contrast.means.shape[1])
    ratios = np.array([top - bottom for top, bottom in combinations(parts, 2)]).T
    own = contrast.mapped(ratios)
    differences, (errors, df) = own.parameter(own.means), standard_errors(own)
    margins = -special.stdtrit(df, level / (2 * len(errors))) * errors
    reach = np.nan_to_num(np.abs(differences) / margins)
    best = int(reach.argmax())
    if reach[best] <= 1:
        return None
    return np.sign(differences[best]) * ratios[:, best], float(margins[best])


def _best_contrast(
    contrast: Contrast, test: TestResult, level: float
) -> tuple[Floats, float] | None:
    """A short contrast with round coefficients, and Scheffé's margin, which holds for any."""
    gap, of_logs = contrast.means[0] - contrast.means[1], contrast.of_logs
    strata = np.split(contrast.influence[:, 0] - contrast.influence[:, 1], contrast.edges[1:-1])
    shares = np.array([u.T @ u * len(u) / (len(u) - 1) for u in strata])
    covariance = shares.sum(axis=0)
    critical = _critical(shares, contrast.df, test, level)

    def best_among(parts: list[int]) -> Floats:
        basis = np.eye(len(gap))[parts]
        basis = basis[1:] - basis[0] if of_logs else basis
        return basis.T @ _inverse(basis @ covariance @ basis.T) @ basis @ gap

    def strength(parts: list[int]) -> float:
        return float(gap @ best_among(parts))

    every = list(range(len(gap)))
    needed = max(critical, _MOST_OF_IT * strength(every))
    chosen = max(map(list, combinations(every, 2)), key=strength)
    while strength(chosen) <= needed and len(chosen) < len(every):
        chosen = max(([*chosen, j] for j in every if j not in chosen), key=strength)
    if not strength(chosen) > critical:
        return None
    for digits in range(2, 7):
        weights = _rounded(best_among(chosen), digits, of_logs)
        margin = float(np.sqrt(critical * weights @ covariance @ weights))
        if weights @ gap > margin > 0:
            return weights, margin
    return None


def _inverse(covariance: Floats) -> Floats:
    """A generalised inverse that the variables' units do not sway."""
    variances = np.diag(covariance)
    units = np.divide(1, np.sqrt(variances), out=np.zeros(len(variances)), where=variances > 0)
    scale = np.outer(units, units)
    return np.linalg.pinv(covariance * scale, 1e-12, hermitian=True) * scale


def _critical(shares: Floats, freedom: Floats, test: TestResult, level: float) -> float:
    """Of T: that of the F approximation, or the resampled one if that is larger."""
    d, weighted = test.dimension, _inverse(shares.sum(axis=0)) @ shares
    traces = np.einsum("jaa->j", weighted) ** 2 + np.einsum("jab,jba->j", weighted, weighted)
    nu = max(d, d * (d + 1) / max((traces / freedom).sum(), 1e-9))
    critical = float(wishart_f(nu, d).critical(level))
    if test.null_distribution is None:
        return critical
    null = np.nan_to_num(test.null_distribution, nan=np.inf, posinf=np.inf)
    return max(critical, float(np.quantile(null, 1 - level, method="higher")))


def _rounded(weights: Floats, digits: int, of_logs: bool) -> Floats:
    """The largest is 1 or -1. Those of a log-contrast still sum to zero."""
    weights = weights / np.abs(weights).max()
    if not of_logs:  # The units may differ, so that a small coefficient matters.
        return np.array([float(f"{weight:.{digits}g}") for weight in weights])
    rounded = weights.round(digits)
    rounded[np.argsort(np.abs(rounded))[-2]] -= rounded.sum()
    return rounded.round(digits)
