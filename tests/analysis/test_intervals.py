import numpy as np
import pytest
from scipy import stats
from support import frame_of, near_level, skewed

import meanwise as mw
from meanwise.base.choices import INTERVALS
from meanwise.inference.intervals import SharedResamples, contrast_intervals
from meanwise.inference.options import check_options
from meanwise.prepare.route import prepare
from meanwise.prepare.spec import DataSpec


def contrast(frame, **options):
    response = prepare(mw.read_table(frame), DataSpec(group="g", **options)).response
    return response.contrast(response.design.pair(1, 0))


@pytest.mark.parametrize("kind", ["percentile", "bca"])
def test_agrees_with_scipy(kind):
    x, y = (np.exp(0.4 * group) for group in skewed(0, (25, 30), 3))

    def ratio(i, j, axis):
        a, b = (np.exp(np.log(v)[rows].mean(axis=-2)) for v, rows in ((x, i), (y, j)))
        return np.log(b[..., 0] / b.sum(axis=-1) * a.sum(axis=-1) / a[..., 0])

    theirs = stats.bootstrap(
        (np.arange(25), np.arange(30)), ratio, method=kind, n_resamples=50_000, rng=0
    )
    _, low, high = contrast_intervals(
        contrast(frame_of(x, y), parts="p0..p2"),
        kind,
        0.05,
        check_options(50_000, 0),
        SharedResamples(),
    )
    assert (low[0], high[0]) == pytest.approx(
        theirs.confidence_interval, abs=0.06 * theirs.standard_error
    )


@pytest.mark.parametrize(
    "kind",
    [
        own if own == "symmetric-t" else pytest.param(own, marks=pytest.mark.long)
        for own in INTERVALS
    ],
)
def test_the_simultaneous_intervals_cover_close_to_their_level(kind):
    rng, misses = np.random.default_rng(0), []
    for i in range(400):
        own = contrast(frame_of(*np.exp(0.3 * rng.normal(size=(2, 60, 4)))), parts="p0..p3")
        options = check_options(1599, i, 1)
        _, low, high = contrast_intervals(own, kind, 0.05 / 4, options, SharedResamples())
        misses.append(((low > 0) | (high < 0)).any())
    assert near_level(1.0 - np.array(misses))
