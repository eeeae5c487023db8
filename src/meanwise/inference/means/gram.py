"""What the tests for wide data share: inner products of rows, and relabelling the rows."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.limits import check_limit
from meanwise.inference.batch import Batch
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import Simulate, by_resampling, permutation_scheme
from meanwise.kernels.draws import IDENTITY, Scheme, draw


def gram_matrix(values: Floats) -> Floats:
    """The rows' inner products, scaled so that their squares can neither overflow nor vanish."""
    advice = "With this many rows, James's test is the better choice."
    check_limit("GRAM_ROWS", len(values), "For this test, the number of rows", advice)
    scaled = values / (np.abs(values).max() or 1.0)
    return scaled @ scaled.T


def memberships(batch: Batch, scheme: Scheme, key: Any, numbers: range) -> Floats:
    """(resamples, groups, rows): 1 where a permutation puts the row in the group."""
    rows = draw(scheme, key, numbers, batch.edges)
    members = np.zeros((len(numbers), batch.groups, batch.rows))
    members[np.arange(len(numbers))[:, None], np.repeat(range(batch.groups), batch.sizes), rows] = 1
    return members


class GramStatistic(Observed):
    """`prepare` turns one problem's rows into its statistic, as a function of `memberships`."""

    def __init__(
        self, batch: Batch, prepare: Callable[[Batch, Floats], Callable[[Floats], Floats]]
    ) -> None:
        self.statistics = [prepare(batch, batch.values[:, r]) for r in range(batch.problems)]
        as_given = memberships(batch, Scheme(IDENTITY), np.uint64(0), range(1))
        super().__init__(batch, np.array([statistic(as_given)[0] for statistic in self.statistics]))

    def permute(self, options: Options) -> Outcome:
        batch, keys = self.batch, np.resize(options.keys, self.batch.problems)
        scheme = permutation_scheme(batch.edges, options.most_enumerated)

        def among(problems: Iterable[int]) -> Simulate:
            pairs = [(self.statistics[r], keys[r]) for r in problems]
            return lambda numbers: np.array(
                [of(memberships(batch, scheme, key, numbers)) for of, key in pairs]
            )

        step = min(1024, 2**20 // (batch.rows * batch.groups))
        simulate = among(range(batch.problems))
        return by_resampling(self.values, simulate, options, step, scheme.total, among=among)


def times(members: Floats, matrix: Floats) -> Floats:
    """``members @ matrix`` as one product, which is much faster than a stack of them."""
    return (members.reshape(-1, len(matrix)) @ matrix).reshape(*members.shape[:-1], -1)


def ratio(top: Floats, bottom: Floats, floor: float) -> Floats:
    """top / bottom, where a bottom under the floor gives infinity, or 0 with nothing on top."""
    flat = np.where(top > floor, np.inf, 0.0)
    return np.where(bottom > floor, top / np.maximum(bottom, max(floor, 1e-300)), flat)
