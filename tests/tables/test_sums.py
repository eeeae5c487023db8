"""The search for columns with a constant sum."""

import numpy as np
import pytest

from meanwise.tables import sums


@pytest.mark.parametrize("rows", [3, 4, 6, 7, 11, 12, 40])
def test_the_quick_look_passes_over_no_totals_that_fit(rows, monkeypatch):
    quick_look = sums._plainly_varies
    monkeypatch.setattr(sums, "_plainly_varies", lambda _: False)
    rng, fitting, passed_over = np.random.default_rng(rows), 0, 0
    for _ in range(600):
        totals = 100 * np.exp(rng.choice([1e-4, 0.01, 0.03, 0.3]) * rng.normal(size=rows))
        strays = rng.integers(3)
        totals[:strays] *= rng.choice([0.5, 2.0], strays)
        fits, varies = sums.misfit(totals, np.ones(5)) < np.inf, quick_look(totals)
        assert not (fits and varies)
        fitting, passed_over = fitting + fits, passed_over + varies
    assert fitting > 50
    assert passed_over > 50 or rows == 3
