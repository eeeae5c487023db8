"""One bootstrap test, as a whole call, beside bootstrap James in batched NumPy."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import meanwise as mw
from benchmarks.peers import nested_el, numpy_james
from benchmarks.timing import best, heading, peak_megabytes, row, seconds, times
from meanwise.kernels.strata import bootstrap_sums

RESAMPLES = 9999
TESTS = "james", "hotelling", "el", "eel"
TARGETS = {
    (50, 3): {"james": 16, "el": 6, "eel": 5, "james, sign-flip": 3},
    (50, 10): {"james": 12, "el": 3, "eel": 2.5},
    (500, 3): {},
}
rng = np.random.default_rng(0)


def ours(name: str, x: np.ndarray, y: np.ndarray, n: int = RESAMPLES) -> partial:
    test = getattr(mw, f"{name}_test")
    return partial(test, x, y, calibration="bootstrap", n_resamples=n, rng=1, n_jobs=1)


with threadpool_limits(1):
    for (n, d), targets in TARGETS.items():
        x, y = rng.normal(size=(2, n, d))
        draws = partial(bootstrap_sums, np.ones((2 * n, 1)), 0, 1, range(RESAMPLES))
        jobs = [ours(name, x, y) for name in TESTS]
        jobs.append(partial(ours("james", x, y), calibration="sign-flip"))
        peer, floor, *found = best(
            partial(numpy_james, x, y, RESAMPLES, rng),
            draws,
            *jobs,
            rounds=25 if n < 500 else 5,
        )
        title = f"{n} + {n} rows, d = {d}, one thread. NumPy James: {seconds(peer)}."
        heading(title, "Test", "Time", "Faster than NumPy James", "Slower than the draws alone")
        row("draws alone", seconds(floor), times(peer / floor), "")
        for name, time in zip((*TESTS, "james, sign-flip"), found, strict=True):
            row(name, seconds(time), times(peer / time, targets.get(name)), times(time / floor))

    x, y = rng.normal(size=(2, 50, 3))
    picks = rng.integers(50, size=(10, 2, 50))
    centred = x - x.mean(axis=0), y - y.mean(axis=0)
    assert abs(nested_el(x, y) - mw.el_test(x, y).statistic) < 1e-4
    nested, el = best(
        lambda: [nested_el(centred[0][i], centred[1][j]) for i, j in picks],
        ours("el", x, y),
        rounds=2,
    )
    nested *= RESAMPLES / len(picks)
    print(
        f"\nEL by nested SciPy searches, scaled from {len(picks)} resamples: {seconds(nested)}. "
        f"Ours is {times(nested / el)} as fast."
    )
    x, y = rng.normal(size=(2, 500, 3))
    peaks = (f"{peak_megabytes(ours('el', x, y, n)):.1f} MB for {n:,}" for n in (RESAMPLES, 99_999))
    print(f"Peak memory of EL at 1,000 rows: {' and '.join(peaks)} resamples.")
