"""`exp`, `log` and `sin` on lanes, to within a few units in the last place.

LLVM would call the scalar C functions lane by lane; these are plain arithmetic.
"""

import math

from meanwise.kernels.compiling import inlined
from meanwise.kernels.lanes import (
    Lanes,
    exponent,
    larger,
    low_bits_as_exponent,
    mantissa,
    polynomial,
    smaller,
    where,
)

LN2 = math.log(2.0)
_LN2_HIGH = float.fromhex("0x1.62e42fee00000p-1")  # Its product with an exponent is exact.
_LN2_LOW = float.fromhex("0x1.a39ef35793c76p-33")
_ROUNDER = 1.5 * 2.0**52 + 1023  # Adding it leaves the biased, rounded exponent in the low bits.
_EXP_SERIES = tuple(1 / math.factorial(power) for power in range(13))
_ATANH_SERIES = tuple(2 / (2 * power + 1) for power in range(11))
_SINE_SERIES = tuple((-1) ** power / math.factorial(2 * power + 1) for power in range(11))
_ROOT2 = math.sqrt(2.0)


@inlined
def exp(x: Lanes) -> Lanes:
    """e to the x, with x held between -600 and 600 so that sums of products stay normal."""
    x = smaller(larger(x, -600.0), 600.0)
    rounded = x * (1 / LN2) + _ROUNDER
    halvings = rounded - _ROUNDER
    rest = x - halvings * _LN2_HIGH - halvings * _LN2_LOW
    return polynomial(rest, _EXP_SERIES) * low_bits_as_exponent(rounded)


@inlined
def log(x: Lanes) -> Lanes:
    """The natural logarithm of a positive, normal x."""
    fraction = mantissa(x)
    high = fraction > _ROOT2
    fraction = where(high, 0.5 * fraction, fraction)
    ratio = (fraction - 1.0) / (fraction + 1.0)
    power = exponent(x) + where(high, 1.0, 0.0)
    return power * LN2 + ratio * polynomial(ratio * ratio, _ATANH_SERIES)


@inlined
def sin(x: Lanes) -> Lanes:
    """The sine of an x between -π/2 and π/2."""
    return x * polynomial(x * x, _SINE_SERIES)
