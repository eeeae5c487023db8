"""The tests for wide data give one answer, from the Gram matrix or from the rows themselves."""

import numpy as np
import pytest
from support import skewed

import meanwise as mw
from meanwise.inference.means import chen_qin, permanova

pytestmark = pytest.mark.filterwarnings("ignore::meanwise.MeanwiseWarning")

SIZES = (4, 9, 5, 6, 4, 12, 7)
GROUPS = {
    "skewed": skewed(0, SIZES, 3),
    "tied": [np.sign(group) for group in skewed(1, SIZES, 2)],
    "one is constant": [np.ones((5, 3)), *skewed(2, SIZES, 3)],
    "an outlier": [np.r_[np.eye(4), [[1e6, 0, 0, 0]]], *skewed(3, SIZES, 4)],
    "far from zero": [1e6 + group for group in skewed(4, SIZES, 3)],
    "every arrangement": skewed(5, (4, 5), 6),
}


def by_both_routes(monkeypatch, module, cost, test, groups):
    results = []
    for value in 0, np.inf:
        monkeypatch.setattr(module, cost, value)
        results.append(test(*groups, n_resamples=499, rng=1))
    return results


def assert_same(one, other):
    assert one.pvalue == other.pvalue
    assert one.statistic == pytest.approx(other.statistic, rel=1e-7)
    assert one.null_distribution == pytest.approx(other.null_distribution, rel=1e-6, abs=1e-7)


@pytest.mark.parametrize("kind", GROUPS)
def test_permanova(monkeypatch, kind):
    one, other = by_both_routes(
        monkeypatch, permanova, "_COST_OF_DEALING", mw.permanova, GROUPS[kind]
    )
    assert_same(one, other)
    assert_same(one.dispersion, other.dispersion)


@pytest.mark.parametrize("kind", GROUPS)
def test_chen_and_qin(monkeypatch, kind):
    test, groups = mw.chen_qin_test, GROUPS[kind]
    assert_same(*by_both_routes(monkeypatch, chen_qin, "_COST_OF_MOMENTS", test, groups))
