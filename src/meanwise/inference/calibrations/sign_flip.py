"""The sign-flip calibration of the Wald statistic. It is our own: see docs/methods.md."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.limits import check_limit
from meanwise.base.seeds import derive
from meanwise.design.design import Design, Need
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations.bootstrap import with_chance_of_separation
from meanwise.inference.calibrations.calibration import Calibration
from meanwise.inference.calibrations.f import wishart_f
from meanwise.inference.calibrations.permutation import permutation_floor
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import Simulate, by_resampling, permutation_scheme, takes_long
from meanwise.inference.sandwich import Sandwich
from meanwise.kernels import flipping, two_groups
from meanwise.kernels.lanes import WIDTH
from meanwise.kernels.sandwich import Model
from meanwise.kernels.score import Shape

_ALWAYS_ROTATED = 6  # Units in a cell.
_LEAST_PERMUTED = 8  # Units in all.
_PERMUTATION_WEIGHT = 0.8
"""Where the groups share one distribution, the size is at most alpha over this."""
_TIES = 1e-7  # In U, which a singular covariance leaves less precise than T.


class SignFlip(Calibration):
    """p = max(p₁, 0.8 p₂), where p₁ is by random signs of the residuals and p₂ by permutation."""

    name = "sign-flip"
    description = "{n:,} random sign changes of the residuals under the null hypothesis"
    honours = tuple(Need)
    resamples = True
    directed = joint = published = False
    leans_on_normality_below = _ALWAYS_ROTATED + 1

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        batch = observed.batch
        fit = Sandwich(batch)
        model = kernel_model(batch, fit)
        scores = flipping.observe(fit.z, model)
        u = np.where(np.isinf(observed.values), np.inf, scores.u - _TIES)
        residuals, rotated = fit.null_residuals(), _rotated(batch.design.sizes, options)
        keys, quick = np.resize(options.keys, batch.problems), None
        if not rotated.any() and _repays_own_route(batch, options):
            quick = two_groups.diagonalised(residuals[0], model.edges, model.shape)

        def among(own: Ints | slice) -> Simulate:
            if quick is not None:
                return partial(two_groups.flipped, quick, keys[0])
            return partial(flipping.flipped, residuals[own], model.of(own), rotated, keys[own])

        outcome = _count(u, among, batch, options)
        if not rotated.any():  # The signs that the data have, or all their opposites.
            outcome.floor = 0.5 ** (sum(batch.design.sizes) - 1)
        if _can_permute(batch, options):
            outcome = _guarded(outcome, _permute(u, fit, model, batch, options), batch)
        if outcome.null is not None:
            q = batch.hypothesis.rank * batch.dimension
            by_problem = zip(outcome.null, scores.u, scores.statistic, scores.nu, strict=True)
            outcome.null = np.array([_on_scale_of_t(*own, q) for own in by_problem])
        separated = with_chance_of_separation(replace(outcome, threshold=None), observed)
        return replace(separated, floor=max(outcome.floor, separated.floor))


def flip_two_groups(residuals: Floats, sizes: tuple[int, int], options: Options) -> Outcome | None:
    """The same for one of several pairs, from its rows less their common mean.

    None if a group must be rotated, or the rows have next to no spread in some direction.
    """
    (n, d), edges = residuals.shape, np.array([0, sizes[0], sum(sizes)])
    if _rotated(sizes, options).any():
        return None
    if (problem := two_groups.diagonalised(residuals, edges, _shape_terms(min(sizes), d))) is None:
        return None
    u, statistic, nu = two_groups.observe(problem)
    simulate = partial(two_groups.flipped, problem, options.keys[0])
    step = _step(1, n * d, options)
    outcome = by_resampling(np.array([u - _TIES]), simulate, options, step, any_pieces=True)
    if outcome.null is not None:
        outcome.null = _on_scale_of_t(outcome.null[0], u, statistic, nu, d)[None]
    return replace(outcome, floor=0.5 ** (n - 1), threshold=None)


def groups_alone(design: Design, hypothesis: Hypothesis) -> bool:
    """Whether it says only that all the cells have one mean, with no covariates or weights."""
    return not design.needs(hypothesis) and hypothesis.rank == len(design.sizes) - 1


def rows_for_shape(dimension: int) -> int:
    """With fewer in a cell, a sample often misses its population's tails."""
    return max(15, 3 * dimension)


def _shape_terms(n: int, d: int, rank: int = 1, of_one_mean: bool = False) -> Shape:
    """For a smallest cell of n units. They are tuned, not derived."""
    # One mean has no other group whose skew would cancel its own.
    w = min((0.8 if of_one_mean else 0.4) * (n - 2), 1.5 + 25 / n)
    small = n < rows_for_shape(d)
    kappa = 3.2 if small else 1.6
    return Shape(w, w * kappa / math.sqrt(rank * d), small)


def kernel_model(batch: Batch, fit: Sandwich) -> Model:
    """The design as the kernel takes it."""
    design, hypothesis, weights = batch.design, batch.hypothesis, fit.weights
    contrasts, squares = weights.contrasts, weights.squares.reshape(len(weights.squares), -1, 1)
    by_group = groups_alone(design, hypothesis) and hypothesis.rank > 1
    if by_group:
        contrasts, squares = weights.basis**2, 1 / weights.counts[..., None]
    else:
        squares = squares.reshape(len(squares), -1, hypothesis.rank)
        what = "For sign flips, the number of contrasts times the dimension"
        check_limit("DIMENSIONS", hypothesis.rank * batch.dimension, what, "Use 'f'.")
    counts = np.stack([weights.counts, weights.freedom], axis=2)
    arrays = weights.basis, weights.corrections, contrasts, squares, counts
    basis, corrections, contrasts, squares, counts = map(np.ascontiguousarray, arrays)
    weighted = design.weights is not None
    fewest = min(design.sizes[j] for j in hypothesis.involved)
    shape = _shape_terms(fewest, batch.dimension, hypothesis.rank, hypothesis.of_one_mean)
    return Model(
        weights.edges, basis, corrections, contrasts, squares, counts, shape, by_group, weighted
    )


def _rotated(sizes: tuple[int, ...], options: Options) -> Flags:
    """The cells whose signs all agree too often for a p-value well under the level."""
    n, level = np.array(sizes), options.alpha / options.n_tests
    return (n <= _ALWAYS_ROTATED) | (0.5 ** (n - 1) > level / 2)


def _repays_own_route(batch: Batch, options: Options) -> bool:
    """For one test of two groups alone, if it saves more than compiling it costs."""
    two_alone = groups_alone(batch.design, batch.hypothesis) and batch.hypothesis.rank == 1
    return (
        two_alone
        and batch.problems == 1
        and takes_long(batch.rows, batch.dimension, options.n_tests)
    )


def _count(
    u: Floats,
    among: Callable[[Ints | slice], Simulate],
    batch: Batch,
    options: Options,
    total: int = 0,
) -> Outcome:
    step = _step(batch.problems, batch.rows * batch.dimension**2, options, total)
    return by_resampling(u, among(slice(None)), options, step, total, among=among, any_pieces=True)


def _step(problems: int, work: int, options: Options, total: int = 0) -> int:
    """The resamples in one piece, if each problem's takes about so many multiplications."""
    share = math.ceil((total or options.n_resamples) / options.n_jobs)
    step = min(share, 2**16, 2**22 // problems + 1, 2**30 // (problems * work) + 1)
    return math.ceil(step / WIDTH) * WIDTH


def _can_permute(batch: Batch, options: Options) -> bool:
    design = batch.design
    one_factor = groups_alone(design, batch.hypothesis) and len(design.factors) == 1
    if options.n_tests > 1 or not one_factor or batch.rows < _LEAST_PERMUTED:
        return False
    return _PERMUTATION_WEIGHT * permutation_floor(batch.sizes) <= options.alpha


def _permute(u: Floats, fit: Sandwich, model: Model, batch: Batch, options: Options) -> Outcome:
    scheme = permutation_scheme(batch.edges, options.n_resamples)
    keys = np.resize(options.keys, batch.problems) ^ np.uint64(derive(0))  # Not those of the signs.

    def among(own: Ints | slice) -> Simulate:
        return partial(flipping.permuted, fit.z[own], model.of(own), scheme, keys[own])

    level = None if options.settled_above is None else options.settled_above / _PERMUTATION_WEIGHT
    options = replace(options, keep_null=False, settled_above=level)
    return _count(u, among, batch, options, scheme.total)


def _guarded(by_signs: Outcome, by_permutation: Outcome, batch: Batch) -> Outcome:
    """The larger p-value, with the floor and the Monte Carlo error that go with it."""
    p1, p2, n = by_signs.pvalue, by_permutation.pvalue, by_signs.n_resamples or 1
    errors = np.sqrt(
        np.minimum([p1, p2], n / (n + 1)) * np.maximum([1 - p1, 1 - p2], 1 / (n + 1)) / n
    )
    if by_permutation.exact:
        errors[1] = np.minimum(errors[0], errors[1])
    weighted = _PERMUTATION_WEIGHT * p2
    return replace(
        by_signs,
        pvalue=np.maximum(p1, weighted),
        error=np.where(weighted > p1, _PERMUTATION_WEIGHT * errors[1], errors[0]),
        floor=max(by_signs.floor, _PERMUTATION_WEIGHT * permutation_floor(batch.sizes)),
    )


def _on_scale_of_t(null: Floats, u: float, statistic: float, nu: float, q: int) -> Floats:
    """The T that would give each U, with the data's own ν, skew and kurtosis."""
    distribution = wishart_f(nu, q)
    tail = distribution.tail(np.array(statistic))
    z = -special.ndtri(tail) if 1e-300 < tail < 1 else u
    return distribution.at_many_normal_scores(null + (z - u), exact_at=z, steps=63)


SIGN_FLIP = SignFlip()
