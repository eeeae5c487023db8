"""A test on every column, block by block, with the p-values adjusted for their number."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.analysis.scan.column_tests import ColumnResults, Task, Workers, scan_block
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.sources import Columns, in_memory
from meanwise.analysis.scan.westfall_young import westfall_young
from meanwise.base.arrays import Floats, Ints
from meanwise.base.choices import SCAN_CORRECTIONS
from meanwise.base.errors import InputError, counted
from meanwise.base.notes import Note
from meanwise.base.notes import analysis as notes
from meanwise.base.notes.inference import NotOfMeans
from meanwise.base.parallel import run_pieces, spans
from meanwise.base.text import named_groups, without_article
from meanwise.inference.corrections import adjusted
from meanwise.inference.options import OK, STATUSES, Options
from meanwise.inference.procedure import find_procedure
from meanwise.kernels.draws import arrangements
from meanwise.prepare.response import Response

_FEW_ROWS = 6  # With fewer, a group's resample too often repeats one row alone.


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
    by_rows = (
        1 / arrangements(np.cumsum([0, *task.design.sizes])) if calibration.arranges_rows else 0
    )
    floor = max(by_rows, 1 / (resamples + 1) if resamples else 0)
    factor = 1 if result.correction == "westfall-young" else len(untested) - untested.sum()
    if floor * factor > result.alpha and not result.n_found:
        needed = None if by_rows * factor > result.alpha else int(factor / result.alpha)
        yield notes.TooFewResamples(floor, needed)
    if calibration.repeats_rows and min(task.design.sizes) < _FEW_ROWS:
        yield notes.SmallBootstrap()
    if method.ranks:
        yield NotOfMeans()


def _answer(source: Columns, task: Task, correction: str, n_found: int) -> str:
    method, options, groups = task.procedure.method, task.options, task.design.groups
    what = "distribution" if method.ranks else source.geometry.words.scanned
    claim = f"{'differs' if n_found == 1 else 'differ'} in {what} between {named_groups(groups)}"
    if options.alternative != "two-sided":
        side = "lower" if options.alternative == "less" else "higher"
        claim = f"{'is' if n_found == 1 else 'are'} {side} in {' than in '.join(groups)}"
    error = "a false discovery rate" if correction in ("bh", "by") else "a family-wise error rate"
    count = f"{n_found:,} of {counted(len(source.features), 'feature')}"
    how = f"{without_article(method.title)}, {SCAN_CORRECTIONS[correction]}"
    return f"{count} {claim}, at {error} of {options.alpha:g} ({how})."


def _difference(means: Floats) -> Floats:
    """A paired scan has one mean, of the differences."""
    if len(means) > 2:
        return np.ptp(means, axis=0)
    return means[0] - means[1] if len(means) == 2 else means[0]


def run_scan(source: Columns, task: Task, correction: str, workers: Workers) -> ScanResult:
    """Scan checked data with checked options."""
    design, options, calibration = task.design, task.options, task.procedure.calibration
    total, joint = len(source.features), correction == "westfall-young"
    width = task.block_width(options.n_resamples if calibration.resamples else 0)
    pieces = [slice(piece.start, piece.stop) for piece in spans(total, width)]
    blocks = map(source.fetch, pieces)
    done = run_pieces(partial(scan_block, task), blocks, workers.n_jobs, workers.executor)
    columns = ColumnResults(len(design.sizes), total)
    for piece, block in zip(pieces, done, strict=True):
        columns.take(piece, block)
        if workers.progress is not None:
            workers.progress(piece.stop, 2 * total if joint else total)
    if joint:
        corrected, resamples, wild = westfall_young(source, task, columns.pvalue, workers)
    else:
        corrected, resamples, wild = adjusted(columns.pvalue, correction), columns.n_resamples, 0
    n_found, used = int((corrected <= options.alpha).sum()), columns.calibrations
    result = ScanResult(
        answer=_answer(source, task, correction, n_found),
        n_found=n_found,
        geometry=source.geometry.name,
        design=design.kind.name,
        groups=design.groups,
        test=task.procedure.method.name,
        calibration=used.pop() if len(used) == 1 else calibration.name,
        alternative=options.alternative,
        correction=correction,
        alpha=options.alpha,
        n_resamples=resamples or None,
        features=source.features,
        sizes=columns.sizes,
        means=columns.means,
        difference=_difference(columns.means),
        statistic=columns.statistic,
        pvalue=columns.pvalue,
        adjusted=corrected,
        status=np.array(STATUSES, object)[columns.status],
    )
    return result._with_notes(_cautions(task, result, columns.status, wild))


def scan_design(response: Response, alpha: float, n_jobs: int) -> ScanResult:
    """Follow up a wide comparison: a t-test of each part's coordinate, with FDR control."""
    design = response.design
    if not design.plain or len(design.occasions) > 2:
        raise InputError(
            "A scan is for independent groups or two paired ones, with no further factor, "
            "covariate or weights."
        )
    samples = response.samples() if design.kind.paired else response.in_parts()
    procedure = find_procedure("welch", "t", design.kind.paired)
    task = Task(procedure, design, Options(np.zeros(1, np.uint64), alpha=alpha))
    result = run_scan(in_memory(samples, response.geometry), task, "bh", Workers(n_jobs))
    if not design.kind.paired:
        return result
    sizes = np.repeat(result.sizes, len(design.groups), axis=0)
    return replace(result, means=np.concatenate(response.means), sizes=sizes)
