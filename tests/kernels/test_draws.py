from itertools import permutations

import numpy as np
from scipy import stats

from meanwise.kernels.draws import BOOTSTRAP, ENUMERATION, PERMUTATION, Scheme, arrangements, draw


def test_a_resample_depends_only_on_the_key_and_its_number():
    edges = np.array([0, 7, 20])
    for mode in BOOTSTRAP, PERMUTATION:
        whole = draw(Scheme(mode), 1, range(100), edges)
        assert np.array_equal(whole[37:61], draw(Scheme(mode), 1, range(37, 61), edges))
        assert (whole != draw(Scheme(mode), 2, range(100), edges)).any(axis=1).all()


def test_the_bootstrap_is_uniform_and_independent_within_and_across_groups():
    rows = draw(Scheme(BOOTSTRAP), 5, range(200_000), np.array([0, 3, 7]))
    assert set(rows[:, :3].ravel()) == {0, 1, 2}
    outcomes = np.ravel_multi_index((rows - [0, 0, 0, 3, 3, 3, 3]).T, (3, 3, 3, 4, 4, 4, 4))
    assert stats.chisquare(np.bincount(outcomes, minlength=27 * 256)).pvalue > 0.001
    assert stats.chisquare(np.bincount(3 * rows[:-1, 0] + rows[1:, 0])).pvalue > 0.001


def labels(rows, sizes):
    return np.repeat(range(len(sizes)), sizes)[rows.argsort(axis=1)]


def test_permutations_are_uniform():
    rows = draw(Scheme(PERMUTATION), 5, range(60_000), np.array([0, 2, 3, 6]))
    assert (np.sort(rows) == np.arange(6)).all()
    counts = np.unique(labels(rows, (2, 1, 3)), axis=0, return_counts=True)[1]
    assert len(counts) == 60
    assert stats.chisquare(counts).pvalue > 0.001


def test_enumeration_gives_each_arrangement_once():
    edges = np.array([0, 2, 5, 7])
    total = arrangements(edges)
    found = labels(draw(Scheme(ENUMERATION, total), 0, range(total), edges), (2, 3, 2))
    assert sorted(map(tuple, found.tolist())) == sorted(set(permutations([0, 0, 1, 1, 1, 2, 2])))
