"""What the tests for wide data share: inner products of rows, and relabelling the rows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.limits import check_limit
from meanwise.inference.batch import Batch
from meanwise.inference.options import SEPARATED, Options, Outcome
from meanwise.inference.resampling import by_resampling, permutation_scheme, settle
from meanwise.kernels.draws import IDENTITY, Scheme, draw


def gram_matrix(values: Floats) -> Floats:
    """The rows' inner products, scaled so that their squares can neither overflow nor vanish."""
    advice = "With this many rows, James's test is the better choice."
    check_limit("GRAM_ROWS", len(values), "For this test, the number of rows", advice)
    scaled = values / (np.abs(values).max() or 1.0)
    return scaled @ scaled.T


def memberships(batch: Batch, scheme: Scheme, key: int, numbers: range) -> Floats:
    """(resamples, groups, rows): 1 where a permutation puts the row in the group."""
    rows = draw(scheme, key, numbers, batch.edges)
    members = np.zeros((len(numbers), batch.groups, batch.rows))
    members[np.arange(len(numbers))[:, None], np.repeat(range(batch.groups), batch.sizes), rows] = 1
    return members


def by_permutation(
    batch: Batch, prepare: Callable[[Floats], Callable[[Floats], Floats]], options: Options
) -> Outcome:
    """Test each problem. `prepare` turns its rows into a function of `memberships`."""
    statistics = [prepare(batch.values[:, r]) for r in range(batch.problems)]
    keys = np.resize(options.keys, batch.problems)
    scheme = permutation_scheme(batch.edges, options.n_resamples)

    def simulate(numbers: range, scheme: Scheme = scheme) -> Floats:
        pairs = zip(statistics, keys, strict=True)
        return np.array([found(memberships(batch, scheme, key, numbers)) for found, key in pairs])

    observed = simulate(range(1), Scheme(IDENTITY))[:, 0]
    step = min(1024, 2**20 // (batch.rows * batch.groups))
    outcome = by_resampling(observed, simulate, options, step, scheme.total)
    return settle(outcome, batch, observed, replace(options, calibration="permutation"), SEPARATED)


def times(members: Floats, matrix: Floats) -> Floats:
    """``members @ matrix`` as one product, which is much faster than a stack of them."""
    return (members.reshape(-1, len(matrix)) @ matrix).reshape(*members.shape[:-1], -1)


def ratio(top: Floats, bottom: Floats, floor: float) -> Floats:
    """top / bottom, where a bottom under the floor gives infinity, or 0 with nothing on top."""
    flat = np.where(top > floor, np.inf, 0.0)
    return np.where(bottom > floor, top / np.maximum(bottom, max(floor, 1e-300)), flat)
