"""Cutting the columns into blocks, and where those are run."""

from dataclasses import dataclass
from typing import Any

from meanwise.analysis.scan.column_tests import Task
from meanwise.base.parallel import Progress


@dataclass(frozen=True)
class Workers:
    """Where the blocks are run."""

    n_jobs: int
    executor: Any = None
    progress: Progress = None


def _width(task: Task, resamples: int) -> int:
    """Columns in a block: enough to be efficient, and few enough to take a moment."""
    rows = sum(task.sizes)
    width = min(2**19 // rows, 2**25 // (rows * resamples)) if resamples else 2**19 // rows
    return max(16, min(width, 1024 if resamples else 8192) // 16 * 16)
