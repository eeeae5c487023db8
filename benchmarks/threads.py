"""What a second thread gains, in jobs of over a second."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import meanwise as mw
from benchmarks.tables import shares
from benchmarks.timing import best, heading, row, seconds, times

rng = np.random.default_rng(0)
square, small, wide = (
    np.ones((600, 600)),
    rng.normal(size=(2, 50, 3)),
    rng.normal(size=(2, 40, 54_675)),
)
resampled = {"calibration": "bootstrap", "rng": 1}


def products(n_jobs: int) -> None:
    """They share nothing, so this is what the machine gives to work that is bound by arithmetic."""
    with ThreadPoolExecutor(n_jobs) as pool:
        list(pool.map(np.matmul, [square] * 100, [square] * 100))


JOBS = {
    "The machine: separate matrix products": products,
    "Bootstrap EL, a million resamples": partial(
        mw.el_test, *small, n_resamples=10**6, **resampled
    ),
    "Scan by bootstrap EL": partial(mw.scan, *wide, test="el", n_resamples=499, **resampled),
    "The study `simplex-size`, 300 replicates": partial(
        mw.simulate, "simplex-size", replicates=300, rng=1
    ),
}
for rows, parts, groups in (50_000, 12, 4), (300, 60, 3), (900, 8, 30):
    job = partial(mw.compare, shares(rows, parts, groups, 0.5), group="g", rng=1)
    JOBS[f"`compare`: {rows:,} rows, {parts} parts, {groups} groups"] = job

heading(__doc__, "Job", "One thread", "Two", "Gain")
with threadpool_limits(1):
    for name, job in JOBS.items():
        one, two = best(partial(job, n_jobs=1), partial(job, n_jobs=2), rounds=2, warm=False)
        row(name, seconds(one), seconds(two), times(one / two, 1.7))
