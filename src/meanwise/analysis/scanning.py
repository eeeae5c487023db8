"""A test on every column, block by block, with the p-values adjusted for their number."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.analysis.blocks import Block, Task, joint_null, scan_block
from meanwise.analysis.design import Design
from meanwise.analysis.scan_result import SCAN_CORRECTIONS, ScanResult
from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.parallel import Progress, run_pieces, spans
from meanwise.inference.corrections import adjusted
from meanwise.inference.options import OK, RESAMPLED, STATUSES, Options
from meanwise.inference.registry import find_method
from meanwise.kernels.draws import arrangements


@dataclass(frozen=True)
class Columns:
    """Data that can be fetched by columns, so that no more than a few blocks are ever in memory."""

    fetch: Callable[[slice | Ints], Block]
    features: Any
    groups: tuple[str, ...]
    geometry: str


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


def _westfall_young(
    source: Columns, task: Task, pvalue: Floats, workers: Workers
) -> tuple[Floats, int]:
    """Step-down adjustment by the largest statistic, from the least extreme feature up."""
    method, total = find_method(task.test), task.options.n_resamples
    if method.ranks or task.options.calibration == "permutation":
        total = min(total, arrangements(np.cumsum([0, *task.sizes])))

    def walk(columns: Ints, resamples: int) -> Any:
        pieces = spans(len(columns), _width(task, resamples))
        blocks = (source.fetch(columns[piece.start : piece.stop]) for piece in pieces)
        found = run_pieces(
            partial(joint_null, task, resamples), blocks, workers.n_jobs, workers.executor
        )
        return zip(pieces, found, strict=True)

    tested, out = np.flatnonzero(~np.isnan(pvalue)), np.full(len(pvalue), np.nan)
    if not len(tested):
        return out, total
    scores = np.concatenate([found[0] for _, found in walk(tested, 1)])
    order = tested[np.argsort(scores, kind="stable")]
    highest, counts, exact = np.full(total, -np.inf), np.empty(len(order)), True
    for piece, (thresholds, null, every) in walk(order, total):
        for j, (threshold, row) in enumerate(zip(thresholds, null, strict=True)):
            np.maximum(highest, row, out=highest)
            counts[piece.start + j] = total - np.count_nonzero(highest < threshold)
        exact &= every
        if workers.progress is not None:
            workers.progress(len(pvalue) + piece.stop * len(pvalue) // len(order), 2 * len(pvalue))
    shares = counts / total if exact else (1 + counts) / (1 + total)
    out[order] = np.maximum.accumulate(np.maximum(shares, pvalue[order])[::-1])[::-1]
    return out, total


def _cautions(
    task: Task, status: Ints, found: Floats, correction: str, alpha: float, resamples: int
) -> list[str]:
    counts, tested = np.bincount(status), int((~np.isnan(found)).sum())
    odd = [f"{n:,} '{STATUSES[code]}'" for code, n in enumerate(counts) if n and code != OK]
    notes = [f"Some features have a status other than 'ok': {listing(odd)}."] * bool(odd)
    method = find_method(task.test, task.paired)
    possible = arrangements(np.cumsum([0, *task.sizes]))
    counted_all = (
        method.ranks and task.options.calibration != "normal"
    ) or task.options.calibration == "permutation"
    floor = max(1 / (resamples + 1) if resamples else 0, 1 / possible if counted_all else 0)
    factor = 1 if correction == "westfall-young" else tested
    if floor * factor > alpha and not (found <= alpha).any():
        needed = (
            f"Use at least {int(factor / alpha):,} resamples, Westfall-Young, or an asymptotic "
            "calibration."
        )
        remedy = "Only more rows can help." if counted_all and possible * alpha < factor else needed
        notes.append(
            f"Too few resamples or arrangements: no p-value can be under {floor:.2g}, so no "
            "feature "
            f"could survive the adjustment on its own. {remedy}"
        )
    if "bootstrap" in task.options.calibration and min(task.sizes) < 6:
        notes.append(
            "In groups this small many resamples have no solution. They count as extreme, and "
            "hold p-values up."
        )
    return notes + [method.hypothesis] * method.ranks


def run_scan(
    source: Columns, task: Task, correction: str, alpha: float, workers: Workers, seed: int | None
) -> ScanResult:
    """Scan checked data with checked options."""
    total, k, options = len(source.features), len(task.sizes), task.options
    pieces = spans(total, _width(task, options.n_resamples * (options.calibration in RESAMPLED)))
    sizes, means = np.empty((k, total), np.int32), np.empty((k, total))
    statistic, pvalue, status = np.empty(total), np.empty(total), np.empty(total, np.int8)
    blocks = (source.fetch(slice(piece.start, piece.stop)) for piece in pieces)
    results = run_pieces(partial(scan_block, task), blocks, workers.n_jobs, workers.executor)
    calibrations, resamples, joint = set[str](), 0, correction == "westfall-young"
    for piece, found in zip(pieces, results, strict=True):
        at = slice(piece.start, piece.stop)
        sizes[:, at], means[:, at] = found.sizes, found.means
        statistic[at], pvalue[at], status[at] = found.statistic, found.pvalue, found.status
        calibrations, resamples = (
            calibrations | found.calibrations,
            max(resamples, found.n_resamples),
        )
        if workers.progress is not None:
            workers.progress(piece.stop, total * (1 + joint))
    if joint:
        corrected, resamples = _westfall_young(source, task, pvalue, workers)
    else:
        corrected = adjusted(pvalue, correction)
    method, n_found = find_method(task.test, task.paired), int((corrected <= alpha).sum())
    error = "a false discovery rate" if correction in ("bh", "by") else "a family-wise error rate"
    what = (
        "distribution"
        if method.ranks
        else {"logratio": "mean clr", "linear": "mean share"}.get(source.geometry, "mean")
    )
    who = listing(source.groups) if len(source.groups) <= 4 else f"the {k} groups"
    return ScanResult(
        answer=f"{n_found:,} of {counted(total, 'feature')} differ{'s' * (n_found == 1)} in {what} "
        f"between {who}, "
        f"at {error} of {alpha:g} ({method.title.removeprefix('the ')}, "
        f"{SCAN_CORRECTIONS[correction]}).",
        n_found=n_found,
        geometry=source.geometry,
        groups=source.groups,
        test=method.name,
        calibration=calibrations.pop() if len(calibrations) == 1 else options.calibration,
        alternative=options.alternative,
        correction=correction,
        alpha=alpha,
        n_resamples=resamples or None,
        features=source.features,
        sizes=sizes,
        means=means,
        difference=means[0] - means[1] if k == 2 else np.ptp(means, axis=0),
        statistic=statistic,
        pvalue=pvalue,
        adjusted=corrected,
        status=np.array(STATUSES, object)[status],
        warnings=tuple(_cautions(task, status, corrected, correction, alpha, resamples)),
        seed=seed,
    )


def in_memory(
    values: Floats,
    sizes: Sequence[int],
    features: Sequence[str],
    groups: Sequence[str],
    geometry: str,
) -> Columns:
    """Columns of one array whose rows are stacked group by group."""
    parts, names = np.split(values, np.cumsum(sizes)[:-1]), np.array(features, object)
    return Columns(
        lambda columns: [part[:, columns] for part in parts], names, tuple(groups), geometry
    )


def scan_design(design: Design, alpha: float, n_jobs: int) -> ScanResult:
    """Follow up a wide comparison: a t-test of each part's coordinate, with FDR control."""
    units, paired = design.units, design.kind == "paired"
    if units.covariates is not None or (paired and len(units.sizes) > 2):
        raise InputError("A scan is for independent groups, or for two paired ones.")
    values, sizes = units.values, units.sizes
    if paired:
        first, second = units.split(values)
        values, sizes = np.vstack([first - second, 0 * first[0]]), (sizes[0], 1)
    task = Task("welch", sizes, Options("t", np.zeros(1, np.uint64)), paired)
    source = in_memory(values, sizes, units.columns, units.names, design.geometry)
    result = run_scan(source, task, "bh", alpha, Workers(n_jobs), None)
    return (
        replace(result, means=units.means, sizes=np.full_like(result.sizes, sizes[0]))
        if paired
        else result
    )
