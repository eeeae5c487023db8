"""Sums of products, several at a time: they stay in registers, and hide each other's latency."""

from typing import Any

from meanwise.kernels.compiling import helper
from meanwise.kernels.lanes import splat

ROWS_IN_CACHE = 64


@helper
def weighted_sums(
    table: Any, features: int, weights: Any, column: int, start: int, stop: int, out: Any, j: int
) -> None:
    """Set ``out[j, f]`` to the sum over rows of ``weights[i, column] * table[i, f]``."""
    for f in range(features):
        out[j, f] = 0.0
    while start < stop:
        end = min(stop, start + ROWS_IN_CACHE)
        add_weighted_sums(table, features, weights, column, start, end, out, j)
        start = end


@helper
def add_weighted_sums(
    table: Any, features: int, weights: Any, column: int, start: int, stop: int, out: Any, j: int
) -> None:
    """Add those sums, of rows that fit in the cache, to ``out[j]``."""
    f = 0
    # Fives are faster. The last 16 features or fewer go in fours once four divides their number,
    # so that from twelve features up none is left over.
    while features - f >= 5 and (features - f > 16 or (features - f) % 4):
        a, b, c, d, e = out[j, f], out[j, f + 1], out[j, f + 2], out[j, f + 3], out[j, f + 4]
        for i in range(start, stop):
            w = weights[i, column]
            a += w * table[i, f]
            b += w * table[i, f + 1]
            c += w * table[i, f + 2]
            d += w * table[i, f + 3]
            e += w * table[i, f + 4]
        out[j, f], out[j, f + 1], out[j, f + 2], out[j, f + 3], out[j, f + 4] = a, b, c, d, e
        f += 5
    while f < features:
        # Past the last feature, the last is summed again: cheaper than a loop for each rest.
        g, h, k = min(f + 1, features - 1), min(f + 2, features - 1), min(f + 3, features - 1)
        a, b, c, d = out[j, f], out[j, g], out[j, h], out[j, k]
        for i in range(start, stop):
            w = weights[i, column]
            a += w * table[i, f]
            b += w * table[i, g]
            c += w * table[i, h]
            d += w * table[i, k]
        out[j, f], out[j, g], out[j, h], out[j, k] = a, b, c, d
        f += 4


@helper
def row_dots(x: Any, y: Any, first: int, last: int, start: int, stop: int, out: Any) -> None:
    """For j in range(first, last), set ``out[j]`` to the sum of ``x[c] * y[j, c]``.

    The sum is over c in range(start, stop).
    """
    while first < last:
        second, third, fourth = (
            min(first + 1, last - 1),
            min(first + 2, last - 1),
            min(first + 3, last - 1),
        )
        a = b = c = d = splat(0.0)
        for column in range(start, stop):
            factor = x[column]
            a += factor * y[first, column]
            b += factor * y[second, column]
            c += factor * y[third, column]
            d += factor * y[fourth, column]
        out[first], out[second], out[third], out[fourth] = a, b, c, d
        first += 4


@helper
def add_cross_products(rows: Any, d: int, start: int, stop: int, out: Any) -> None:
    """Add the sum of e e', over rows e that fit in the cache, to the lower triangle of `out`."""
    for a in range(0, d, 2):  # Two columns by two; of an odd number, the last twice.
        a2 = min(a + 1, d - 1)
        for b in range(0, a + 1, 2):
            b2 = min(b + 1, d - 1)
            s, t, u, v = out[a, b], out[a, b2], out[a2, b], out[a2, b2]
            for i in range(start, stop):
                s += rows[i, a] * rows[i, b]
                t += rows[i, a] * rows[i, b2]
                u += rows[i, a2] * rows[i, b]
                v += rows[i, a2] * rows[i, b2]
            out[a, b], out[a, b2], out[a2, b], out[a2, b2] = s, t, u, v


@helper
def cross_products(rows: Any, d: int, start: int, stop: int, scale: float, out: Any) -> None:
    """Set `out` to `scale` times the sum of e e' over these rows e."""
    for a in range(d):
        for b in range(d):
            out[a, b] = 0.0
    while start < stop:
        end = min(stop, start + ROWS_IN_CACHE)
        add_cross_products(rows, d, start, end, out)
        start = end
    for a in range(d):
        for b in range(a + 1):
            out[a, b] = out[b, a] = out[a, b] * scale
