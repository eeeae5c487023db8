import numpy as np
import pytest
from scipy import special

from meanwise.kernels.student import tails_of_squares


def test_the_tail_is_scipys_at_any_freedom():
    rng = np.random.default_rng(0)
    squares, df = rng.uniform(0, 3, 20_001) ** 2, np.exp(rng.uniform(-1, 25, 20_001))
    assert tails_of_squares(squares, df) == pytest.approx(special.fdtrc(1, df, squares), rel=1e-12)


def test_the_tail_on_four_degrees_of_freedom_has_its_closed_form():
    squares = np.linspace(0, 8, 99)
    root = np.sqrt(squares / (4 + squares))
    expected = 1 - root * (3 - root**2) / 2
    assert tails_of_squares(squares, np.full(99, 4.0)) == pytest.approx(expected, rel=1e-13)


def test_what_has_no_ordinary_tail_is_as_in_scipy():
    squares, df = np.array([np.nan, np.inf, 0, 1, 1, 1e4]), np.array([9, 9, 9, np.nan, np.inf, 9])
    np.testing.assert_array_equal(tails_of_squares(squares, df), special.fdtrc(1, df, squares))
