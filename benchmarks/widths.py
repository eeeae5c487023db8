"""One seed at each number of lanes, beside the processor's own."""

import json
import os
import subprocess
import sys

import numpy as np

import meanwise as mw
from benchmarks.tables import shares
from benchmarks.timing import heading, row


def answers() -> dict[str, list[float]]:
    """P-values that are counts of resamples, and numbers that are not."""
    x, y = np.random.default_rng(0).lognormal(size=(2, 25, 300))
    glass = {"group": "type", "groups": "WinF,WinNF,Veh", "parts": "Na..Ca", "rng": 1}
    results = [
        mw.compare(mw.load_example(), test="all", **glass),
        mw.compare(mw.load_example(), adjust_for="RI", **glass),
        mw.compare(shares(120, 5, 6, 0.2), group="g", rng=1),
    ]
    tests = [own.test for result in results for own in (result, *result.pairs)]
    tests += results[0].tests
    counted = [test.pvalue for test in tests if test.n_resamples]
    for test in "welch", "el", "eel":
        scan = mw.scan(x, y, test=test, calibration="bootstrap", n_resamples=499, rng=1)
        counted += scan.pvalue.tolist()
    others = [test.statistic for test in tests]
    others += [own.high for result in results for own in result.ratios.rows]
    return {"counted": counted, "others": others}


if sys.argv[1:]:
    print(json.dumps(answers()))
else:
    heading(__doc__, "Lanes", "Resampled p-values that differ", "Other numbers, relative gap")
    own = answers()
    for lanes in "4", "8", "16":
        command = [sys.executable, "-m", "benchmarks.widths", "answers"]
        environment = os.environ | {"MEANWISE_LANES": lanes}
        other = json.loads(subprocess.check_output(command, env=environment))
        differing = np.not_equal(own["counted"], other["counted"]).sum()
        gap = np.abs(np.divide(own["others"], other["others"]) - 1).max()
        row(lanes, f"{differing} of {len(own['counted'])}", f"{gap:.0e}")
