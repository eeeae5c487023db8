"""What a careful user would write without meanwise."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize


def numpy_james(x: NDArray, y: NDArray, n_resamples: int, rng: np.random.Generator) -> NDArray:
    """Bootstrap James in batched NumPy: every resample gathered at once, matmul, and solve."""
    gap, spread = 0.0, 0.0
    for sign, group in (1, x), (-1, y):
        n = len(group)
        rows = (group - group.mean(axis=0))[rng.integers(n, size=(n_resamples, n))]
        mean = rows.mean(axis=1, keepdims=True)
        rows -= mean
        gap, spread = gap + sign * mean, spread + rows.mT @ rows / (n * (n - 1))
    return (gap @ np.linalg.solve(spread, gap.mT)).ravel()


def nested_el(x: NDArray, y: NDArray) -> float:
    """The papers' way: a search for each group's multiplier inside a search for the mean."""

    def one_sample(z: NDArray) -> float:
        def dual(slope: NDArray) -> tuple[float, NDArray]:
            # Below 1 / n, Owen's quadratic stands in for the logarithm.
            u = 1 + z @ slope
            edge = np.maximum(u, 1 / len(z))
            rest = u / edge - 1
            return -(np.log(edge) + rest - rest**2 / 2).sum(), -z.T @ ((1 - rest) / edge)

        return -2 * optimize.minimize(dual, np.zeros(z.shape[1]), jac=True).fun

    start = np.vstack([x, y]).mean(axis=0)
    return optimize.minimize(lambda mean: one_sample(x - mean) + one_sample(y - mean), start).fun
