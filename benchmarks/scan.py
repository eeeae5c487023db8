"""A scan of 54,675 columns, 40 + 40 rows and 499 resamples, on one thread."""

import warnings
from functools import partial

import numpy as np
from scipy import stats
from statsmodels.emplike.elanova import ANOVA
from threadpoolctl import threadpool_limits

import meanwise as mw
from benchmarks.timing import best, heading, peak_megabytes, row, seconds, times

COLUMNS, RESAMPLES = 54_675, 499
x, y = np.random.default_rng(0).normal(size=(2, 40, COLUMNS))


def ours(test: str, calibration: str) -> partial:
    return partial(
        mw.scan, x, y, test=test, calibration=calibration, n_resamples=RESAMPLES, rng=1, n_jobs=1
    )


def permutation() -> None:
    method = stats.PermutationMethod(n_resamples=RESAMPLES, rng=1)
    stats.ttest_ind(x[:, :500], y[:, :500], equal_var=False, method=method)


def emplike() -> None:
    for j in range(5):
        ANOVA([x[:, j], y[:, j]]).compute_ANOVA()


PEERS = {
    "ttest_ind": (partial(stats.ttest_ind, x, y, equal_var=False), COLUMNS),
    "mannwhitneyu": (partial(stats.mannwhitneyu, x, y), COLUMNS),
    "permutation Welch": (permutation, 500),
    "emplike ANOVA": (emplike, 5),
}
heading(__doc__, "Ours", "Time", "Peer", "Its time", "Faster by")
fastest = {}  # A peer is always given the best time that it has shown.
warnings.simplefilter("ignore", FutureWarning)
with threadpool_limits(1):
    for test, calibration, name, target, rounds in (
        ("welch", "t", "ttest_ind", 2, 25),
        ("wmw", "normal", "mannwhitneyu", 2, 5),
        ("wmw", "exact", "mannwhitneyu", 2, 5),
        ("welch", "bootstrap", "permutation Welch", 90, 7),
        ("el", "chi2", "emplike ANOVA", 10_000, 5),
        ("el", "bootstrap", "permutation Welch", 18, 3),
        ("eel", "bootstrap", "permutation Welch", 14, 3),
    ):
        job, columns = PEERS[name]
        time, peer = best(ours(test, calibration), job, rounds=rounds)
        peer = fastest[name] = min(peer * COLUMNS / columns, fastest.get(name, np.inf))
        scaled = f" (scaled from {columns} columns)" * (columns < COLUMNS)
        row(
            f"{test}, {calibration}",
            seconds(time),
            name + scaled,
            seconds(peer),
            times(peer / time, target),
        )

peaks = [peak_megabytes(ours("el", "bootstrap"))]
x, y = np.tile(x, 10), np.tile(y, 10)
peaks += [peak_megabytes(ours("welch", "t")), peak_megabytes(ours("welch", "bootstrap"))]
print(
    f"\nPeak memory with the results: {peaks[0]:.0f} MB, and {max(peaks[1:]):.0f} MB at ten "
    "times the columns."
)
