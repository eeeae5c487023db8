"""The driver of the sign-flip calibration: one problem at a time, one resample to a lane."""

from typing import Any, NamedTuple

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.kernels.compiling import helper, kernel
from meanwise.kernels.draws import (
    IDENTITY,
    SIGNS,
    Scheme,
    draw_rows,
    row_buffers,
    streams_of,
)
from meanwise.kernels.grids import Grid, corner, gather, scalars
from meanwise.kernels.lanes import WIDTH
from meanwise.kernels.sandwich import Model, Work, allocate, score
from meanwise.kernels.signs import flip, rotate


class Scores(NamedTuple):
    """U, and what it is made of, for each problem."""

    u: Floats
    statistic: Floats
    nu: Floats
    skew: Floats
    kurtosis: Floats


@helper
def _weigh(model: Model, own: int, work: Work, j: int, undo: bool) -> None:
    """Multiply a cell's rows by √w, or undo that. Only rows that are alike can be rotated."""
    if not model.weighted:
        return
    for i in range(model.edges[j], model.edges[j + 1]):
        root = model.basis[own, i, 0]
        for a in range(work.d):
            work.rows[i, a] *= 1.0 / root if undo else root


@kernel
def _scores(
    values: Floats,
    model: Model,
    scheme: Scheme,
    rotated: Flags,
    keys: Ints,
    first: int,
    work: Work,
    order: Ints,
    spare: Any,
    out: Floats,
) -> None:
    (problems, n, d), edges = values.shape, model.edges
    fields, _, count = out.shape
    for r in range(problems):
        table = scalars(values, r)
        for b in range(0, count, WIDTH):
            if scheme.mode in (IDENTITY, SIGNS):
                for i in range(n):
                    for a in range(d):
                        work.rows[i, a] = table[i, a]
            else:
                draw_rows(scheme, keys[r], first + b, edges, order)
                for i in range(n):
                    gather(table, order, i * WIDTH, d, corner(work.rows, i, 0))
            own = r % len(model.basis)
            if scheme.mode == SIGNS:
                streams, counter = streams_of(keys[r], first + b), 1
                for j in range(len(rotated)):
                    start, stop = edges[j], edges[j + 1]
                    if rotated[j]:
                        _weigh(model, own, work, j, True)
                        counter = rotate(work.rows, start, stop, d, streams, counter, spare)
                        _weigh(model, own, work, j, False)
                    else:
                        counter = flip(work.rows, start, stop, d, streams, counter)
            spare[0], spare[1], spare[2], spare[3], spare[4] = score(model, own, work)
            for field in range(fields):
                for lane in range(min(WIDTH, count - b)):
                    out[field, r, b + lane] = spare[field, 0, lane]


def _run(
    values: Floats,
    model: Model,
    scheme: Scheme,
    rotated: Flags,
    keys: Ints,
    numbers: range,
    fields: int,
) -> Floats:
    longest = np.diff(model.edges)[rotated].max(initial=0)
    order, spare = row_buffers(model.edges)[0], Grid(len(Scores._fields) + longest)
    out, work = np.empty((fields, len(values), len(numbers))), allocate(model, values.shape[2])
    values = np.ascontiguousarray(values)
    _scores(values, model, scheme, rotated, keys, numbers.start, work, order, spare, out)
    return out


def observe(values: Floats, model: Model) -> Scores:
    """Of each problem as it stands. `values` is (problems, units, d)."""
    none, keys = np.zeros(len(model.edges) - 1, bool), np.zeros(len(values), np.uint64)
    fields = _run(values, model, Scheme(IDENTITY), none, keys, range(1), len(Scores._fields))
    return Scores(*fields[..., 0])


def flipped(values: Floats, model: Model, rotated: Flags, keys: Ints, numbers: range) -> Floats:
    """U, as (problems, resamples), with each cell's rows given random signs, or else `rotated`."""
    return _run(values, model, Scheme(SIGNS), rotated, keys, numbers, 1)[0]


def permuted(values: Floats, model: Model, scheme: Scheme, keys: Ints, numbers: range) -> Floats:
    """U, as (problems, resamples), with the units dealt anew among the cells."""
    return _run(values, model, scheme, np.zeros(len(model.edges) - 1, bool), keys, numbers, 1)[0]
