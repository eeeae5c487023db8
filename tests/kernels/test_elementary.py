import numba
import numpy as np

from meanwise.kernels.elementary import exp, log, sin
from meanwise.kernels.grids import Grid
from meanwise.kernels.lanes import WIDTH


@numba.njit
def _apply(grid, rows):
    for i in range(rows):
        grid[i, 0], grid[i, 1] = exp(grid[i, 0]), log(grid[i, 1])
        grid[i, 2] = sin(grid[i, 2])


def test_exp_log_and_sin_are_near_machine_precision():
    rng, grid = np.random.default_rng(0), Grid(4000, 3)
    x = np.r_[rng.uniform(-600, 600, (2000, WIDTH)), rng.normal(size=(2000, WIDTH)) * 0.1]
    grid.array[:, 0], grid.array[:, 1] = x, np.exp(x)
    grid.array[:, 2] = angles = rng.uniform(-np.pi / 2, np.pi / 2, x.shape)
    _apply(grid, 4000)
    assert np.abs(grid.array[:, 2] / np.sin(angles) - 1).max() < 1e-15
    assert np.abs(grid.array[:, 0] / np.exp(x) - 1).max() < 1e-15
    assert np.abs(grid.array[:, 1] / np.log(np.exp(x)) - 1).max() < 1e-15
