"""Reading a clean CSV of 55,000 × 80 numbers, beside pandas.read_csv."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import meanwise as mw
from benchmarks.timing import best, heading, row, seconds

values = np.random.default_rng(0).normal(8, 2, (55_000, 80))
frame = pd.DataFrame(values).add_prefix("sample").add_prefix("gene", axis=0)
heading(__doc__, "File", "Ours", "pandas", "Ours over pandas (target at most 2)")
with tempfile.TemporaryDirectory() as folder:
    path = Path(folder) / "table.csv"
    for name, table, digits, transpose in (
        ("55,000 rows, 4 decimals", frame, "%.4f", False),
        ("the same, with --transpose", frame, "%.4f", True),
        ("55,000 rows, 17 digits, with --transpose", frame, None, True),
        ("55,000 columns, 4 decimals", frame.T, "%.4f", False),
        ("5,500 rows, 4 decimals", frame[:5500], "%.4f", False),
    ):
        table.to_csv(path, float_format=digits)
        jobs = partial(mw.read_table, path, transpose=transpose), partial(pd.read_csv, path)
        ours, theirs = best(*jobs, rounds=2 if len(table) < 100 else 9)
        row(name, seconds(ours), seconds(theirs), f"{ours / theirs:.2f}")
