from decimal import Decimal

import numpy as np
import pytest
from scipy import special

from meanwise.kernels.student import tails_of_squares


def test_the_tail_is_scipys():
    """Past some hundreds of degrees of freedom, older releases of SciPy are the less exact."""
    rng = np.random.default_rng(0)
    squares, df = rng.uniform(0.1, 3, 20_001) ** 2, np.exp(rng.uniform(-1, 5, 20_001))
    assert tails_of_squares(squares, df) == pytest.approx(special.fdtrc(1, df, squares), rel=1e-12)


@pytest.mark.parametrize("df", [4, 78, 10_000])
def test_the_tail_on_even_degrees_of_freedom_has_its_closed_form(df):
    def tail(square):
        y, term, total = Decimal(square) / (df + Decimal(square)), Decimal(1), Decimal(0)
        for k in range(1, df // 2 + 1):
            total, term = total + term, term * (1 - y) * (2 * k - 1) / (2 * k)
        return float(1 - y.sqrt() * total)

    squares = np.linspace(0, 6, 13) ** 2 / 6
    expected = list(map(tail, squares))
    assert tails_of_squares(squares, np.full(13, float(df))) == pytest.approx(expected, rel=1e-13)


def test_the_tail_on_very_many_is_nearly_normal():
    t, df = np.linspace(0, 2.4, 25), 1e9
    expected = 2 * special.ndtr(-t) + np.exp(-(t**2) / 2) * (t**3 + t) / (
        2 * df * np.sqrt(2 * np.pi)
    )
    assert tails_of_squares(t**2, np.full(25, df)) == pytest.approx(expected, rel=1e-13)


def test_what_has_no_ordinary_tail_is_as_in_scipy():
    squares, df = np.array([np.nan, np.inf, 0, 1, 1, 1e4]), np.array([9, 9, 9, np.nan, np.inf, 9])
    np.testing.assert_array_equal(tails_of_squares(squares, df), special.fdtrc(1, df, squares))
