"""Whole processes: the example, compiled and not."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import best, heading, row, seconds

EXAMPLE = "-m meanwise compare glass.csv --group type --groups WinF,WinNF,Veh --parts Na..Ca"
IMPORTS = ["-c", "import scipy.stats, pandas"]
DAYS = Path(os.environ.get("MEANWISE_REFERENCE_DIR", "../shared"), "data/atus_2016.csv").resolve()
SURVEY = "--group sex --by day_type --weights weight --geometry linear --total 1440"

with tempfile.TemporaryDirectory() as folder:

    def python(words: str | list[str], cache: str = "default") -> partial:
        command = [sys.executable, *(words.split() if isinstance(words, str) else words)]
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/{cache}"}
        return partial(
            subprocess.run, command, cwd=folder, env=environment, capture_output=True, check=True
        )

    python("-m meanwise example")()
    first, every = best(
        python(EXAMPLE), python(f"{EXAMPLE} --test all", "all"), rounds=1, warm=False
    )
    peer, ours, report = best(
        python(IMPORTS),
        python(EXAMPLE),
        python(f"{EXAMPLE} --report r.html"),
        rounds=5,
    )
    if DAYS.exists():
        survey = ["-m", "meanwise", "compare", str(DAYS), *SURVEY.split()]
        imports, weighted = best(python(IMPORTS), python(survey), rounds=5)

heading(__doc__, "Run", "Time", "Target")
row("`import scipy.stats, pandas`", seconds(peer), "")
row("The example", f"{seconds(ours)}, {ours / peer:.2f} times that", "2 times")
row("With its report", seconds(report), "5 s")
if DAYS.exists():
    ratio = f"{weighted / imports:.2f} times the imports"
    row("Weighted time use, by two factors", f"{seconds(weighted)}, {ratio}", "3 times")
row("The first run ever", seconds(first), "20 s")
row("The first run ever, with `--test all`", seconds(every), "20 s")
