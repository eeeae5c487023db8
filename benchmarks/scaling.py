"""Whole analyses as the data grow."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import meanwise as mw
from benchmarks.tables import shares
from benchmarks.timing import best, heading, peak_megabytes, row, seconds, times

rng = np.random.default_rng(0)


def with_zeros(rows: int, parts: int = 10, groups: int = 3) -> partial:
    values = rng.lognormal(size=(rows, parts))
    values[:, :3][values[:, :3] < 0.2] = 0
    table = pd.DataFrame(values).add_prefix("p").assign(g=rng.integers(groups, size=rows))
    return partial(mw.compare, table, group="g", parts=f"p0..p{parts - 1}", rng=1)


def design(rows: int, parts: int = 5, **options: str) -> partial:
    """Two arms `g`, whose subjects have two times. The arms change differently."""
    number = np.arange(rows)
    table = shares(rows, parts, 4, 0.3).assign(
        g=np.where(number % 4 < 2, "a", "b"),
        time=np.where(number % 2, "post", "pre"),
        subject=number // 2,
        age=rng.normal(size=rows),
        weight=rng.uniform(1, 3, rows),
    )
    return partial(mw.compare, table, parts=f"p0..p{parts - 1}", rng=1, **{"group": "g"} | options)


def permanova(groups: int) -> partial:
    return partial(mw.permanova, *rng.normal(size=(groups, 30, 20)), rng=1)


def scan(rows: int, columns: int, **options: str) -> partial:
    counts = rng.poisson(rng.lognormal(2, 1, columns), (2, rows // 2, columns))
    return partial(mw.scan, *counts, rng=1, **options)


JOBS = {
    "Three groups with zeros: {:,} rows": (10_000, with_zeros),
    "Two groups of 100: {:,} parts": (2000, lambda parts: with_zeros(200, parts, 2)),
    "Two factors: {:,} rows": (120, partial(design, by="time")),
    "Treatment by time: {:,} rows": (120, partial(design, by="time", subject="subject")),
    "Pairs, with a covariate: {:,} rows": (
        60,
        partial(design, group="time", subject="subject", adjust_for="age"),
    ),
    "Sampling weights: {:,} rows": (600, partial(design, weights="weight")),
    "Rotation, two factors of 24 rows: {:,} parts": (
        100,
        lambda parts: design(24, parts, by="time"),
    ),
    "PERMANOVA, 30 rows of 20 columns a group: {:,} groups": (10, permanova),
    "Scan of counts, 1,000 taxa: {:,} rows": (
        100,
        partial(scan, columns=1000, geometry="logratio"),
    ),
    "Moderated scan, 12 rows: {:,} genes": (55_000, partial(scan, 12, test="moderated")),
}
heading(
    "A usual size, and ten times that", "Job", "Time", "Times as long", "Memory", "Times as much"
)
for name, (size, make) in JOBS.items():
    jobs = make(size), make(10 * size)
    jobs[0]()
    usual, large = best(*jobs, rounds=2, warm=False)
    least, most = map(peak_megabytes, jobs)
    row(
        name.format(size),
        seconds(usual),
        times(large / usual),
        f"{least:.0f} MB",
        times(most / least),
    )

peaks = (
    peak_megabytes(partial(mw.simulate, "univariate-tiny", replicates=n)) for n in (1, 500, 5000)
)
print(
    "\nPeak memory of a study at 500 and 5,000 replicates: {1:.1f} and {2:.1f} MB.".format(*peaks)
)

data = Path(os.environ.get("MEANWISE_REFERENCE_DIR", "../shared")) / "data"
if data.is_dir():
    x, limits = (
        pd.read_csv(data / f"{name}.csv") for name in ("lpdata", "lpdata_detection_limits")
    )
    found = best(
        *(partial(mw.coda.replace_zeros, x, limits=limits, method=m) for m in ("em", "robust-em")),
        rounds=3,
    )
    print(f"Zeros of LPdata: EM {seconds(found[0])}, robust EM {seconds(found[1])}.")
