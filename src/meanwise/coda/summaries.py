"""Centre, spread, distance and inner product of compositions."""

import numpy as np

from meanwise.base.arrays import ArrayLike, Floats, Ints, Labelled
from meanwise.base.errors import InputError
from meanwise.base.labels import labelled
from meanwise.coda.checks import Rows, aligned, checked
from meanwise.coda.simplex import centred_logs, closure, from_logs


def centre(x: ArrayLike, *, total: float = 1.0) -> Labelled:
    """The geometric mean of each part, closed to `total`.

    Examples
    --------
    >>> centre([[1, 4], [4, 1]])
    array([0.5, 0.5])
    """
    rows = checked(x)
    shares = from_logs(np.log(rows.values).mean(axis=0))
    return rows.labels.put_on(closure(shares, total=total))


def _variation(values: Floats) -> Floats:
    if len(values) < 2:
        raise InputError("A variance needs at least two rows.")
    covariance = np.cov(centred_logs(values), rowvar=False)
    own = np.diag(covariance)
    return np.maximum(own[:, None] + own - 2 * covariance, 0.0)


def variation(x: ArrayLike) -> Labelled:
    """The variation matrix: entry (i, j) is the unbiased variance of log(part i / part j).

    Examples
    --------
    >>> variation([[1, 1], [1, 4]]).round(3)
    array([[0.   , 0.961],
           [0.961, 0.   ]])
    """
    rows = checked(x)
    return labelled(_variation(rows.values), rows.labels.columns, rows.labels.columns)


def variation_array(x: ArrayLike) -> Labelled:
    """Aitchison's array: for i < j, the variance of log(i / j) at (i, j) and its mean at (j, i)."""
    rows = checked(x)
    means = np.log(rows.values).mean(axis=0)
    array = np.triu(_variation(rows.values), 1) + np.tril(means - means[:, None], -1)
    return labelled(array, rows.labels.columns, rows.labels.columns)


def _by_pair(values: Floats, first: Rows, second: Rows) -> Labelled:
    """A number for each pair of rows, with their labels; or just one, for two compositions."""
    if first.single and second.single:
        return float(values[0])
    longer = first if len(first.values) == len(values) else second
    return labelled(values, longer.labels.rows)


def aitchison_distance(x: ArrayLike, y: ArrayLike = None) -> Labelled:
    """The distance from each row of x to the same row of y; without y, between all rows of x.

    Examples
    --------
    >>> round(aitchison_distance([1, 1], [1, 4]), 3)
    0.98
    """
    rows = checked(x)
    logs, index = centred_logs(rows.values), rows.labels.rows
    if y is None:
        from scipy.spatial.distance import pdist, squareform

        return labelled(squareform(pdist(logs)), index, index)
    other = checked(y)
    distances = np.linalg.norm(logs - centred_logs(aligned(rows, other)), axis=1)
    return _by_pair(distances, rows, other)


def aitchison_inner_product(x: ArrayLike, y: ArrayLike = None) -> Labelled:
    """The inner product of each row of x with the same row of y; without y, of all rows of x.

    It is the ordinary inner product of their centred log-ratios.

    Examples
    --------
    >>> round(aitchison_inner_product([1, 4], [4, 1]), 3)
    -0.961
    """
    rows = checked(x)
    logs, index = centred_logs(rows.values), rows.labels.rows
    if y is None:
        return labelled(logs @ logs.T, index, index)
    other = checked(y)
    return _by_pair((logs * centred_logs(aligned(rows, other))).sum(axis=1), rows, other)


def aitchison_norm(x: ArrayLike) -> Labelled:
    """The distance of each row from the composition whose parts are all equal.

    Examples
    --------
    >>> round(aitchison_norm([1, 4]), 3)
    0.98
    """
    rows = checked(x)
    norms = np.linalg.norm(centred_logs(rows.values), axis=1)
    return float(norms[0]) if rows.single else labelled(norms, rows.labels.rows)


def ward_partition(values: Floats) -> Ints:
    """The partition that joins the parts that vary together first, widest balance first."""
    spread = _variation(values)
    n_parts = len(spread)
    members = np.eye(n_parts, dtype=int)
    np.fill_diagonal(spread, np.inf)
    signs = []
    for _ in range(n_parts - 1):
        a, b = sorted(np.unravel_index(spread.argmin(), spread.shape))
        signs.append(members[a] - members[b])
        # The Lance-Williams update for Ward's method keeps each entry at twice the variance of
        # the balance between two clusters.
        n = members.sum(axis=1)
        joined = (n + n[a]) * spread[a] + (n + n[b]) * spread[b] - n * spread[a, b]
        spread[a] = spread[:, a] = joined / (n + n[a] + n[b])
        spread[b] = spread[:, b] = np.inf
        members[a] += members[b]
    return np.array(signs[::-1])


def derive_sbp(x: ArrayLike) -> Labelled:
    """A sequential binary partition from Ward's clustering of the variation matrix.

    Parts that are nearly proportional end up side by side. Group labels play no part in it.

    Examples
    --------
    >>> derive_sbp([[1, 9, 2], [2, 3, 4], [5, 4, 11]])
    array([[ 1, -1,  1],
           [ 1,  0, -1]])
    """
    rows = checked(x)
    signs = ward_partition(rows.values)
    names = None if rows.labels.columns is None else [f"b{i + 1}" for i in range(len(signs))]
    return rows.labels.put_on(signs, names)
