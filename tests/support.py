"""Data that several tests use."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import meanwise as mw
from meanwise.base.notes import analysis, counts, data, inference, tables

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
GLASS = Path(mw.__file__).parent / "data" / "glass.csv"
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())

# Far too many to finish, so that a fault finds the study under way however fast the machine is.
ENDLESS = 10_000_000

A = np.array([[50, 30, 20], [55, 25, 20], [48, 34, 18], [52, 27, 21], [51, 30, 19]], float)
B = np.array([[40, 35, 25], [42, 36, 22], [38, 33, 29], [41, 38, 21], [39, 37, 24]], float)


def shared(name):
    """A file that has its own licence, and so lives outside the project."""
    path = Path(os.environ.get("MEANWISE_REFERENCE_DIR", ROOT.parent / "shared")) / name
    if not path.exists():
        absent = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        absent(f"needs {name} in the folder that MEANWISE_REFERENCE_DIR names")
    return path.resolve()


def find_chromium():
    if (path := shutil.which("chromium")) is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("needs Chromium")
    return path


def all_notes():
    """The kinds of note that have a code of their own."""
    classes = (
        own
        for module in (analysis, counts, data, inference, tables)
        for own in vars(module).values()
    )
    return [
        own for own in classes if isinstance(own, type) and isinstance(vars(own).get("code"), str)
    ]


def shell(line, **environment):
    """Run a line of sh, in which `meanwise` and `python` are those under test."""
    python = shlex.quote(sys.executable)
    names = f'meanwise() {{ {python} -m meanwise "$@"; }}; python() {{ {python} "$@"; }}; '
    return subprocess.run(
        ["sh", "-c", names + line],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=200,
        check=False,
    )


def copy_of_meanwise(folder):
    """A new installation in this folder, with nothing compiled."""
    package, compiled = Path(mw.__file__).parent, shutil.ignore_patterns("__pycache__")
    return shutil.copytree(package, Path(folder, "meanwise"), ignore=compiled)


def wait_for(path):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.stat().st_size):
        assert time.monotonic() < deadline, f"{path} never appeared"
        time.sleep(0.05)


def split(frame, column, names, parts):
    return [frame.loc[frame[column] == name, parts] for name in names]


def st3_table():
    days = pd.read_csv(shared("data/statistician_time.csv")).loc[:, "T":"S"]
    copies = days, days.assign(T=days["T"] * 1.2), days.assign(R=days["R"] * 1.3)
    return pd.concat(
        [copy.assign(g=str(i + 1)) for i, copy in enumerate(copies)], ignore_index=True
    )


def frame_of(*groups, names=None, parts=None):
    """A table with the column `g` and parts p0, p1, ..."""
    values = np.concatenate([np.reshape(group, (len(group), -1)) for group in groups])
    frame = pd.DataFrame(values, columns=parts or [f"p{j}" for j in range(values.shape[1])])
    frame.insert(
        0, "g", np.repeat(names or list("abcdefghijklmnop"[: len(groups)]), list(map(len, groups)))
    )
    return frame


def skewed(seed, sizes, d):
    """Groups with a common mean of zero, and unequal spreads."""
    rng = np.random.default_rng(seed)
    return [(rng.gamma(4, size=(n, d)) - 4) * (1 + 0.5 * j) for j, n in enumerate(sizes)]


def near_level(pvalues, alpha=0.05):
    """Whether the share of rejections is within 3.3 standard errors of the level."""
    rate = np.mean(np.asarray(pvalues) <= alpha, axis=0)
    return np.all(np.abs(rate - alpha) < 3.3 * np.sqrt(alpha * (1 - alpha) / len(pvalues)))


def two_factors(seed=0, sizes=(9, 12, 14, 10, 11, 13), interaction=0.0):
    """Three strains on two diets. The `interaction` raises p0 in the strain b on the diet high."""
    rng, cells = np.random.default_rng(seed), []
    for j, (strain, diet) in enumerate(product("abc", ("low", "high"))):
        logs = rng.normal(size=(sizes[j], 3)) * (0.2 + 0.03 * j)
        logs[:, 0] += interaction * ((strain, diet) == ("b", "high"))
        cells.append(frame_of(np.exp(logs), names=[strain]).assign(diet=diet))
    frame = pd.concat(cells, ignore_index=True)
    return frame.assign(x=rng.normal(size=len(frame)), w=rng.lognormal(0, 0.5, len(frame)))


def trial(seed=0, n=(16, 18), times=("t0", "t1"), effect=0.0):
    """Two arms over time. At each step, the `effect` is added to the logarithm of p0 in arm b."""
    rng, visits = np.random.default_rng(seed), []
    subjects = np.split(rng.normal(size=(sum(n), 3)) * 0.5, [n[0]])
    for step, when in enumerate(times):
        a, b = (own + rng.normal(size=own.shape) * 0.15 for own in subjects)
        b[:, 0] += step * effect
        who = [f"s{i:02}" for i in range(sum(n))]
        visits.append(frame_of(np.exp(a), np.exp(b)).assign(who=who, time=when))
    return pd.concat(visits, ignore_index=True)


def reads(seed, depths, n=12, taxa=40, folds=None):
    """Counts from one sparse community, with a depth for each group.

    `folds` multiplies the abundances of the first taxa in the last group.
    """
    rng, groups = np.random.default_rng(seed), []
    for j, depth in enumerate(depths):
        abundances = np.geomspace(1, 1e-4, taxa) * rng.lognormal(0, 0.5, (n, taxa))
        if folds is not None and j == len(depths) - 1:
            abundances[:, : len(folds)] *= folds
        totals = (depth * rng.uniform(0.8, 1.25, n)).astype(int)
        groups.append(rng.multinomial(totals, abundances / abundances.sum(axis=1, keepdims=True)))
    return groups


def offered(text):
    """The commands in a message, each as its words after `meanwise`."""
    lines = (line.strip() for line in text.splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith("meanwise ")]
