"""The rotation test: any hypothesis, with too few units to invert a covariance.

It is our own. The letters are those of docs/methods.md.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg, special

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.base.limits import check_limit
from meanwise.design.cells import CellWeights, cell_weights
from meanwise.design.design import Need
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations.f import ScaledF
from meanwise.inference.effect_size import adjusted_estimate
from meanwise.inference.method import Method, Run
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import by_resampling
from meanwise.inference.results import TestResult
from meanwise.inference.sandwich import units_of

_NO_SPREAD = 1e-24  # Of a variance, in rows that are scaled to at most one.
_TALL = 4  # Random columns this many times as long as they are many can do without Householder.
_FEW_COLUMNS = 12  # With no more, a call of LAPACK for each matrix costs more than its sums.


class TraceRatio(NamedTuple):
    """‖θ‖² over its expectation under the hypothesis, and the F distribution that it is near."""

    statistic: Floats
    df1: Floats
    df2: Floats

    def evidence(self) -> Floats:
        """Less the logarithm of that F's tail. The tail is liberal, so it is only compared."""
        tail = special.fdtrc(self.df1, self.df2, self.statistic)
        past_precision = np.where(tail < 1e-300, np.log1p(self.statistic), 0.0)
        return past_precision - np.log(np.maximum(tail, 1e-300))


def trace_ratio(weights: CellWeights, z: Floats) -> TraceRatio:
    """Of each of a stack of data sets, (sets, units, d), that share one design."""
    z = z * weights.roots
    spreads = weights.spreads(z - weights.fitted(z))
    squares, freedom = weights.squares[0], weights.freedom[0]
    sizes, traces = np.einsum("jaa->j", squares), np.einsum("sjaa->sj", spreads)
    products = _products_of_spreads(spreads, traces, freedom)
    total, signal = traces @ sizes, ((weights.contrasts.mT @ z) ** 2).sum(axis=(1, 2))
    noise = np.einsum("sjj->sj", products) @ (sizes**2 / freedom)
    top = total**2 - 2 * noise
    bottom = np.einsum("jk,sjk->s", weights.overlaps, products)
    flat = np.where(signal > _NO_SPREAD, np.inf, 0.0)
    statistic = np.divide(signal, total, out=flat, where=total > _NO_SPREAD)
    df1, df2 = (np.clip(top / np.maximum(own, 1e-200), 1, 1e9) for own in (bottom, noise))
    return TraceRatio(statistic, df1, df2)


def _products_of_spreads(spreads: Floats, traces: Floats, freedom: Floats) -> Floats:
    """c: estimates of tr(Σj Σk) that are unbiased for normal rows."""
    flat = spreads.reshape(*spreads.shape[:2], -1)
    products = flat @ flat.mT
    for j, nu in enumerate(freedom.tolist()):
        if nu > 1.5:
            excess = products[:, j, j] - traces[:, j] ** 2 / nu
            products[:, j, j] = nu**2 / ((nu + 2) * (nu - 1)) * np.maximum(excess, 0)
            continue
        # Two units show one direction and no shape, so the other cells lend theirs.
        others = np.where(np.arange(len(freedom)) == j, 0.0, freedom)
        scale = traces @ others
        shape = np.divide(products[:, j] @ others, scale, out=traces[:, j].copy(), where=scale > 0)
        products[:, j, j] = traces[:, j] * shape
    return products


def _rows(batch: Batch, problem: int) -> Floats:
    """Z, with orthonormal contrasts of the occasions, and in no more columns than it has rows."""
    z, m = units_of(batch, batch.values[:, problem, None])[0], batch.hypothesis.M
    if not batch.hypothesis.of_one_mean:
        z = z - z[0]
    if m.shape[1] > 1:
        unmixing = np.linalg.inv(np.linalg.qr(m, "r"))
        z = (unmixing.T @ z.reshape(len(z), m.shape[1], -1)).reshape(z.shape)
    check_limit("GRAM_ROWS", min(z.shape), "For this test, the number of rows")
    z = z / (np.abs(z).max() or 1.0)
    return np.transpose(np.linalg.qr(z.T, "r")) if z.shape[1] > len(z) else z


def _orthonormal(stack: Floats) -> Floats:
    """The Q of each matrix, but for the signs of its columns, which the statistic ignores."""
    if stack.shape[2] > _FEW_COLUMNS:
        return np.linalg.qr(stack)[0]
    columns = stack.T.copy()  # Modified Gram-Schmidt, on all the matrices at once.
    for a, column in enumerate(columns):
        for earlier in columns[:a]:
            column -= earlier * np.einsum("is,is->s", earlier, column)
        column /= np.sqrt(np.einsum("is,is->s", column, column))
    return np.ascontiguousarray(columns.T)


class _Problem:
    def __init__(self, batch: Batch, problem: int) -> None:
        design, on_x = batch.design_of(problem), batch.hypothesis.L
        self.weights, z = cell_weights([design], on_x), _rows(batch, problem)
        if self.weights.freedom.sum() < 0.5:
            raise InputError(f"Too few rows: {len(z)} leave no residual. Use fewer covariates.")
        self.observed = trace_ratio(self.weights, z[None])
        # The model under the hypothesis, and the principal lengths of what it leaves. Sampling
        # weights have no part in this, since it is the rows themselves that are alike.
        self.reduced = linalg.orth(design.model.matrix @ linalg.null_space(on_x))
        lengths = np.linalg.svd(self._beyond(z), compute_uv=False)
        self.lengths = lengths[: len(z) - self.reduced.shape[1]]
        self.residual = float((design.model.residuals(z) ** 2).sum())

    def _beyond(self, z: Floats) -> Floats:
        return z - self.reduced @ (self.reduced.T @ z)

    def rotated(self, key: int, numbers: range) -> Floats:
        """The evidence, once the principal axes of the residuals point anywhere in their space."""
        rng = np.random.default_rng([key, numbers.start])
        normals = rng.standard_normal((len(numbers), len(self.reduced), len(self.lengths)))
        directions = self._beyond(normals)
        if len(self.reduced) - self.reduced.shape[1] < _TALL * len(self.lengths):
            return trace_ratio(self.weights, _orthonormal(directions) * self.lengths).evidence()
        inverse_root = np.linalg.inv(np.linalg.cholesky(directions.mT @ directions)).mT
        return trace_ratio(self.weights, directions @ (inverse_root * self.lengths)).evidence()


class _Rotated(Observed):
    def __init__(self, batch: Batch) -> None:
        self.problems = [_Problem(batch, r) for r in range(batch.problems)]
        super().__init__(batch, np.concatenate([p.observed.statistic for p in self.problems]))

    def rotate(self, options: Options) -> Outcome:
        batch, keys = self.batch, np.resize(options.keys, self.batch.problems).tolist()

        def simulate(numbers: range) -> Floats:
            pairs = zip(self.problems, keys, strict=True)
            return np.array([problem.rotated(key, numbers) for problem, key in pairs])

        evidence = np.concatenate([p.observed.evidence() for p in self.problems])
        columns = len(self.problems[0].lengths)
        step = min(1024, 2**19 // (columns * max(batch.rows, batch.groups * columns)))
        outcome = by_resampling(evidence, simulate, options, step)
        if outcome.null is not None:
            nulls = zip(self.problems, outcome.null, strict=True)
            outcome.null = np.array([_as_ratio(null, p.observed) for p, null in nulls])
        return replace(outcome, threshold=None)


def _as_ratio(evidence: Floats, observed: TraceRatio) -> Floats:
    """The statistic that would give this evidence on the data's own degrees of freedom."""
    z = -special.ndtri_exp(-np.clip(np.append(observed.evidence(), evidence), 1e-12, 400))
    distribution = ScaledF(1.0, observed.df1[0], observed.df2[0])
    return distribution.at_many_normal_scores(z[1:], exact_at=z[0], steps=500)


def observed_ratio(batch: Batch) -> TraceRatio:
    """The statistic of a batch's first problem, with its degrees of freedom."""
    return _Problem(batch, 0).observed


def _complete(result: TestResult, run: Run) -> TestResult:
    """R² is the share that the hypothesis explains of what the rest of the model leaves."""
    problem = _Problem(run.batch, 0)
    total = float((problem.lengths**2).sum())
    share = max(0.0, 1 - problem.residual / total) if total else np.nan
    design = run.samples.design
    if design.weights is None:
        result = replace(result, effect_size=share, effect_measure="R²")
    if run.samples.hypothesis.of_one_mean and design.plain:
        return result
    return adjusted_estimate(result, run.samples)


ROTATION = Method(
    "rotation",
    "the rotation test",
    None,
    ("rotation",),
    _Rotated,
    _complete,
    honours=tuple(Need),
    directed=False,
    inverts=False,
)
