"""How numbers are written for people."""

import math


def number(value: float | None, digits: int = 4) -> str:
    """To about this many significant digits, with an exponent only where it is very large or small."""
    if value is None or math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def p_value(p: float) -> str:
    """Two significant digits, more near the usual levels, and never 0."""
    if p < 1e-300:
        return "< 1e-300"
    short = number(p, 2)
    return number(p, 4) if short in ("0.05", "0.01") else short


def p_is(p: float) -> str:
    """'p = 0.012'."""
    text = p_value(p)
    return "no p-value" if math.isnan(p) else f"p {text}" if text[0] == "<" else f"p = {text}"
