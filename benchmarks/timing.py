"""Timing, and printing what was found."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

Job = Callable[[], Any]


def best(*jobs: Job, rounds: int = 7, warm: bool = True) -> list[float]:
    """Each job's least time in seconds. The jobs take turns, so that noise falls on all alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds + warm):
        for job, found in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            found.append(time.perf_counter() - start)
    return [min(found[warm:]) for found in times]


def peak_megabytes(job: Job) -> float:
    """The most memory that the job held. The kernels allocate none, so tracing sees it all."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def heading(title: str, *columns: str) -> None:
    """Begin a Markdown table."""
    print(f"\n{title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """One row of it."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def seconds(value: float) -> str:
    """To three digits."""
    return (
        f"{value * 1000:.3g} ms"
        if value < 0.9995
        else f"{value:.3g} s"
        if value < 999
        else f"{value:,.0f} s"
    )


def times(ratio: float, target: float | None = None) -> str:
    """A ratio, marked if it falls short of its target."""
    text = f"{ratio:,.0f}×" if ratio >= 100 else f"{ratio:.1f}×"
    return (
        text if target is None else f"{text} (target {target:,g}×{', MISSED' * (ratio < target)})"
    )
