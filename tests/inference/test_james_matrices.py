import numpy as np
import pytest
from support import skewed

from meanwise.inference.james_matrices import _by_contrasts, james_matrices


def covariances(sizes):
    return np.array([[np.cov(group.T) / len(group) for group in skewed(0, sizes, 3)]])


def test_many_groups_take_a_route_that_agrees_with_the_general_one():
    v = covariances(range(5, 17))
    assert james_matrices(v) == pytest.approx(_by_contrasts(v), abs=1e-12)


def test_a_group_with_no_spread_is_the_common_mean():
    v = covariances(range(5, 17))
    v[0, 0] = 0
    m = james_matrices(v)[0]
    assert m[0] == pytest.approx(np.zeros((3, 3)))
    assert m[1:] == pytest.approx(np.broadcast_to(np.eye(3), (11, 3, 3)), abs=1e-12)
