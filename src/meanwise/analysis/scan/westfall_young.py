"""Adjusting the p-values of a scan by resampling all its columns together."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.scan.blocks import Workers, _width
from meanwise.analysis.scan.column_tests import Task, joint_null
from meanwise.analysis.scan.sources import Columns
from meanwise.base.arrays import Floats, Ints
from meanwise.base.parallel import run_pieces, spans
from meanwise.inference.corrections import adjusted
from meanwise.kernels.draws import arrangements


def _westfall_young(
    source: Columns, task: Task, pvalue: Floats, workers: Workers
) -> tuple[Floats, int, int]:
    """Step-down adjustment by the largest statistic, from the least extreme feature up.

    A sparse or tiny column can have a null so wide that it would set every maximum. Such wild
    columns get Bonferroni's adjustment instead, and the two sets share the level by their numbers.
    Returns the adjusted p-values, the number of resamples, and the number of wild columns.
    """
    total = task.options.n_resamples
    if task.procedure.method.ranks or task.procedure.calibration.arranges_rows:
        total = min(total, arrangements(np.cumsum([0, *task.sizes])))

    def walk(columns: Ints, resamples: int) -> Any:
        pieces = spans(len(columns), _width(task, resamples))
        blocks = (source.fetch(columns[piece.start : piece.stop]) for piece in pieces)
        job = partial(joint_null, task, resamples)
        return zip(pieces, run_pieces(job, blocks, workers.n_jobs, workers.executor), strict=True)

    tested, out = np.flatnonzero(~np.isnan(pvalue)), adjusted(pvalue, "bonferroni")
    if not len(tested):
        return out, total, 0
    scores = np.concatenate([found[0] for _, found in walk(tested, 1)])
    order = tested[np.argsort(scores, kind="stable")]
    highest, counts, exact = np.full(total, -np.inf), np.full(len(order), np.nan), True
    far = 4 * special.chdtri(len(task.sizes) - 1, 0.01)
    for piece, (thresholds, null, every) in walk(order, total):
        tame = np.isfinite(null).all(axis=1) & ((null > far).sum(axis=1) <= max(2, total / 100))
        for j in np.flatnonzero(tame).tolist():
            np.maximum(highest, null[j], out=highest)
            counts[piece.start + j] = total - np.count_nonzero(highest < thresholds[j])
        exact &= every
        if workers.progress is not None:
            workers.progress(len(pvalue) + piece.stop * len(pvalue) // len(order), 2 * len(pvalue))
    order, counts = order[~np.isnan(counts)], counts[~np.isnan(counts)]
    shares = (
        (counts / total if exact else (1 + counts) / (1 + total)) * len(tested) / max(1, len(order))
    )
    out[order] = np.maximum.accumulate(np.clip(shares, pvalue[order], 1)[::-1])[::-1]
    return out, total, len(tested) - len(order)
