"""Chen and Qin's test: equal means where there are more variables than rows."""

from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Ints, Seed, centred
from meanwise.inference.batch import Batch
from meanwise.inference.means.gram import (
    GramStatistic,
    OfOrders,
    dealt,
    gram_matrix,
    memberships,
    ratio,
    scaled,
    times,
)
from meanwise.inference.method import Method, Run
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome, check_options
from meanwise.inference.resampling import by_resampling
from meanwise.inference.results import TestResult, announce
from meanwise.inference.running import run_on_arrays
from meanwise.kernels.draws import BOOTSTRAP, Scheme, draw

_COST_OF_MOMENTS = 2
"""A step of many small matrix products takes as long as so many of one large one."""


def _blocks_of_gram(batch: Batch, rows: Floats) -> OfOrders:
    """Sums over each block of the Gram matrix, less its diagonal, as (3, resamples, k, k).

    They are of its entries, of their squares, and of the squares of its columns' sums.
    """
    gram = rows @ rows.T
    np.fill_diagonal(gram, 0.0)
    squares = gram**2

    def blocks(orders: Ints) -> Floats:
        members = memberships(batch, orders)
        sums = times(members, gram)
        return np.array([own @ members.mT for own in (sums, times(members, squares), sums**2)])

    return OfOrders(blocks, batch.groups * batch.rows)


def _blocks_of_moments(batch: Batch, rows: Floats) -> OfOrders:
    """The same, from each group's sum and its sum of x x': far quicker for many groups."""
    k, d = batch.groups, rows.shape[1]

    def blocks(orders: Ints) -> Floats:
        sums, moments = np.empty((len(orders), k, d)), np.empty((len(orders), k, d * d))
        within = np.empty((3, len(orders), k))
        for j, own in enumerate(dealt(batch, rows, orders)):
            sums[:, j] = np.ones(own.shape[1]) @ own
            moments[:, j] = (own.mT @ own).reshape(len(orders), -1)
            # Subtracting the diagonal instead would lose digits to an outlying row.
            gram = own @ own.mT * (1 - np.eye(own.shape[1]))
            others, squares = gram @ np.ones(own.shape[1]), np.einsum("bhi,bhi->b", gram, gram)
            within[:, :, j] = others.sum(axis=1), squares, (others**2).sum(axis=1)
        outer = np.einsum("bja,bjc->bjac", sums, sums).reshape(moments.shape)
        between = np.array([sums @ sums.mT, moments @ moments.mT, outer @ moments.mT])
        between[:, :, range(k), range(k)] = within
        return between

    return OfOrders(blocks, max(k * d * d, k * k, max(batch.sizes) ** 2))


def _prepare(batch: Batch, values: Floats) -> OfOrders:
    n, rows = batch.n, scaled(centred(values))
    (total, d), k, pairs = rows.shape, len(n), np.triu_indices(len(n), 1)
    floor = 1e-7 * np.einsum("id,id->", rows, rows) / total / n.max()
    # The multiplications for one order: the moments, their products, and each group's own block.
    steps_by_moments = d * d * total + 2 * (d * k) ** 2 + (d + 10) * (n @ n)
    steps_by_gram = k * total * total
    by_moments = _COST_OF_MOMENTS * steps_by_moments < steps_by_gram
    blocks = (_blocks_of_moments if by_moments else _blocks_of_gram)(batch, rows)

    def statistic(orders: Ints) -> Floats:
        s, q, r = blocks.function(orders)
        own_s, own_q, own_r = (np.einsum("bjj->bj", block) for block in (s, q, r))
        sizes = np.outer(n, n)
        # Unbiased estimates of tr(Σj Σj) and tr(Σj Σl).
        own = (own_q - 2 * own_r / (n - 2) + own_s**2 / ((n - 1) * (n - 2))) / (n * (n - 3))
        cross = (q - r / n[:, None] - r.mT / n + s**2 / sizes) / np.outer(n - 1, n - 1)
        distance = (k - 1) * own_s @ (1 / (n * (n - 1))) - 2 * (s / sizes)[:, *pairs].sum(axis=1)
        variance = 2 * (k - 1) ** 2 * own @ (1 / (n * (n - 1)))
        variance += 4 * (cross / sizes)[:, *pairs].sum(axis=1)
        return ratio(distance, np.sqrt(np.maximum(variance, 0)), floor)

    return OfOrders(statistic, blocks.room)


class OneSampleChenQin(Observed):
    """The sum of the inner products of different rows, over its standard deviation."""

    def __init__(self, batch: Batch) -> None:
        rows, (mean,) = batch.by_group
        n = len(rows)
        grams = np.array([gram_matrix(rows[:, r] - mean[r]) for r in range(batch.problems)])
        grams[:, range(n), range(n)] = 0.0
        grams /= np.maximum(np.sqrt(2 * (grams**2).sum(axis=(1, 2), keepdims=True)), 1e-300)
        super().__init__(batch, grams.sum(axis=(1, 2)))
        self.grams = grams

    def permute(self, options: Options) -> Outcome:
        """Change the rows' signs at random, or in every way if those are few enough."""
        (n,) = self.batch.design.sizes
        total = 2**n if n < 60 and 2**n <= options.most_enumerated else 0

        def flips(key: int, numbers: range) -> Floats:
            if total:
                return np.asarray(numbers)[:, None] >> np.arange(n) & 1
            return draw(Scheme(BOOTSTRAP), key, numbers, np.array([0, 2 * n]))[:, :n] % 2

        def simulate(numbers: range) -> Floats:
            signs = 1.0 - 2.0 * np.array([flips(key, numbers) for key in options.keys])
            return (signs @ self.grams * signs).sum(axis=2)

        step = 2**20 // (n * self.batch.problems)
        return by_resampling(self.values, simulate, options, step, total)


def _complete(result: TestResult, run: Run) -> TestResult:
    samples = run.samples
    hypothesis = samples.hypothesis
    values = (
        samples.values - hypothesis.value if hypothesis.of_one_mean else centred(samples.values)
    )
    values /= np.abs(values).max() or 1.0
    between = sum(len(g) * (g.mean(axis=0) ** 2).sum() for g in samples.design.split(values))
    share = between / (values**2).sum() if values.any() else np.nan
    return replace(result, effect_size=float(share), effect_measure="R²")


CHEN_QIN = Method(
    "chen-qin",
    "Chen and Qin's test",
    "Chen and Qin (2010)",
    ("permutation",),
    partial(GramStatistic, prepare=_prepare),
    _complete,
    directed=False,
    inverts=False,
    least_rows=4,
)


def chen_qin_test(
    *groups: ArrayLike,
    calibration: str = "permutation",
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> TestResult:
    """Test that groups have the same mean vector, with no inverse covariance and unequal spread.

    The statistic is an unbiased estimate of the squared distance between the means, summed over
    pairs of groups, over its estimated standard deviation (Chen and Qin, 2010). Because it is
    studentised, permutation calibrates it even where the spreads differ. It depends on the
    variables' units, and needs four rows in each group. The options are as in `james_test`.

    Returns
    -------
    TestResult

    References
    ----------
    Chen, S. X. and Qin, Y.-L. (2010). Annals of Statistics 38, 808–835.

    Examples
    --------
    >>> x, y = np.random.default_rng(0).normal(size=(2, 8, 300))
    >>> chen_qin_test(x, y + 0.5, n_resamples=999, rng=1).pvalue < 0.01
    True
    """
    options = check_options(n_resamples, rng, n_jobs)
    return announce(run_on_arrays(CHEN_QIN, calibration, groups, options, nan_policy))
