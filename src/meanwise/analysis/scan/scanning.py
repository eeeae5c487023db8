"""A test on every column, block by block, with the p-values adjusted for their number."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.analysis.scan.blocks import Workers, _width
from meanwise.analysis.scan.column_tests import Task, scan_block
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.sources import Columns, in_memory
from meanwise.analysis.scan.westfall_young import _westfall_young
from meanwise.base.arrays import Ints
from meanwise.base.choices import SCAN_CORRECTIONS
from meanwise.base.errors import InputError, counted, listing
from meanwise.base.notes import analysis as notes
from meanwise.base.notes.inference import NotOfMeans
from meanwise.base.notes.note import Note
from meanwise.base.parallel import run_pieces, spans
from meanwise.base.records import with_notes
from meanwise.base.text import without_article
from meanwise.inference.corrections import adjusted
from meanwise.inference.options import OK, STATUSES, Options
from meanwise.inference.procedure import find_procedure
from meanwise.kernels.draws import arrangements
from meanwise.prepare.response import Response


def _cautions(task: Task, result: ScanResult, status: Ints, wild: int) -> Iterator[Note]:
    method, calibration = task.procedure.method, task.procedure.calibration
    untested, resamples = np.isnan(result.pvalue), result.n_resamples
    counts = enumerate(np.bincount(status).tolist())
    if odd := tuple((STATUSES[code], n) for code, n in counts if n and code != OK):
        yield notes.OddStatuses(odd)
    if apart := int(np.isinf(result.statistic[untested]).sum()):
        yield notes.FeaturesApart(apart)
    if wild:
        yield notes.SparseFeatures(wild)
    by_rows = 1 / arrangements(np.cumsum([0, *task.sizes])) if calibration.arranges_rows else 0
    floor = max(by_rows, 1 / (resamples + 1) if resamples else 0)
    factor = 1 if result.correction == "westfall-young" else len(untested) - untested.sum()
    if floor * factor > result.alpha and not result.n_found:
        needed = None if by_rows * factor > result.alpha else int(factor / result.alpha)
        yield notes.TooFewResamples(floor, needed)
    if calibration.repeats_rows and min(task.sizes) < 6:
        yield notes.SmallBootstrap()
    if method.ranks:
        yield NotOfMeans()


def run_scan(source: Columns, task: Task, correction: str, workers: Workers) -> ScanResult:
    """Scan checked data with checked options."""
    total, k, options = len(source.features), len(task.sizes), task.options
    alpha = options.alpha
    pieces = spans(
        total, _width(task, options.n_resamples if task.procedure.calibration.resamples else 0)
    )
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
    wild = 0
    if joint:
        corrected, resamples, wild = _westfall_young(source, task, pvalue, workers)
    else:
        corrected = adjusted(pvalue, correction)
    method, n_found = task.procedure.method, int((corrected <= alpha).sum())
    error = "a false discovery rate" if correction in ("bh", "by") else "a family-wise error rate"
    what = "distribution" if method.ranks else source.geometry.words.scanned
    who = (
        listing(task.design.groups)
        if len(task.design.groups) <= 4
        else f"the {len(task.design.groups)} groups"
    )
    claim = f"differ{'s' * (n_found == 1)} in {what} between {who}"
    if options.alternative != "two-sided":
        side = "lower" if options.alternative == "less" else "higher"
        claim = (
            f"{'is' if n_found == 1 else 'are'} {side} in {' than in '.join(task.design.groups)}"
        )
    result = ScanResult(
        answer=f"{n_found:,} of {counted(total, 'feature')} {claim}, at {error} of {alpha:g} "
        f"({without_article(method.title)}, {SCAN_CORRECTIONS[correction]}).",
        n_found=n_found,
        geometry=source.geometry.name,
        design=task.design.kind.name,
        groups=task.design.groups,
        test=method.name,
        calibration=calibrations.pop()
        if len(calibrations) == 1
        else task.procedure.calibration.name,
        alternative=options.alternative,
        correction=correction,
        alpha=alpha,
        n_resamples=resamples or None,
        features=source.features,
        sizes=sizes,
        means=means,
        difference=np.ptp(means, axis=0) if k > 2 else task.design.equal_groups.L[0] @ means,
        statistic=statistic,
        pvalue=pvalue,
        adjusted=corrected,
        status=np.array(STATUSES, object)[status],
    )
    return with_notes(result, _cautions(task, result, status, wild))


def scan_design(response: Response, alpha: float, n_jobs: int) -> ScanResult:
    """Follow up a wide comparison: a t-test of each part's coordinate, with FDR control."""
    design = response.design
    if design.adjusted or len(design.occasions) > 2:
        raise InputError("A scan is for independent groups, or for two paired ones.")
    samples = response.samples() if design.kind.paired else response.in_parts()
    task = Task(
        find_procedure("welch", "t", design.kind.paired),
        design,
        Options(np.zeros(1, np.uint64), alpha=alpha),
    )
    result = run_scan(in_memory(samples, response.geometry), task, "bh", Workers(n_jobs))
    if not design.kind.paired:
        return result
    sizes = np.repeat(result.sizes, len(design.groups), axis=0)
    return replace(result, means=np.concatenate(response.means), sizes=sizes)
