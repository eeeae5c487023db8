"""The Aitchison inner product and norm, against their definition by all pairs of parts."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import meanwise as mw
from meanwise.coda import aitchison_distance, aitchison_inner_product, aitchison_norm

X, Y = np.random.default_rng(0).lognormal(size=(2, 4, 5))


def by_pairs(x, y):
    pairs = combinations(range(len(x)), 2)
    return sum(np.log(x[i] / x[j]) * np.log(y[i] / y[j]) for i, j in pairs) / len(x)


def test_they_are_sums_over_pairs_of_parts():
    assert aitchison_inner_product(X, 100 * Y) == pytest.approx(list(map(by_pairs, X, Y)))
    assert aitchison_inner_product(X) == pytest.approx(
        np.array([[by_pairs(a, b) for b in X] for a in X])
    )
    assert aitchison_norm(X) ** 2 == pytest.approx(list(map(by_pairs, X, X)))
    assert aitchison_norm(X / Y) == pytest.approx(aitchison_distance(X, Y))


def test_single_compositions_give_a_number():
    for found in aitchison_inner_product(X[0], Y[0]), aitchison_norm(pd.Series(X[0])):
        assert isinstance(found, float)
    assert aitchison_norm([3, 3, 3]) == 0
    assert aitchison_inner_product(X[0], Y) == pytest.approx([by_pairs(X[0], y) for y in Y])


def test_labels_are_matched_and_kept():
    x, y = (pd.DataFrame(values, list("pqrs"), list("abcde")) for values in (X, Y))
    expected = pd.Series(map(by_pairs, X, Y), x.index)
    pd.testing.assert_series_equal(aitchison_inner_product(x, y.iloc[::-1, ::-1]), expected)
    gram = aitchison_inner_product(x)
    for labels in gram.index, gram.columns, aitchison_norm(x).index:
        assert labels.equals(x.index)
    assert aitchison_inner_product(x.iloc[0], y).index.equals(y.index)


@pytest.mark.parametrize("bad", [[1, 0, 2], [1, -1, 2], [1, np.nan, 2], [1], []])
def test_bad_compositions_are_refused_as_for_a_distance(bad):
    messages = set()
    for function in aitchison_distance, aitchison_inner_product, aitchison_norm:
        with pytest.raises(mw.InputError) as error:
            function(bad)
        messages.add(str(error.value))
    assert len(messages) == 1


def test_shapes_must_match():
    with pytest.raises(mw.InputError, match="do not match"):
        aitchison_inner_product(X, Y[:3])
