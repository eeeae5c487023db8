"""Whole analyses as the data grow."""

import os
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import meanwise as mw
from benchmarks.timing import best, heading, peak_megabytes, row, seconds

rng = np.random.default_rng(0)


def table(rows: int, parts: int, groups: int) -> pd.DataFrame:
    values = rng.lognormal(size=(rows, parts))
    values[:, :3][values[:, :3] < 0.2] = 0
    return pd.DataFrame(values).add_prefix("p").assign(g=rng.integers(groups, size=rows))


heading("`compare` with its defaults, zeros and all", "Data", "Time", "Peak memory", "Report")
for rows, parts, groups in (10_000, 10, 3), (100_000, 10, 3), (200, 20_000, 2):
    job = partial(
        mw.compare, table(rows, parts, groups), group="g", parts=f"p0..p{parts - 1}", rng=1
    )
    (time,) = best(job, rounds=1, warm=rows < 100_000)
    results = []
    peak = peak_megabytes(lambda job=job, results=results: results.append(job()))
    size = len(results[0].to_html()) / 1e6
    row(
        f"{rows:,} rows, {parts:,} parts, {groups} groups",
        seconds(time),
        f"{peak:.0f} MB",
        f"{size:.2f} MB",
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
