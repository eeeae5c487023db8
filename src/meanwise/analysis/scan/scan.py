"""The same test on every column of arrays or of a table."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.analysis.pairing import choose_pairs
from meanwise.analysis.scan import advice, choice
from meanwise.analysis.scan.count_scan import CountScan, with_counts
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.scanning import Scanner
from meanwise.analysis.scan.sources import Arrays, Columns, as_they_stand, in_memory
from meanwise.analysis.scan.testers import Tester
from meanwise.analysis.specs import ScanSpec
from meanwise.base.choices import COUNT_METHODS
from meanwise.base.dataframes import is_pandas
from meanwise.base.errors import InputError
from meanwise.base.notes.counts import LooksLikeCounts, LooksUnlogged, NothingResampled
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.base.spec import keywords_of
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.design import Design
from meanwise.inference.column_fits import InfiniteValueError
from meanwise.prepare.counts import if_counts, tally_of
from meanwise.prepare.depth import depths_of
from meanwise.prepare.features import Features, features_as_they_lie, features_of
from meanwise.prepare.logarithms import check_log2, zeros_as_missing
from meanwise.prepare.route import respond, select
from meanwise.tables.anndata import is_anndata
from meanwise.tables.matrix import is_sparse
from meanwise.tables.reading import as_table

_FOR_TABLES = (
    "parts", "exclude", "groups", "where", "limits", "min_prevalence", "rank", "subject",
    "adjust_for", "by",
)  # fmt: skip


@keywords_of(ScanSpec)
def scan(*data: Any, spec: ScanSpec) -> ScanResult:
    """Test every column for a difference between groups, and adjust for their number.

    A missing value (NaN) is left out of its own column alone. All columns share their resamples,
    so a column's p-value is that of the test on it alone with the same `rng`. The moderated test
    and the scan of counts draw on all the columns.

    Parameters
    ----------
    *data
        One (n, features) array for each group, which may be memory-mapped or sparse; or one table
        or AnnData object, with `group` and the options that choose from it as in `compare`.
    geometry : {"real", "logratio", "linear"}, optional
        Scan the values as given, their log-ratios, or their shares of the row. By default "real",
        unless the file's format declares counts.
    test, calibration : str, optional
        "welch", "moderated", "wmw", "el", "eel" or another test, by default with its first
        calibration. The default is Welch's test; for counts in the log-ratio geometry it is the
        moderated test, at one depth and against the features that did not change.
    trend : bool
        Let the moderated test's prior variance follow the features' means.
    presence : bool
        In a scan of counts, combine each p-value with that of a test of the feature's presence.
    log2 : bool
        Take logarithms first. A zero is then missing.
    subject, adjust_for, by, rank
        As in `compare`.
    pairs, reference
        Also test each pair of groups, or each group against this one.
    correction : {"bh", "by", "holm", "bonferroni", "westfall-young"}
    alpha : float
        The level at which findings are counted; the intervals have the level 1 - alpha.
    n_resamples : int or "auto"
        "auto" stops each column once it is settled, and takes the rest as far as they need.
    alternative, rng, n_jobs
        As in `el_test`.
    executor : optional
        A Dask client to run on.
    progress : callable, optional
        Called with the work done and the work in all.

    Returns
    -------
    ScanResult

    Examples
    --------
    >>> x, y = np.random.default_rng(0).normal(size=(2, 20, 1000))
    >>> y[:, :5] += 3
    >>> scan(x, y, correction="holm").n_found
    5
    """
    if spec.group is not None and (len(data) != 1 or is_sparse(data[0])):
        raise InputError(
            "With group=, pass one table. For a sparse matrix, pass each group's rows."
        )
    return run_scan(data, spec)


def run_scan(data: Sequence[Any], spec: ScanSpec) -> ScanResult:
    """`scan`, with its options in one object."""
    seed = as_seed(spec.rng)
    if spec.group is not None and not (is_anndata(data[0]) or is_pandas(data[0])):
        data = [as_table(data[0])]
    settled = choice.settled(replace(spec, rng=seed), data[0] if len(data) == 1 else None)
    result = _scan_arrays(data, settled) if spec.group is None else _scan_table(data[0], settled)
    notes = list(result.notes)
    if not any(isinstance(note, LooksLikeCounts | LooksUnlogged) for note in notes):
        notes[:0] = *advice.of_test(result, spec), *advice.of_findings(result)
    if spec.n_resamples == "auto" and result.n_resamples is None:
        notes.append(NothingResampled(result.calibration))
    result = replace(result, seed=seed, command=python_call("scan", spec, seed))
    return result._with_notes(notes)


def _scan_table(source: Any, spec: ScanSpec) -> ScanResult:
    """A large, clean table is read where it lies. Any other is gone through cell by cell."""
    features = features_as_they_lie(
        source, spec, choice.least_rows(spec), choice.allows_counts(spec)
    )
    if features is not None:
        try:
            return _with_reading(_scan_features(features, spec), features)
        except InfiniteValueError:
            pass  # The longer way names the cell.
    selected = select(as_table(source), spec, by_column=True, least_rows=choice.least_rows(spec))
    features = features_of(selected)
    if not selected.data.geometry.compositional or _scans_counts(features, spec):
        return _with_reading(_scan_features(features, spec), features)
    prepared = respond(selected)
    result = _scan_features(features_of(selected), spec, in_memory(prepared.response))
    return _with_reading(replace(result, zeros=prepared.zeros, depths=prepared.depths), features)


def _scan_arrays(groups: Sequence[Any], spec: ScanSpec) -> ScanResult:
    for name in _FOR_TABLES:
        if getattr(spec, name) is not None:
            raise InputError(f"{name} chooses from a table, so it needs group= as well.")
    arrays, geometry = Arrays(groups), GEOMETRIES.find(spec.geometry)
    if spec.log2:
        check_log2(geometry)
    features = arrays.features()
    tally = if_counts(tally_of(features.blocks()), spec.zeros in COUNT_METHODS, features.names)
    features = replace(features, tally=tally)
    try:
        if spec.log2 or _scans_counts(features, spec):
            return _scan_features(features, spec)
        return _scan_features(features, spec, arrays.in_geometry(geometry))
    except InfiniteValueError:  # Looking for one first would slow every scan.
        deque(arrays.check(lambda x: ~np.isinf(x), "Correct it, or mark it missing with NaN."), 0)
        raise


def _scans_counts(features: Features, spec: ScanSpec) -> bool:
    return features.tally is not None and choice.allows_counts(spec)


def _scan_features(features: Features, spec: ScanSpec, source: Columns | None = None) -> ScanResult:
    """As counts; or else from the `source`, which by default has the values as they stand."""
    tally = features.tally
    if tally is not None and choice.allows_counts(spec):
        tester = CountScan.of(features, tally, *choice.running(spec), spec.presence)
        return with_counts(_run(tester, features.design, spec), tester, spec.zeros)
    source = source or as_they_stand(features, spec.log2)
    advise = advice.of_ranks if source.geometry.compositional else advice.of_scale
    notes = list(advise(features, spec))
    by_depth = any(isinstance(note, LooksLikeCounts) for note in notes)
    caveat = ", with no allowance for depth" if by_depth else ""
    result = _run(choice.tester(source, spec), features.design, spec, caveat)
    if tally is not None and by_depth:
        result = replace(result, depths=depths_of(tally.totals, features.cells, features.codes))
    return result._with_notes([*notes, *result.notes])


def _run(tester: Tester, design: Design, spec: ScanSpec, caveat: str = "") -> ScanResult:
    wanted = spec.pairs or spec.reference is not None
    pairs = choose_pairs(design.groups, spec.reference) if wanted else []
    result = Scanner(tester, design, spec.correction, caveat).run(pairs)
    return replace(result, trend=spec.trend)


def _with_reading(result: ScanResult, features: Features) -> ScanResult:
    data = features.data
    assert data is not None
    if result.sizes.sum(axis=0).min() < len(data.rows) or data.subject is not None:
        data.n_missing = sum(int(np.isnan(block).sum()) for block in features.blocks())
    if result.log2:
        n_zeros = sum(int((block == 0).sum()) for block in features.blocks())
        data.account.append(zeros_as_missing(n_zeros))
    subject = None if data.subject is None else data.table.columns[data.subject]
    result = replace(result, reading=data.reading(), annotations=data.annotations, subject=subject)
    return result._with_notes([*result.notes, *data.notes])
