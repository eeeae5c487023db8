"""Both studies of the simplex paper: their time, and their rates beside the paper's."""

import os
import time
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import meanwise as mw
from benchmarks.peers import numpy_james
from benchmarks.timing import best, seconds

mw.simulate("simplex-size", replicates=1)
start = time.perf_counter()
results = [mw.simulate(name, rng=1, n_jobs=2) for name in ("simplex-size", "simplex-power")]
ours = time.perf_counter() - start

rng, peer = np.random.default_rng(0), 0.0
settings = {(rate.scenario, rate.sizes, rate.delta) for result in results for rate in result.rates}
with threadpool_limits(1):
    for sizes, count in Counter(sizes for _, sizes, _ in settings).items():
        job = partial(numpy_james, *(rng.normal(size=(n, 3)) for n in sizes), 299, rng)
        peer += best(job, rounds=50)[0] * count * results[0].replicates
print(
    f"\nBoth simplex studies, {len(settings)} settings, eleven procedures, two threads: "
    f"{seconds(ours)}."
)
print(f"NumPy James alone on one thread, scaled from one replicate of each size: {seconds(peer)}.")

path = Path(os.environ.get("MEANWISE_REFERENCE_DIR", "../shared")) / "reference/simplex_tables.csv"
if path.exists():
    keys = ["scenario", "n1", "n2", "delta", "test", "calibration"]
    found = pd.concat([result.to_frame() for result in results])[[*keys, "rate", "no_solution"]]
    both = pd.read_csv(path, dtype={"scenario": str}).merge(found, on=keys, suffixes=("_paper", ""))
    error = np.sqrt((both.rate * (1 - both.rate) + both.rate_paper * (1 - both.rate_paper)) / 1000)
    far = (both.rate - both.rate_paper).abs() > 3 * error
    print(
        f"{(~far).sum()} of {len(both)} rates ({1 - far.mean():.1%}) are within three standard "
        "errors. The rest:\n"
    )
    print(
        both.assign(z=((both.rate - both.rate_paper) / error).round(1))[far].to_string(index=False)
    )
