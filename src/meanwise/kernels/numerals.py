"""Reading the plain numerals of delimited text, and numbering the spellings of all other cells.

A numeral is digits, with perhaps a sign, one decimal mark and an exponent. Its value is the float
that Python's `float` gives. Where that is not certain, the cell is handed on as a spelling.
"""

import math
from typing import Any

import numpy as np

from meanwise.kernels.compiling import inlined, kernel

_NEWLINE, _SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _ZERO, _E, _SMALL_E = b'\n "+,-.0Ee'
_POWERS = np.array([float(10**k) for k in range(23)])  # All exact.
_MOST_DIGITS = 18  # They fit 64 bits.
_HAS_POINT, _HAS_COMMA, _OR_THOUSANDS = 1, 2, 4  # The last multiplies the first two.
_FNV_PRIME, _PROBES = 16777619, 4
NUMERAL = -1


@inlined
def _halves(x: float) -> tuple[float, float]:
    """Two floats of 26 bits each, whose sum is x."""
    bits = np.float64(x).view(np.int64)
    high = np.int64((bits + (1 << 26)) & -(1 << 27)).view(np.float64)
    return high, x - high


@inlined
def _long_quotient(digits: int, power: float) -> float:
    """Of digits too many for a float, rounded once; NaN if it lies too near a tie to tell."""
    high = float(digits)
    quotient = high / power
    (a, b), (c, d) = _halves(quotient), _halves(power)
    remainder = high - a * c - a * d - b * c - b * d + (digits - np.int64(high))
    correction = remainder / power
    margin = quotient * 2.0**-70
    value = quotient + (correction + margin)
    return value if value == quotient + (correction - margin) else math.nan


@inlined
def _scaled(digits: int, exponent: int) -> float:
    """digits × 10^exponent, or NaN. Two exact floats give a result that is rounded only once."""
    if abs(exponent) >= len(_POWERS):
        return math.nan
    if exponent > 0:
        return digits * _POWERS[exponent] if digits <= 2**53 else math.nan
    if digits <= 2**53:
        return digits / _POWERS[-exponent]
    return _long_quotient(digits, _POWERS[-exponent])


@inlined
def _byte(text: Any, at: int) -> int:
    return text[np.uint64(at)]  # Unsigned, so that no test for a negative index is compiled.


@inlined
def _digits(text: Any, at: int, so_far: int) -> tuple[int, int]:
    """The number with these digits after its own, and where they end. It is -1 if too long."""
    while _ZERO <= _byte(text, at) <= _ZERO + 9:
        fits = 0 <= so_far < 10 ** (_MOST_DIGITS - 1)
        so_far = 10 * so_far + (_byte(text, at) - _ZERO) if fits else -1
        at += 1
    return so_far, at


@inlined
def _after_sign(text: Any, at: int) -> int:
    return at + 1 if _byte(text, at) == _MINUS or _byte(text, at) == _PLUS else at


@inlined
def _numeral(text: Any, start: int, separator: int) -> tuple[float, int, int]:
    """The value (NaN if there is none), how its decimals are marked, and where it ends."""
    first = _after_sign(text, start)
    digits, at = _digits(text, first, 0)
    n_whole, n_decimals, mark = at - first, 0, 0
    if _byte(text, at) == _POINT or (_byte(text, at) == _COMMA and separator != _COMMA):
        mark = _HAS_POINT if _byte(text, at) == _POINT else _HAS_COMMA
        digits, end = _digits(text, at + 1, digits)
        n_decimals, at = end - at - 1, end
    if digits < 0 or (n_decimals if mark else n_whole) == 0:
        return math.nan, 0, at
    exponent = 0
    if _byte(text, at) == _E or _byte(text, at) == _SMALL_E:
        begins = _after_sign(text, at + 1)
        exponent, end = _digits(text, begins, 0)
        if end == begins or exponent < 0:
            return math.nan, 0, at
        exponent, at = -exponent if _byte(text, at + 1) == _MINUS else exponent, end
    elif n_decimals == 3 and 1 <= n_whole <= 3 and _byte(text, first) != _ZERO:
        mark *= _OR_THOUSANDS
    value = _scaled(digits, exponent - n_decimals)
    return -value if _byte(text, start) == _MINUS else value, mark, at


@inlined
def _after_spaces(text: Any, at: int) -> int:
    while _byte(text, at) == _SPACE:
        at += 1
    return at


@inlined
def _next(text: Any, at: int, closing: int) -> int:
    """The place of this byte, or of the line's end."""
    while _byte(text, at) != closing and _byte(text, at) != _NEWLINE:
        at += 1
    return at


@inlined
def _is_spelt(text: Any, start: int, end: int, spellings: Any, edges: Any, k: int) -> bool:
    """Whether the cell is spelling k, which lies from `edges[k + 1]` to the NUL before the next."""
    same = edges[k + 2] - edges[k + 1] == end - start + 1
    for step in range(end - start):
        same = same and spellings[edges[k + 1] + step] == _byte(text, start + step)
    return same


@inlined
def _spelling(text: Any, start: int, end: int, spellings: Any, edges: Any, seen: Any) -> int:
    """The cell's number among the spellings, which `edges[0]` counts. A new one is added.

    `seen` is a hash table of those numbers plus one. Where it is crowded a spelling is forgotten,
    and so may be added twice.
    """
    digest = 0
    for at in range(start, end):
        digest = ((digest ^ _byte(text, at)) * _FNV_PRIME) & 0xFFFFFFFF
    for probe in range(_PROBES):
        slot = ((digest ^ (digest >> 15)) + probe) & (len(seen) - 1)
        if seen[slot] == 0:
            break
        if _is_spelt(text, start, end, spellings, edges, seen[slot] - 1):
            return seen[slot] - 1
    new = edges[0]
    for step in range(end - start):
        spellings[edges[new + 1] + step] = _byte(text, start + step)
    edges[new + 2] = edges[new + 1] + end - start + 1
    spellings[edges[new + 2] - 1] = 0
    edges[0] = seen[slot] = new + 1
    return new


@kernel
def read_lines(
    text: Any,
    starts: Any,
    separator: int,
    as_text: Any,
    numbers: Any,
    marks: Any,
    spelt: Any,
    regular: Any,
    spellings: Any,
    edges: Any,
    seen: Any,
) -> None:
    """Fill (lines, columns) of `numbers`, with NaN for what is no numeral, and of `marks`.

    Such cells, and all those of a column that is wanted `as_text`, are also set in `spelt`.
    Each line of the `text` ends with a newline. One is not `regular`, and is left part read, if it
    has too few or too many cells, or anything but padding after a closing quotation mark.
    """
    width = len(as_text)
    for i in range(len(numbers)):
        at, regular[i] = starts[i], True
        for j in range(width):
            start = _after_spaces(text, at)
            quoted = _byte(text, start) == _QUOTE
            closing, start = (_QUOTE, start + 1) if quoted else (separator, start)
            value, mark, at = _numeral(text, start, closing)
            at = _after_spaces(text, at)
            end = _next(text, at, closing)
            numbers[i, j], marks[i, j] = value if end == at else math.nan, mark
            if math.isnan(numbers[i, j]) or as_text[j]:
                spelt[i, j] = _spelling(text, start, end, spellings, edges, seen)
            closed = quoted and _byte(text, end) == _QUOTE
            at = _after_spaces(text, end + 1) if closed else end
            if closed != quoted or _byte(text, at) != (_NEWLINE if j == width - 1 else separator):
                regular[i] = False
                break
            at += 1
