"""How far a pilot overstates an effect beside the spread, and how unsure of it a pilot is.

Power depends on a non-centrality, which is the square of the effect over the spread. Each function
here bounds the true one, as a multiple of the pilot's. The theory is that of normal rows.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special, stats

from meanwise.base.arrays import Floats
from meanwise.design.cells import cell_weights
from meanwise.design.design import Design
from meanwise.inference.means.rotation import observed_ratio
from meanwise.inference.method import Method
from meanwise.inference.oneway import as_batch
from meanwise.inference.sandwich import welch_freedom
from meanwise.studies.pilot import Pilot

_QUANTILES = np.array([0.025, 0.5, 0.975])
_DRAWS = 20_000
_CERTAIN = 1e5  # A non-centrality so large that only the spread is in doubt.


@dataclass(frozen=True)
class Multiples:
    """The truth is as likely to be over the `median` as under it. The ends are a 95% interval."""

    low: float = 1.0
    median: float = 1.0
    high: float = 1.0


def multiples(pilot: Pilot, method: Method, stated: bool) -> Multiples:
    """For an effect that was `stated`, or else one that the pilot itself showed."""
    if method.ranks:
        return Multiples()
    if not method.inverts:
        return Multiples(*_of_distance(pilot, stated).tolist())
    found = _of_inverse(pilot, method) if stated else _of_wald(pilot)
    return Multiples(*found.tolist())


def noncentrality(pilot: Pilot, means: Floats, design: Design) -> float:
    """T for cells with these means, the pilot's spreads, and the sizes of this design."""
    if _is_one_way(design):
        return _of_groups(means, _spreads(pilot) / np.array(design.sizes)[:, None, None])
    hypothesis = pilot.samples.hypothesis
    squares = cell_weights([replace(design, weights=None)], hypothesis.L).squares[0]
    covariance = np.sum(list(map(np.kron, squares, _spreads(pilot))), axis=0)
    orthonormal = np.linalg.qr(hypothesis.L.T)[0].T  # As `cell_weights` has it.
    effects = (orthonormal[:, : len(means)] @ means).ravel()
    return float(effects @ np.linalg.pinv(covariance, hermitian=True) @ effects)


def _is_one_way(design: Design) -> bool:
    """Whether the cells' means are independent, and are all compared."""
    return not design.factorial and not design.uncentred


def _of_groups(means: Floats, variances: Floats) -> float:
    """Σ n (μ_j - μ)' Σ_j⁻¹ (μ_j - μ), where μ is James's common mean (Tsagris et al., 2017)."""
    if len(means) == 1:
        return float(means[0] @ np.linalg.pinv(variances[0], hermitian=True) @ means[0])
    # The groups are merged one at a time, which inverts only sums of their covariances.
    mean, variance, total = means[0], variances[0], 0.0
    for other_mean, other_variance in zip(means[1:], variances[1:], strict=True):
        precision = np.linalg.pinv(variance + other_variance, hermitian=True)
        gap, gain = other_mean - mean, variance @ precision
        total += gap @ precision @ gap
        mean, variance = mean + gain @ gap, gain @ other_variance
    return float(total)


def _spreads(pilot: Pilot) -> Floats:
    """n times the covariance of each cell's mean."""
    design, cells = pilot.samples.design, pilot.errors
    if design.weights is not None:
        weighted = zip(cells, design.split(design.weights), strict=True)
        cells = [errors * (weights / weights.mean())[:, None] for errors, weights in weighted]
    return np.array([errors.T @ errors / len(errors) for errors in cells])


def _of_inverse(pilot: Pilot, method: Method) -> Floats:
    """A stated effect is known, but the inverse of a small pilot's covariance is too large.

    For one covariance on ν degrees of freedom, the multiple is χ²(ν - d + 1) / ν. For several, it
    is simulated from groups that are alike.
    """
    design, d = pilot.samples.design, pilot.means.shape[1]
    freedom = cell_weights([design], pilot.samples.hypothesis.L).freedom[0]
    if method.pools or len(freedom) == 1 or design.factorial:
        nu = max(freedom.sum(), d)
        if design.factorial:  # Satterthwaite's, for a contrast that weighs all the cells alike.
            shares = 1 / np.array(design.effective_sizes)
            nu = max(shares.sum() ** 2 / (shares**2 / freedom).sum(), d)
        return special.chdtri(nu - d + 1, 1 - _QUANTILES) / nu
    rng, count = np.random.default_rng(0), _DRAWS // d

    def spread(nu: float) -> Floats:
        drawn = stats.wishart.rvs(max(nu, d), np.eye(d) / max(nu, d), count, rng)
        return drawn.reshape(count, d, d)

    # The last group is set against the common mean of the rest. Each axis serves as an effect.
    of_rest = np.linalg.inv(sum(np.linalg.inv(spread(nu)) for nu in freedom[:-1]))
    apparent = np.einsum("raa->ra", np.linalg.inv(spread(freedom[-1]) + of_rest))
    return np.quantile((1 - 1 / len(freedom)) / apparent, _QUANTILES)


def _of_wald(pilot: Pilot) -> Floats:
    """The pilot's own statistic T is about ν q / (ν - q + 1) times a non-central F."""
    design, hypothesis = pilot.samples.design, pilot.samples.hypothesis
    q = hypothesis.rank * pilot.means.shape[1]
    weights = cell_weights([design], hypothesis.L)
    nu = float(welch_freedom(weights, _spreads(pilot)[None])[0])
    statistic = noncentrality(pilot, pilot.means, design)
    return _of_f(statistic * (nu - q + 1) / (nu * q), q, nu - q + 1, statistic)


def _of_distance(pilot: Pilot, stated: bool) -> Floats:
    """Without an inverse, power goes with ‖effect‖² / √tr Σ², and few rows overstate tr Σ²."""
    samples = pilot.samples.in_common_unit()
    batch = as_batch(samples.values[:, None], [samples.design], samples.hypothesis)
    statistic, df1, df2 = (float(own[0]) for own in observed_ratio(batch))
    rows = np.concatenate([errors / np.sqrt(len(errors)) for errors in pilot.errors])
    variances = np.linalg.svd(rows, compute_uv=False) ** 2
    if not variances.any():
        return np.ones(3)
    rank = samples.hypothesis.rank
    apparent_df1 = rank * variances.sum() ** 2 / (variances @ variances)
    flatter = np.sqrt(np.clip(df1, apparent_df1, rank * rows.shape[1]) / apparent_df1)
    if stated:
        return flatter * special.chdtri(df2, 1 - _QUANTILES) / df2
    return flatter * _of_f(statistic, df1, df2, statistic * df1)


def _of_f(f: float, df1: float, df2: float, apparent: float) -> Floats:
    """The non-centralities that have this F at each quantile, over the `apparent` one."""
    if not 0 < apparent < np.inf:
        return np.ones(3)
    if f * df1 > _CERTAIN:
        return special.chdtri(df2, 1 - _QUANTILES) / df2 * f * df1 / apparent

    def solve(quantile: float) -> float:
        def excess(centrality: float) -> float:
            return float(np.nan_to_num(special.ncfdtr(df1, df2, centrality, f))) - (1 - quantile)

        return 0.0 if excess(0) <= 0 else optimize.brentq(excess, 0, 50 + 20 * f * df1)

    return np.array([solve(quantile) for quantile in _QUANTILES]) / apparent
