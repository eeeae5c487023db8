"""Slow, plain versions of the kernels' statistics, each by another route than the kernel's."""

import numpy as np
from scipy import linalg, optimize, special, stats


def james(*groups):
    weights = [len(x) * np.linalg.inv(np.atleast_2d(np.cov(x.T))) for x in groups]
    means = [x.mean(axis=0) for x in groups]
    common = np.linalg.solve(sum(weights), sum(w @ m for w, m in zip(weights, means, strict=True)))
    return sum((m - common) @ w @ (m - common) for w, m in zip(weights, means, strict=True))


def hotelling(x, y):
    n, m = len(x), len(y)
    pooled = np.atleast_2d((n - 1) * np.cov(x.T) + (m - 1) * np.cov(y.T)) / (n + m - 2)
    gap = x.mean(axis=0) - y.mean(axis=0)
    return n * m / (n + m) * gap @ np.linalg.solve(pooled, gap)


def _constraints(groups):
    """A p = b says that each group's weights sum to one and give the first group's mean."""
    k = len(groups)
    sums = linalg.block_diag(*[np.ones(len(x)) for x in groups])
    gaps = [
        np.hstack([x.T * ((i == 0) - (i == j)) for i, x in enumerate(groups)]) for j in range(1, k)
    ]
    matrix = np.vstack([sums, *gaps])
    return matrix, np.r_[np.ones(k), np.zeros(len(matrix) - k)]


def interior_weights(*groups):
    """Positive weights that equalise the means, by linear programming; None if there are none."""
    a, b = _constraints(groups)
    n = a.shape[1]
    # Each weight is a common floor plus a non-negative rest. Raise the floor.
    found = optimize.linprog(np.r_[np.zeros(n), -1], A_eq=np.c_[a, a.sum(axis=1)], b_eq=b)
    return found.x[:n] + found.x[n] if found.success and found.x[n] > 1e-9 else None


def _primal(groups, gradient, curvature):
    """Minimise a sum of convex functions of the weights under the constraints, from inside."""
    p = interior_weights(*groups)
    if p is None:
        return np.inf
    a, n = _constraints(groups)[0], np.repeat(*[[len(x) for x in groups]] * 2)
    for _ in range(3000):
        scale = 1 / np.sqrt(curvature(p, n))
        free = linalg.null_space(a * scale)
        step = -scale * (free @ (free.T @ (scale * gradient(p, n))))
        largest = np.abs(step / p).max()
        p = p + step / max(1, 2 * largest)
        if largest < 1e-9:
            break
    return -2 * np.log(n * p).sum()


def el(*groups):
    """The weights maximise their product."""
    return _primal(groups, lambda p, n: -1 / p, lambda p, n: 1 / p**2)


def eel(*groups):
    """The tilts, with the sum of n λ equal to zero, make the tilted means agree."""
    if interior_weights(*groups) is None:
        return np.inf
    k, d = len(groups), groups[0].shape[1]

    def logs(free):
        tilts = [*free.reshape(k - 1, d), -free.reshape(k - 1, d).sum(axis=0)]
        return [x @ tilt / len(x) for x, tilt in zip(groups, tilts, strict=True)]

    def value(free):
        return sum(len(z) * special.logsumexp(z) for z in logs(free))

    def gaps(free):
        means = [special.softmax(z) @ x for z, x in zip(logs(free), groups, strict=True)]
        return np.ravel(np.array(means[:-1]) - means[-1])

    start = optimize.minimize(value, np.zeros((k - 1) * d), jac=gaps, options={"gtol": 1e-10}).x
    free = optimize.root(gaps, start, tol=1e-14).x
    return -2 * sum((np.log(len(z)) + special.log_softmax(z)).sum() for z in logs(free))


def chen_qin(*groups):
    """From the definitions of the U-statistics, with every tuple of distinct rows."""
    from itertools import combinations, permutations

    def within(x):
        n, gram = len(x), x @ x.T
        square = np.mean(
            [((x[a] - x[b]) @ (x[c] - x[e])) ** 2 / 4 for a, b, c, e in permutations(range(n), 4)]
        )
        return (gram.sum() - gram.trace()) / (n * (n - 1)), 2 * square / (n * (n - 1))

    k, own = len(groups), np.sum([within(x) for x in groups], axis=0)
    pairs = list(combinations(groups, 2))
    distance = (k - 1) * own[0] - 2 * sum(x.mean(axis=0) @ y.mean(axis=0) for x, y in pairs)
    cross = sum(4 * np.trace(np.cov(x.T) @ np.cov(y.T)) / (len(x) * len(y)) for x, y in pairs)
    return distance / np.sqrt((k - 1) ** 2 * own[1] + cross)


def normal_score(t, nu, q):
    """The saddlepoint approximation to the normal score of the F approximation's tail."""
    a, b = q / 2, (nu - q + 1) / 2
    x0, x = a / (a + b), t / (nu + t)
    r = np.sign(x - x0) * np.sqrt(2 * (a * np.log(x0 / x) + b * np.log((1 - x0) / (1 - x))))
    if abs(r) < 0.1:
        return r + (b - a) / (3 * np.sqrt(a * b * (a + b)))
    return r + np.log((x - x0) * np.sqrt((a + b) / (x0 * (1 - x0))) / r) / r


def sandwich(z, x, on_x, sizes, weights=None):
    """T, ν, U and the residuals under the hypothesis, with every matrix written out."""
    if weights is not None:
        z, x = z * np.sqrt(weights)[:, None], x * np.sqrt(weights)[:, None]
    hat, a = x @ np.linalg.pinv(x), (on_x @ np.linalg.pinv(x)).T
    room = 1 - np.diag(hat)
    e = (z - hat @ z) / np.sqrt(room)[:, None]
    theta, g = (a.T @ z).ravel(), np.array([np.kron(*unit) for unit in zip(a, e, strict=True)])
    cells = np.split(np.arange(len(z)), np.cumsum(sizes)[:-1])
    w = np.ones(len(z)) if weights is None else weights
    spreads = [e[cell].T @ e[cell] / len(cell) for cell in cells]
    weighted = [e[cell].T * w[cell] @ e[cell] / w[cell].sum() for cell in cells]
    v = [np.kron(a[cell].T @ a[cell], s) for cell, s in zip(cells, spreads, strict=True)]
    p = np.linalg.inv(sum(v) if weights is None else g.T @ g)
    t, q, n = theta @ p @ theta, len(theta), np.array(sizes)
    t1, t2 = np.array([(np.trace(p @ own), np.trace(p @ own @ p @ own)) for own in v]).T
    freedom = np.array([room[cell].sum() for cell in cells])
    if weights is not None:
        kish = np.array([w[cell].sum() ** 2 / (w[cell] ** 2).sum() for cell in cells])
        freedom = np.minimum(freedom, np.maximum(kish - 1, 1))
    nu = max(q, q * (q + 1) / ((t1**2 + t2) / freedom).sum())
    lengths = np.diag(g @ p @ g.T)
    skew = lengths @ g @ p @ theta / np.sqrt(t)
    kurtosis = lengths @ lengths - (t1**2 + 2 * t2) @ ((n - 1) / (n * (n + 1)))
    weight = min((0.4 if len(n) > 1 else 0.8) * (n.min() - 2), 1.5 + 25 / n.min())
    kappa = 1.6 if n.min() >= max(15, 3 * z.shape[1]) else 3.2
    score = normal_score(t, nu, q)
    u = score + weight * (skew - kappa * max(kurtosis, 0) / np.sqrt(q))
    if kappa == 3.2:
        u = max(u, min(score - 0.5, 2 * score - 5.5))
    v = [np.kron(a[cell].T @ a[cell], s) for cell, s in zip(cells, weighted, strict=True)]
    solved = np.linalg.solve(sum(v), theta).reshape(a.shape[1], -1)
    shifts = np.vstack([a[cell] @ solved @ s for cell, s in zip(cells, weighted, strict=True)])
    numbers = {"statistic": t, "nu": nu, "skew": skew, "kurtosis": kurtosis, "u": u}
    return numbers | {"null_residuals": z - hat @ (z - shifts)}


def sign_flip(z, x, on_x, sizes, n_resamples, rng):
    """p₁ and p₂, with NumPy's draws and SciPy's rotations."""
    observed = sandwich(z, x, on_x, sizes)
    cells = np.split(observed["null_residuals"], np.cumsum(sizes)[:-1])

    def moved(rows):
        if len(rows) <= 6:
            return stats.ortho_group.rvs(len(rows), random_state=rng) @ rows
        return rng.choice([-1, 1], (len(rows), 1)) * rows

    def share(draw):
        null = np.array([sandwich(draw(), x, on_x, sizes)["u"] for _ in range(n_resamples)])
        return np.mean(null >= observed["u"] - 1e-9)

    return share(lambda: np.vstack(list(map(moved, cells)))), share(lambda: rng.permutation(z))
