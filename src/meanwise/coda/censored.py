"""Log-ratio EM: values under a limit, from a normal model of the log-ratios.

After Palarea-Albaladejo and Martín-Fernández (2008). The model is held as the precision matrix of
the centred log-ratios, so no part serves as a reference and no column need be complete.
"""

import numpy as np
from scipy import special

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import InputError
from meanwise.coda.patterns import distinct_rows

_MAX_STEPS = 2000
_TOLERANCE = 1e-9


def truncated_mean(mean: Floats, sd: Floats, ceiling: Floats) -> Floats:
    """The mean of a normal variable, given that it lies under a ceiling."""
    z = (ceiling - mean) / sd
    mills = np.sqrt(2 / np.pi) / special.erfcx(-z / np.sqrt(2))
    return np.clip(mean - sd * mills, ceiling - 100, ceiling - 1e-9)


def _precision(covariance: Floats) -> Floats:
    """The pseudo-inverse of a clr covariance, whose only null direction must be the constant."""
    n_parts = len(covariance)
    centring = np.eye(n_parts) - 1 / n_parts
    spreads, axes = np.linalg.eigh(centring @ covariance @ centring)
    if spreads[1] <= 1e-12 * spreads[-1]:
        raise InputError("some log-ratio of the parts does not vary")
    return axes[:, 1:] / spreads[1:] @ axes[:, 1:].T


def expectation_maximisation(logs: Floats, hidden: Flags, ceilings: Floats) -> Floats:
    """The logs, with each hidden one, given as a first guess, replaced by its expectation."""
    logs, (n, n_parts) = logs.copy(), logs.shape
    # Rows that hide equally many parts are solved together, and each pattern is inverted once.
    sets = []
    for size in np.unique(hidden.sum(axis=1)[hidden.any(axis=1)]):
        rows = np.flatnonzero(hidden.sum(axis=1) == size)
        parts = np.nonzero(hidden[rows])[1].reshape(-1, size)
        sets.append((rows[:, None], parts, *distinct_rows(hidden[rows])))
    unseen = np.zeros((n_parts, n_parts))
    for _ in range(_MAX_STEPS):
        before, mean = logs[hidden], logs.mean(axis=0)
        residuals = logs - mean
        precision = _precision((residuals.T @ residuals + unseen) / (n - 1))
        residuals[hidden] = 0.0
        pull = residuals @ precision
        unseen[:] = 0.0
        for rows, parts, first, which in sets:
            block = precision[parts[first, :, None], parts[first, None, :]]
            covariance = np.linalg.inv(block)[which]
            guess = mean[parts] - np.einsum("rab,rb->ra", covariance, pull[rows, parts])
            sd = np.sqrt(np.einsum("raa->ra", covariance))
            logs[rows, parts] = truncated_mean(guess, sd, ceilings[rows, parts])
            # The limit moves the mean, but the conditional covariance is carried whole. That errs
            # toward spread, and gives the values that users of zCompositions know.
            cells = (parts[:, :, None] * n_parts + parts[:, None, :]).ravel()
            unseen += np.bincount(cells, covariance.ravel(), unseen.size).reshape(unseen.shape)
        if np.abs(logs[hidden] - before).max() < _TOLERANCE:
            return logs
    raise InputError(f"it did not converge in {_MAX_STEPS:,} steps")
