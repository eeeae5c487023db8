"""PERMANOVA on Euclidean distance, and the check of equal dispersion that it needs beside it."""

from dataclasses import dataclass, fields, replace
from functools import partial
from typing import cast

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Ints, Seed, centred
from meanwise.base.notes.inference import UnequalDispersion
from meanwise.inference.batch import Batch
from meanwise.inference.means.gram import (
    GramStatistic,
    OfOrders,
    dealt,
    group_of_place,
    memberships,
    ratio,
    scaled,
    times,
)
from meanwise.inference.method import Method, Run
from meanwise.inference.options import check_options
from meanwise.inference.results import TestResult, announce, numbers, stated_p
from meanwise.inference.running import run_on_arrays

_COST_OF_DEALING = 10
"""Dealing a number to its group takes as long as so many steps of a matrix product."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PermanovaResult(TestResult):
    """A `TestResult` whose statistic is the pseudo-F, with `r2` and the test of `dispersion`."""

    r2: float
    dispersion: TestResult | None


def _f_ratio(between: Floats, total: Floats | float, n: Floats, floor: float) -> Floats:
    return ratio(between, total - between, floor) * (n.sum() - len(n)) / (len(n) - 1)


def _toward_own_mean(batch: Batch, rows: Floats) -> OfOrders:
    """In each place of an order, the inner product of its row with its group's mean."""
    (n, d), k, groups = rows.shape, batch.groups, group_of_place(batch)

    def from_rows(orders: Ints) -> Floats:
        blocks = dealt(batch, rows, orders)
        products = [own @ (np.ones((1, own.shape[1])) @ own).mT for own in blocks]
        return np.concatenate(products, axis=1)[..., 0] / batch.n[groups]

    if _COST_OF_DEALING * d < k * n:
        return OfOrders(from_rows, max(n, max(batch.sizes) * d))
    gram = rows @ rows.T

    def from_gram(orders: Ints) -> Floats:
        sums = times(memberships(batch, orders), gram)
        return sums[np.arange(len(orders))[:, None], groups, orders] / batch.n[groups]

    return OfOrders(from_gram, k * n)


def _prepare(batch: Batch, values: Floats) -> OfOrders:
    rows = scaled(centred(values))
    toward, total = _toward_own_mean(batch, rows), np.einsum("id,id->", rows, rows)

    def statistic(orders: Ints) -> Floats:
        return _f_ratio(toward.function(orders).sum(axis=1), total, batch.n, 1e-13 * total)

    return OfOrders(statistic, toward.room)


def _prepare_dispersion(batch: Batch, values: Floats) -> OfOrders:
    """The F of the rows' distances to their group's mean, as residuals are permuted."""
    n, starts, groups = batch.n, batch.edges[:-1], group_of_place(batch)
    # A row is nearer to a small group's mean than to its population's; both factors undo that.
    stretch = np.sqrt(n / (n - 1))
    residuals = np.concatenate([centred(group) for group in batch.split(values)])
    rows = scaled(residuals * stretch[groups, None])
    toward, lengths = _toward_own_mean(batch, rows), np.einsum("id,id->i", rows, rows)

    def statistic(orders: Ints) -> Floats:
        products = toward.function(orders)
        own = np.add.reduceat(products, starts, axis=1) / n  # Each mean's squared length.
        distances = np.sqrt(np.maximum(lengths[orders] - 2 * products + own[:, groups], 0))
        # The observed arrangement, whose means are zero, has been stretched once already.
        distances *= np.where(own > 1e-13 * lengths.sum(), stretch, 1.0)[:, groups]
        sums = np.add.reduceat(distances, starts, axis=1)
        middle = sums.sum(axis=1) ** 2 / n.sum()
        total = (distances**2).sum(axis=1) - middle
        return _f_ratio(sums**2 @ (1 / n) - middle, total, n, 1e-12 * lengths.sum())

    return OfOrders(statistic, toward.room)


def _complete(result: TestResult, run: Run) -> TestResult:
    batch, dispersion = run.batch, None
    odds = result.statistic * (batch.groups - 1) / (batch.rows - batch.groups)
    r2 = 1 - 1 / (1 + odds)
    if min(batch.sizes) > 2 and result.status == "ok":
        observed = GramStatistic(batch, _prepare_dispersion)
        outcome = observed.settle(observed.permute(run.options))
        dispersion = replace(
            result,
            name="dispersion",
            title="the test of equal dispersion",
            hypothesis="Rows lie equally far from their group's mean in every group.",
            estimate=None,
            **numbers(outcome),
        )
    test = {field.name: getattr(result, field.name) for field in fields(result)}
    test |= {"effect_size": r2, "effect_measure": "R²"}
    if dispersion is not None and dispersion.pvalue <= run.options.alpha:
        test["notes"] = (UnequalDispersion(stated_p(dispersion)),)
    return PermanovaResult(**test, r2=r2, dispersion=dispersion)


PERMANOVA = Method(
    "permanova",
    "PERMANOVA",
    "Anderson (2001)",
    ("permutation",),
    partial(GramStatistic, prepare=_prepare),
    _complete,
    hypothesis="The groups have the same mean. The test assumes that they have equal spread.",
    directed=False,
    inverts=False,
    pools=True,
)


def permanova(
    *groups: ArrayLike,
    calibration: str = "permutation",
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> PermanovaResult:
    """Test that groups of equal spread have the same mean, by distances (Anderson, 2001).

    The distance is Euclidean: on clr or ilr coordinates, that is Aitchison's. Unequal spread
    with unequal sizes makes the test too liberal or too strict, so the result carries a test of
    equal `dispersion` (Anderson, 2006), judged at `alpha`. Other options are as in `james_test`.

    Returns
    -------
    PermanovaResult

    References
    ----------
    Anderson, M. J. (2001). Austral Ecology 26, 32–46.

    Anderson, M. J. (2006). Biometrics 62, 245–253.

    Examples
    --------
    >>> x, y = np.random.default_rng(0).normal(size=(2, 8, 300))
    >>> round(permanova(x, y + 0.5, n_resamples=999, rng=1).r2, 2)
    0.14
    """
    options = check_options(n_resamples, rng, n_jobs, alpha=alpha)
    result = run_on_arrays(PERMANOVA, calibration, groups, options, nan_policy)
    return announce(cast(PermanovaResult, result))
