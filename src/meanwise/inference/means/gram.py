"""What the tests for wide data share: inner products of rows, and relabelling the rows."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.limits import check_limit
from meanwise.inference.batch import Batch
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import Simulate, by_resampling, permutation_scheme
from meanwise.kernels.draws import draw


class OfOrders(NamedTuple):
    """A function of (resamples, rows): orders in which the rows are dealt to the groups."""

    function: Callable[[Ints], Floats]
    room: int  # The floats in the largest array that it needs for one order.


def scaled(values: Floats) -> Floats:
    """The rows, so that the squares of their inner products can neither overflow nor vanish.

    More rows than the limit of these tests are refused, whichever route they would take.
    """
    advice = "With this many rows, James's test is the better choice."
    check_limit("GRAM_ROWS", len(values), "For this test, the number of rows", advice)
    return values / (np.abs(values).max() or 1.0)


def gram_matrix(values: Floats) -> Floats:
    """The inner products of those rows."""
    rows = scaled(values)
    return rows @ rows.T


def group_of_place(batch: Batch) -> Ints:
    """For each place in an order, the group that it is dealt to."""
    return np.repeat(range(batch.groups), batch.sizes)


def memberships(batch: Batch, orders: Ints) -> Floats:
    """(resamples, groups, rows): 1 where an order puts the row in the group."""
    members = np.zeros((len(orders), batch.groups, batch.rows))
    members[np.arange(len(orders))[:, None], group_of_place(batch), orders] = 1
    return members


def dealt(batch: Batch, rows: Floats, orders: Ints) -> Iterable[Floats]:
    """Each group's rows in turn, as (resamples, its rows, columns)."""
    return (rows.take(own, axis=0) for own in np.split(orders, batch.edges[1:-1], axis=1))


class GramStatistic(Observed):
    """`prepare` turns one problem's rows into its statistic."""

    def __init__(self, batch: Batch, prepare: Callable[[Batch, Floats], OfOrders]) -> None:
        self.statistics = [prepare(batch, batch.values[:, r]) for r in range(batch.problems)]
        as_given = np.arange(batch.rows)[None]
        super().__init__(batch, np.array([own.function(as_given)[0] for own in self.statistics]))

    def permute(self, options: Options) -> Outcome:
        batch, keys = self.batch, np.resize(options.keys, self.batch.problems)
        scheme = permutation_scheme(batch.edges, options.most_enumerated)

        def among(problems: Iterable[int]) -> Simulate:
            pairs = [(self.statistics[r].function, keys[r]) for r in problems]
            return lambda numbers: np.array(
                [of(draw(scheme, key, numbers, batch.edges)) for of, key in pairs]
            )

        step = min(1024, 2**20 // self.statistics[0].room)
        simulate = among(range(batch.problems))
        return by_resampling(self.values, simulate, options, step, scheme.total, among=among)


def times(members: Floats, matrix: Floats) -> Floats:
    """``members @ matrix`` as one product, which is much faster than a stack of them."""
    return (members.reshape(-1, len(matrix)) @ matrix).reshape(*members.shape[:-1], -1)


def ratio(top: Floats, bottom: Floats, floor: float) -> Floats:
    """top / bottom, where a bottom under the floor gives infinity, or 0 with nothing on top."""
    flat = np.where(top > floor, np.inf, 0.0)
    return np.where(bottom > floor, top / np.maximum(bottom, max(floor, 1e-300)), flat)
