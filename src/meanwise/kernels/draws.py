"""Resamples from a counter-based generator: each depends on the key and its own number alone."""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from meanwise.base.arrays import Ints
from meanwise.kernels.compiling import helper, kernel
from meanwise.kernels.lanes import LANES, VECTOR, WIDTH, Lanes

IDENTITY, BOOTSTRAP, PERMUTATION, ENUMERATION, SIGNS = range(5)

_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_GOLDEN = 0x9E3779B97F4A7C15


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


def row_buffers(edges: Ints) -> tuple[Ints, Ints]:
    """Room for each lane's rows (and two spare draws), and for a tally of those rows."""
    return np.empty((edges[-1] + 2, WIDTH), np.uint32), np.empty((edges[-1], WIDTH), np.uint8)


def _repeat(builder: Any, word: Any) -> Any:
    first = builder.insert_element(_WORDS(ir.Undefined), word, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _splitmix(builder: Any, states: Any, counters: Any) -> Any:
    """Emit output number `counters` of the SplitMix64 generators with these states."""
    z = builder.add(states, builder.mul(counters, _WORDS([_GOLDEN] * WIDTH)))
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        z = builder.xor(z, builder.lshr(z, _WORDS([shift] * WIDTH)))
        z = builder.mul(z, _WORDS([factor] * WIDTH))
    return z


@intrinsic
def streams_of(typer: Any, key: Any, first: Any) -> Any:
    """The generators' states for resamples `first` onward, carried as the bits of `Lanes`."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        numbers = builder.add(_repeat(builder, args[1]), _WORDS(list(range(1, WIDTH + 1))))
        return builder.bitcast(_splitmix(builder, _repeat(builder, args[0]), numbers), VECTOR)

    return LANES(types.uint64, types.int64), codegen


@intrinsic
def _draw_two(typer: Any, streams: Any, counter: Any, n: Any, m: Any, rows: Any, at: Any) -> Any:
    """Set ``rows[at]`` to a number under n in each lane, and the next row to one under m.

    Each takes 32 bits of one output, so no number's chance is off by more than 2^-32.
    """

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = _splitmix(builder, builder.bitcast(args[0], _WORDS), _repeat(builder, args[1]))
        low, shift = _WORDS([2**32 - 1] * WIDTH), _WORDS([32] * WIDTH)
        row = ir.VectorType(ir.IntType(32), WIDTH)
        data = builder.bitcast(
            context.make_array(rows)(context, builder, args[4]).data, row.as_pointer()
        )
        for step, half in enumerate([builder.lshr(words, shift), builder.and_(words, low)]):
            bound = builder.and_(_repeat(builder, args[2 + step]), low)
            drawn = builder.trunc(builder.lshr(builder.mul(half, bound), shift), row)
            place = builder.gep(data, [builder.add(args[5], args[5].type(step))])
            builder.store(drawn, place, align=4)
        return context.get_dummy_value()

    return types.none(LANES, types.int64, types.int64, types.int64, rows, types.int64), codegen


@intrinsic
def uniform(typer: Any, streams: Any, counter: Any) -> Any:
    """Output number `counter` of each lane's generator, as a multiple of 2^-52 in [0, 1)."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = _splitmix(builder, builder.bitcast(args[0], _WORDS), _repeat(builder, args[1]))
        fraction = builder.lshr(words, _WORDS([12] * WIDTH))
        one_to_two = builder.bitcast(builder.or_(fraction, _WORDS([1023 << 52] * WIDTH)), VECTOR)
        return builder.fsub(one_to_two, VECTOR([1.0] * WIDTH))

    return LANES(LANES, types.int64), codegen


@helper
def draw_rows(scheme: Scheme, key: Any, first: int, edges: Ints, rows: Ints) -> None:
    """Draw resamples `first` onward, one to a column; group j's rows go between its edges.

    A bootstrap counts rows from the start of their group, and the other modes from zero.
    """
    k, streams = len(edges) - 1, streams_of(key, first)
    total = edges[k]
    if scheme.mode == BOOTSTRAP:
        for j in range(k):
            n = edges[j + 1] - edges[j]
            for i in range(edges[j], edges[j + 1], 2):
                _draw_two(streams, i + 1, n, n, rows, i)
        return
    for i in range(total):
        for lane in range(WIDTH):
            rows[i, lane] = i
    if scheme.mode == PERMUTATION:
        for i in range(edges[k - 1]):
            if i % 2 == 0:
                _draw_two(streams, i + 1, total - i, total - i - 1, rows, total)
            for lane in range(WIDTH):
                other = i + rows[total + i % 2, lane]
                rows[i, lane], rows[other, lane] = rows[other, lane], rows[i, lane]
    elif scheme.mode == ENUMERATION:
        for lane in range(WIDTH):
            _unrank((first + lane) % scheme.total, scheme.total, edges, rows, lane)


@helper
def _unrank(rank: int, total: int, edges: Ints, rows: Ints, lane: int) -> None:
    """Arrangement `rank` of `total`: each group in turn picks its rows from those left."""
    k = len(edges) - 1
    for j in range(k - 1):
        place, left = edges[j], edges[j + 1] - edges[j]
        for i in range(edges[j], edges[k]):
            taking = total * left // (edges[k] - i)
            if rank < taking:
                rows[place, lane], rows[i, lane] = rows[i, lane], rows[place, lane]
                place, left, total = place + 1, left - 1, taking
            else:
                rank, total = rank - taking, total - taking


@intrinsic
def as_lanes(typer: Any, tally: Any, i: Any) -> Any:
    """Row i of a tally, as floats."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(tally)(context, builder, args[0]).data
        rows = builder.bitcast(data, ir.VectorType(ir.IntType(8), WIDTH).as_pointer())
        return builder.uitofp(builder.load(builder.gep(rows, [args[1]]), align=1), VECTOR)

    return LANES(tally, types.int64), codegen


@intrinsic
def _add_to_tally(typer: Any, rows: Any, i: Any, tally: Any, top: Any) -> Any:
    """In each lane, add one to ``tally[top + rows[i]]``."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        drawn = context.make_array(rows)(context, builder, args[0]).data
        drawn = builder.gep(drawn, [builder.mul(args[1], word(WIDTH))])
        counts = context.make_array(tally)(context, builder, args[2]).data
        counts = builder.gep(counts, [builder.mul(args[3], word(WIDTH))])
        for lane in map(word, range(WIDTH)):
            row = builder.zext(builder.load(builder.gep(drawn, [lane])), word)
            place = builder.gep(counts, [builder.add(builder.mul(row, word(WIDTH)), lane)])
            builder.store(builder.add(builder.load(place), ir.IntType(8)(1)), place)
        return context.get_dummy_value()

    return types.none(rows, types.int64, tally, types.int64), codegen


@intrinsic
def _clear(typer: Any, tally: Any, top: Any, n: Any) -> Any:
    """Set so many rows of a tally to zero."""

    def codegen(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data, width = context.make_array(tally)(context, builder, args[0]).data, args[1].type(WIDTH)
        first = builder.gep(data, [builder.mul(args[1], width)])
        cgutils.memset(builder, first, builder.mul(args[2], width), 0)
        return context.get_dummy_value()

    return types.none(tally, types.int64, types.int64), codegen


@helper
def tally_bootstrap(streams: Lanes, start: int, n: int, buffers: Any, top: int) -> None:
    """Count the draws of a group that begins at row `start`, in n rows of the tally from `top`.

    The tally is of bytes, so that it stays in the cache however the rows are scattered. The chance
    that a bootstrap draws one row 256 times is under 1 / 256!.
    """
    rows, tally = buffers
    _clear(tally, top, n)
    for i in range(0, n, 2):
        _draw_two(streams, start + i + 1, n, n, rows, 0)
        _add_to_tally(rows, 0, tally, top)
        if i + 1 < n:
            _add_to_tally(rows, 1, tally, top)


@helper
def draw_counts(
    scheme: Scheme, key: Any, first: int, edges: Ints, buffers: Any, counts: Any
) -> None:
    """Count the rows of resamples `first` onward, one resample to a lane."""
    (rows, tally), k = buffers, len(edges) - 1
    if scheme.mode != BOOTSTRAP:
        draw_rows(scheme, key, first, edges, rows)
    for j in range(k):
        swapped = scheme.mode >= PERMUTATION
        column, low, high = (j, 0, edges[k]) if swapped else (0, edges[j], edges[j + 1])
        if scheme.mode == BOOTSTRAP:
            tally_bootstrap(streams_of(key, first), low, high - low, buffers, low)
        else:
            _clear(tally, low, high - low)
            for i in range(edges[j], edges[j + 1]):
                _add_to_tally(rows, i, tally, 0)
        for i in range(low, high):
            counts[i, column] = as_lanes(tally, i)


@kernel
def _draw(scheme: Scheme, key: Any, first: int, edges: Ints, rows: Ints, out: Ints) -> None:
    for b in range(0, len(out), WIDTH):
        draw_rows(scheme, key, first + b, edges, rows)
        for lane in range(min(WIDTH, len(out) - b)):
            for i in range(out.shape[1]):
                out[b + lane, i] = rows[i, lane]


def draw(scheme: Scheme, key: int, numbers: range, edges: Ints) -> Ints:
    """The rows of these resamples, one resample to a row: the same that the kernels draw."""
    out = np.empty((len(numbers), edges[-1]), np.int32)
    _draw(scheme, np.uint64(key), numbers.start, edges, row_buffers(edges)[0], out)
    if scheme.mode == BOOTSTRAP:
        out += np.repeat(edges[:-1], np.diff(edges)).astype(np.int32)
    return out
