"""One bootstrap test, as a whole call, beside bootstrap James in batched NumPy."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import meanwise as mw
from benchmarks.peers import nested_el, numpy_james
from benchmarks.timing import best, heading, peak_megabytes, row, seconds, times
from meanwise.kernels.strata import bootstrap_sums

RESAMPLES = 9999
TARGETS = {"james": 12, "hotelling": 12, "el": 4, "eel": 3}
rng = np.random.default_rng(0)


def ours(name: str, x: np.ndarray, y: np.ndarray, n_jobs: int = 1, n: int = RESAMPLES) -> partial:
    test = getattr(mw, f"{name}_test")
    return partial(test, x, y, calibration="bootstrap", n_resamples=n, rng=1, n_jobs=n_jobs)


with threadpool_limits(1):
    for n, d in (50, 3), (50, 10), (500, 3):
        x, y = rng.normal(size=(2, n, d))
        draws = partial(bootstrap_sums, np.ones((2 * n, 1)), 0, 1, range(RESAMPLES))
        jobs = [ours(name, x, y) for name in TARGETS]
        jobs.append(partial(ours("james", x, y), calibration="sign-flip"))
        peer, floor, *found, flips = best(
            partial(numpy_james, x, y, RESAMPLES, rng),
            draws,
            *jobs,
            rounds=25 if n * d < 200 else 5,
        )
        title = f"{n} + {n} rows, d = {d}, one thread. NumPy James: {seconds(peer)}."
        heading(title, "Test", "Time", "Faster than NumPy James", "Slower than the draws alone")
        row("draws alone", seconds(floor), times(peer / floor), "")
        for (name, target), time in zip(TARGETS.items(), found, strict=True):
            row(
                name,
                seconds(time),
                times(peer / time, target if n * d < 200 else 1),
                times(time / floor),
            )
        row("james, sign-flip", seconds(flips), times(peer / flips), times(flips / floor))

    x, y = rng.normal(size=(2, 50, 3))
    heading(
        "Two threads over one, 50 + 50 rows, d = 3", "Test", "9,999 resamples", "99,999 resamples"
    )
    for name in TARGETS:
        pairs = (
            best(ours(name, x, y, 1, n), ours(name, x, y, 2, n), rounds=rounds)
            for n, rounds in ((RESAMPLES, 100), (99_999, 25))
        )
        row(name, *(times(one / two, 1.7) for one, two in pairs))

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
    peaks = (
        f"{peak_megabytes(ours('el', x, y, 1, n)):.1f} MB for {n:,}" for n in (RESAMPLES, 99_999)
    )
    print(f"Peak memory of EL at 1,000 rows: {' and '.join(peaks)} resamples.")
