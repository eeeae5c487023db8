"""Robust log-ratio EM: each hidden part by MM regression on the log-ratios seen beside it.

After Martín-Fernández, Hron, Templ, Filzmoser and Palarea-Albaladejo (2012). MM regression
(Yohai, 1987) takes its scale from an S-estimate with 50% breakdown, and its coefficients from a
bisquare fit with 95% efficiency.
"""

import numpy as np

from meanwise.base.arrays import Flags, Floats
from meanwise.base.errors import InputError
from meanwise.coda.censored import truncated_mean
from meanwise.coda.patterns import distinct_rows

_BREAKDOWN, _EFFICIENCY = 1.5476, 4.685
_STARTS = 100
_MOST_ROWS = 2000
_MAX_STEPS = 200


def _scale(residuals: Floats, n_terms: int, scale: Floats, steps: int) -> Floats:
    """Move toward the scale at which the mean bisquare loss is one half."""
    for _ in range(steps):
        inside = np.maximum(1 - (residuals / (_BREAKDOWN * scale)) ** 2, 0)
        loss = (1 - inside**3).sum(axis=-1, keepdims=True) / (residuals.shape[-1] - n_terms)
        scale = np.maximum(scale * np.sqrt(2 * loss), 1e-8)
    return scale


def _fit(x: Floats, y: Floats, weights: Floats) -> Floats:
    weighted = np.swapaxes(weights[..., None] * x, -1, -2)
    normal = weighted @ x + 1e-10 * np.eye(x.shape[1])
    return np.linalg.solve(normal, (weighted @ y)[..., None])[..., 0]


def _refit(x: Floats, y: Floats, coefficients: Floats, reach: Floats) -> Floats:
    return _fit(x, y, np.maximum(1 - ((y - coefficients @ x.T) / reach) ** 2, 0) ** 2)


class _Regression:
    """One part on the parts of one pattern. It keeps its fit, to refine it as the data move."""

    def __init__(self, logs: Floats, part: int, seen: Flags, starts: Floats) -> None:
        self.part, self.seen = part, np.flatnonzero(seen)
        x, y = self._design(logs)
        # Least squares, and fits to small subsets, of which some are free of outliers.
        subsets = starts < x.shape[1] + 1
        subsets[0] = True
        fits = _fit(x, y, subsets.astype(float))
        scale = np.median(np.abs(y - fits @ x.T), axis=1, keepdims=True) / 0.6745 + 1e-8
        for _ in range(5):
            fits = _refit(x, y, fits, _BREAKDOWN * scale)
            scale = _scale(y - fits @ x.T, x.shape[1], scale, 3)
        self.resistant = self.efficient = fits[scale.argmin()]
        self.scale = scale[scale.argmin()]

    def _design(self, logs: Floats) -> tuple[Floats, Floats]:
        x = logs[:, self.seen] - logs[:, self.seen[:1]]
        x[:, 0] = 1.0
        return x, logs[:, self.part] - logs[:, self.seen[0]]

    def refine(self, logs: Floats) -> None:
        x, y = self._design(logs)
        self.resistant = _refit(x, y, self.resistant, _BREAKDOWN * self.scale)
        self.scale = _scale(y - x @ self.resistant, x.shape[1], self.scale, 2)
        self.efficient = _refit(x, y, self.efficient, _EFFICIENCY * self.scale)

    def predict(self, logs: Floats) -> Floats:
        return self._design(logs)[0] @ self.efficient + logs[:, self.seen[0]]


def robust_expectation_maximisation(logs: Floats, hidden: Flags, ceilings: Floats) -> Floats:
    """The logs, with each hidden one, given as a first guess, replaced by its expectation."""
    origin = logs.mean(axis=0)
    logs, ceilings = logs - origin, ceilings - origin
    # Rows are taken in order of leverage, so that the fixed subsets, and so the result, do not
    # depend on the order of rows or parts, or on units.
    ratios = np.linalg.qr(logs[:, 1:] - logs[:, :1])[0]
    order = np.argsort((ratios**2).sum(axis=1), kind="stable")
    sample = order[np.linspace(0, len(order) - 1, min(len(order), _MOST_ROWS)).astype(int)]
    starts = np.random.default_rng(0).random((_STARTS, len(sample))).argsort(axis=1)
    first, which = distinct_rows(hidden)
    models = [
        (np.flatnonzero(which == pattern), _Regression(logs[sample], part, ~hidden[row], starts))
        for pattern, row in enumerate(first)
        for part in np.flatnonzero(hidden[row]).tolist()
    ]
    for _ in range(_MAX_STEPS):
        before, known = logs[hidden], logs[sample]
        for rows, model in models:
            model.refine(known)
            guess, ceiling = model.predict(logs[rows]), ceilings[rows, model.part]
            logs[rows, model.part] = truncated_mean(guess, model.scale, ceiling)
        change = np.abs(logs[hidden] - before).max()
        if change < 1e-6:
            break
    if change > 1e-2:
        raise InputError(f"it did not converge in {_MAX_STEPS} steps")
    return logs + origin
