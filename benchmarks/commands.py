"""Whole commands on two threads, in units of `python -c "import scipy.stats, pandas"`."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.tables import shares
from benchmarks.timing import Job, best, heading, row, seconds

EXAMPLE = "compare glass.csv --group type --groups WinF,WinNF,Veh --parts Na..Ca"
DAYS = Path(os.environ.get("MEANWISE_REFERENCE_DIR", "../shared"), "data/atus_2016.csv").resolve()
SURVEY = "--group sex --by day_type --weights weight --geometry linear --total 1440"
TABLES = {  # Rows, parts and groups; and the target.
    (50_000, 12, 4): 3,
    (900, 8, 30): 4,
    (3000, 8, 100): 10,
    (3000, 2, 100): 10,
    (300, 60, 3): 6,
}

with tempfile.TemporaryDirectory() as folder:
    new_caches = (f"new{i}" for i in count())

    def python(*words: str, cache: str = "kept") -> None:
        environment = os.environ | {"NUMBA_CACHE_DIR": f"{folder}/{cache}"}
        command = [sys.executable, *words]
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)

    def meanwise(words: str, *more: str) -> partial:
        return partial(python, "-m", "meanwise", *words.split(), *more, "--seed=1", "--jobs=2")

    def measure(
        name: str, job: Job, most: float | None, rounds: int = 3, warm: bool = True
    ) -> None:
        imports = partial(python, "-c", "import scipy.stats, pandas")
        unit, time = best(imports, job, rounds=rounds, warm=warm)
        target = "" if most is None else f"{most:g}, MISSED" if time / unit > most else f"{most:g}"
        row(name, seconds(time), seconds(unit), f"{time / unit:.1f}", target)

    python("-m", "meanwise", "example")
    heading(__doc__, "Job", "Time", "The unit", "In units", "At most")
    measure("The example", meanwise(EXAMPLE), 1.3, rounds=5)
    measure("With its report", meanwise(f"{EXAMPLE} --report r.html"), 2.7, rounds=5)
    measure("The first run ever", lambda: meanwise(EXAMPLE)(cache=next(new_caches)), 8, warm=False)
    if DAYS.exists():
        measure("Weighted time use, by two factors", meanwise(f"compare {SURVEY}", str(DAYS)), 3)
    for (rows, parts, groups), most in TABLES.items():
        for kind, shift in ("alike", 0.0), ("all differ", 0.5):
            table = shares(rows, parts, groups, shift)
            table.to_csv(Path(folder, "table.csv"), index=False, float_format="%.5g")
            name = f"{rows:,} rows, {parts} parts, {groups} groups, {kind}"
            measure(name, meanwise("compare table.csv --group g"), most, rounds=2, warm=False)
