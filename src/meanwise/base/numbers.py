"""How numbers are written for people."""

import math


def number(value: float | None, digits: int = 4) -> str:
    """To about this many significant digits, with an exponent only if very large or small."""
    if value is None or math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def to_digits(value: float, digits: int) -> str:
    """As `number`, but with any trailing zeros: 1.10."""
    if not math.isfinite(value) or abs(value) >= 10**digits - 0.5:
        return number(value, digits)
    return f"{value + 0.0:#.{digits}g}".rstrip(".")


def p_value(p: float, at_floor: bool = False, round_up: bool = False) -> str:
    """Two significant digits, more near the usual levels, and never 0.

    One that is `at_floor`, the least that its test could give, is only a bound.
    """
    if p < 1e-300:
        return "< 1e-300"
    digits = 4 if number(p, 2) in ("0.05", "0.01") else 2
    if (at_floor or round_up) and p > 0:
        unit = 10.0 ** (math.floor(math.log10(p)) + 1 - digits)
        p = math.ceil(p / unit - 1e-6) * unit
    return f"≤ {number(p, digits)}" if at_floor and p < 1 else number(p, digits)


def p_is(p: float, at_floor: bool = False) -> str:
    """'p = 0.012', or 'p ≤ 0.0001'."""
    text = p_value(p, at_floor)
    return "no p-value" if math.isnan(p) else f"p {text}" if text[0] in "<≤" else f"p = {text}"


def is_at_floor(p: float, floor: float | None) -> bool:
    """Whether a p-value is the least that its test could give."""
    return floor is not None and p <= floor * (1 + 1e-9)


def with_interval(
    estimate: float, low: float, high: float, null: float | None = None
) -> tuple[str, ...]:
    """The three, to the digits that the interval's width warrants and that keep it off `null`."""
    width, digits = high - low, 3
    if null is not None:
        width = min(width, 5 * abs(low - null), 5 * abs(high - null))
    size = 10 ** math.floor(math.log10(abs(estimate))) if 0 < abs(estimate) < math.inf else 0
    if size and 0 < width < math.inf:
        digits = min(7, max(2, 1 + math.ceil(math.log10(5 * size / width))))
    return tuple(to_digits(value, digits) for value in (estimate, low, high))
