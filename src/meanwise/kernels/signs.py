"""Random signs and random rotations of rows, one resample to a lane."""

import math
from typing import Any

from meanwise.kernels.compiling import helper, inlined
from meanwise.kernels.draws import uniform
from meanwise.kernels.elementary import log, sin
from meanwise.kernels.lanes import Lanes, larger, splat, sqrt, where

_SIGNS_IN_A_DRAW = 48


@helper
def flip(rows: Any, start: int, stop: int, d: int, streams: Lanes, counter: int) -> int:
    """Give each of these rows a random sign. Returns the generators' next counter."""
    digits = splat(0.0)
    for i in range(start, stop):
        if (i - start) % _SIGNS_IN_A_DRAW == 0:
            digits = uniform(streams, counter)
            counter += 1
        one = where(digits >= 0.5, 1.0, 0.0)  # The next binary digit.
        digits = 2.0 * digits - one
        sign = 1.0 - 2.0 * one
        for a in range(d):
            rows[i, a] *= sign
    return counter


@inlined
def _two_normals(streams: Lanes, counter: int) -> tuple[Lanes, Lanes]:
    """Box and Muller's, with the cosine and the sine from the sine of half the angle."""
    radius = sqrt(-2.0 * log(1.0 - uniform(streams, counter)))
    sine = sin(math.pi * (uniform(streams, counter + 1) - 0.5))
    cosine = sqrt(larger(1.0 - sine * sine, 0.0))
    return radius * (1.0 - 2.0 * sine * sine), radius * 2.0 * sine * cosine


@helper
def rotate(rows: Any, start: int, stop: int, d: int, streams: Lanes, counter: int, v: Any) -> int:
    """Multiply these rows on the left by a uniformly random orthogonal matrix.

    From the last row up, each step turns the first axis of the rows so far into a uniformly random
    direction, by a Householder reflection. `v` has room for one more than the rows. Returns the
    generators' next counter.
    """
    for top in range(stop - 1, start - 1, -1):
        m = stop - top
        for i in range(0, m, 2):
            v[i], v[i + 1] = _two_normals(streams, counter)
            counter += 2
        squares = splat(1e-300)
        for i in range(m):
            squares += v[i] * v[i]
        sign, length = where(v[0] < 0.0, -1.0, 1.0), sqrt(squares)
        v[0] += sign * length
        scale = 1.0 / (sign * length * v[0])
        for a in range(d):
            rows[top, a] *= (
                0.0 - sign
            )  # The reflection takes the axis to -sign times the direction.
            along = splat(0.0)
            for i in range(m):
                along += v[i] * rows[top + i, a]
            along *= scale
            for i in range(m):
                rows[top + i, a] -= along * v[i]
    return counter
