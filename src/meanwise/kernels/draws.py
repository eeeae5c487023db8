"""Resamples from a counter-based generator: each depends on the key and its own number alone."""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from meanwise.base.arrays import Ints
from meanwise.kernels.compiling import helper, inlined, kernel
from meanwise.kernels.lanes import WIDTH

IDENTITY, BOOTSTRAP, PERMUTATION, ENUMERATION = range(4)

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_USABLE_BITS = 40  # Of each 64, which keeps the bias of any joint outcome under 2^-24.


class Scheme(NamedTuple):
    """How rows are drawn. `total` is the number of arrangements in an enumeration."""

    mode: int
    total: int = 0


def arrangements(edges: Ints) -> int:
    """The number of ways to deal the rows into groups of these sizes, capped at 10^18."""
    sizes = np.diff(edges).tolist()
    if math.lgamma(sum(sizes) + 1) - sum(math.lgamma(n + 1) for n in sizes) > 41:
        return 10**18
    return math.prod(math.comb(int(edges[j + 1]), n) for j, n in enumerate(sizes))


@intrinsic
def _wide_product(typer: Any, a: Any, b: Any) -> Any:
    """The high and low words of the 128-bit product."""
    result = types.Tuple((types.int64, types.uint64))

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide, word = ir.IntType(128), ir.IntType(64)
        product = builder.mul(builder.zext(args[0], wide), builder.zext(args[1], wide))
        halves = builder.trunc(builder.lshr(product, wide(64)), word), builder.trunc(product, word)
        return context.make_tuple(builder, result, halves)

    return result(types.uint64, types.int64), codegen


@inlined
def _mix(z: Any) -> Any:
    """The output function of SplitMix64."""
    z = (z ^ (z >> np.uint64(30))) * _FIRST
    z = (z ^ (z >> np.uint64(27))) * _SECOND
    return z ^ (z >> np.uint64(31))


@inlined
def _draws_per_word(n: int) -> int:
    bits = 1
    while n >> bits:
        bits += 1
    return max(1, _USABLE_BITS // bits)


@helper
def draw_rows(scheme: Scheme, key: Any, number: int, edges: Ints, rows: Ints) -> None:
    """Fill `rows` with resample `number`: ``rows[edges[j]:edges[j + 1]]`` is its group j."""
    k = len(edges) - 1
    state = _mix(key + _mix(np.uint64(number + 1) * _GOLDEN))
    if scheme.mode == BOOTSTRAP:
        for j in range(k):
            start, stop = edges[j], edges[j + 1]
            step = _draws_per_word(stop - start)
            for first in range(start, stop, step):
                state += _GOLDEN
                word = _mix(state)
                for i in range(first, min(first + step, stop)):
                    row, word = _wide_product(word, stop - start)
                    rows[np.uint64(i)] = start + row
        return
    for i in range(edges[k]):
        rows[i] = i
    if scheme.mode == PERMUTATION:
        for i in range(edges[k - 1]):
            state += _GOLDEN
            other = i + _wide_product(_mix(state), edges[k] - i)[0]
            rows[i], rows[other] = rows[other], rows[i]
    elif scheme.mode == ENUMERATION:
        _unrank(number, scheme.total, edges, rows)


@helper
def _unrank(rank: int, total: int, edges: Ints, rows: Ints) -> None:
    """Arrangement `rank` of `total`: each group in turn picks its rows from those left."""
    k = len(edges) - 1
    for j in range(k - 1):
        place, left = edges[j], edges[j + 1] - edges[j]
        for i in range(edges[j], edges[k]):
            taking = total * left // (edges[k] - i)
            if rank < taking:
                rows[place], rows[i] = rows[i], rows[place]
                place, left, total = place + 1, left - 1, taking
            else:
                rank, total = rank - taking, total - taking


@helper
def draw_counts(
    scheme: Scheme, key: Any, first: int, last: int, edges: Ints, rows: Ints, counts: Any
) -> None:
    """Count the rows of resamples `first` onward, one to a lane; spare lanes repeat `last`."""
    k = len(edges) - 1
    swapped = scheme.mode >= PERMUTATION
    for column in range(k if swapped else 1):
        for i in range(edges[k]):
            counts[i, column] = 0.0
    for lane in range(WIDTH):
        draw_rows(scheme, key, min(first + lane, last), edges, rows)
        for j in range(k):
            column = j if swapped else 0
            for i in range(edges[j], edges[j + 1]):
                counts[rows[np.uint64(i)], column, lane] += 1.0


@kernel
def _draw(scheme: Scheme, key: Any, first: int, edges: Ints, out: Ints) -> None:
    for b in range(len(out)):
        draw_rows(scheme, key, first + b, edges, out[b])


def draw(scheme: Scheme, key: int, numbers: range, edges: Ints) -> Ints:
    """The rows of these resamples, one resample to a row: the same that the kernels draw."""
    out = np.empty((len(numbers), edges[-1]), np.int32)
    _draw(scheme, np.uint64(key), numbers.start, edges, out)
    return out
