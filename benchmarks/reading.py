"""Reading 55,000 × 80 numbers beside pandas.read_csv, and a long table beside its pivot."""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import meanwise as mw
from benchmarks.timing import best, heading, row, seconds

rng = np.random.default_rng(0)
values = rng.normal(8, 2, (55_000, 80))
frame = pd.DataFrame(values).add_prefix("sample").add_prefix("gene", axis=0)
flawed = rng.random(values.shape) < 0.1
gaps = frame.mask(flawed)
non_detects = frame.round(4).astype(object).mask(flawed, "<0.5")
FOUR, THREE = {"float_format": "%.4f"}, {"float_format": "%.3f"}
FILES = {
    "4 decimals": (frame, "csv", FOUR),
    "17 digits": (frame, "csv", {}),
    "3 decimals": (frame, "csv", THREE),
    "gzip": (frame, "csv.gz", FOUR),
    "10% NA": (gaps, "csv", FOUR | {"na_rep": "NA"}),
    "10% non-detects": (non_detects, "csv", {}),
    "gzip, 3 decimals, 10% NA": (gaps, "csv.gz", THREE | {"na_rep": "NA"}),
}


def long_table() -> pd.DataFrame:
    """20 analytes in each of 50,000 samples."""
    samples, analytes = np.divmod(np.arange(1_000_000), 20)
    return pd.DataFrame(
        {
            "sample": [f"s{i}" for i in samples],
            "site": np.where(samples % 2, "up", "down"),
            "analyte": [f"element{j}" for j in analytes],
            "value": rng.lognormal(3, 1, len(samples)).round(3),
            "unit": "mg/L",
        }
    )


def pivoted(path: Path) -> pd.DataFrame:
    return pd.read_csv(path).pivot(index=["sample", "site"], columns="analyte", values="value")


def compared(name: str, ours: partial, theirs: partial, rounds: int) -> None:
    own, peer = best(ours, theirs, rounds=rounds)
    row(name, seconds(own), seconds(peer), f"{own / peer:.2f}")


warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # Of the non-detects.
heading(__doc__, "File", "Ours", "pandas", "Ours over pandas")
with tempfile.TemporaryDirectory() as folder:
    for name, (table, suffix, style) in FILES.items():
        path = Path(folder) / f"table.{suffix}"
        peer = partial(pd.read_csv, path)
        table.to_csv(path, **style)
        compared(f"{name}: 55,000 rows", partial(mw.read_table, path), peer, 5)
        compared(f"{name}: --transpose", partial(mw.read_table, path, transpose=True), peer, 5)
        table.T.to_csv(path, **style)
        compared(f"{name}: 55,000 columns", partial(mw.read_table, path), peer, 1)
    path, long = Path(folder) / "long.csv", long_table()
    flags = np.where(rng.random(len(long)) < 0.1, "<", "")
    for name, table in (
        ("by sample", long),
        ("by analyte", long.sort_values("analyte", kind="stable")),
        ("with flags and limits", long.assign(flag=flags, lod=0.5)),
    ):
        table.to_csv(path, index=False)
        ours = partial(mw.read_table, path, names_from="analyte", values_from="value")
        compared(f"A million long rows, {name}", ours, partial(pivoted, path), 5)
