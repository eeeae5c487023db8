"""The same test on every column of arrays or of a table."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.analysis.scan.column_tests import InfiniteValueError, Task, Workers
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.scanning import run_scan
from meanwise.analysis.scan.sources import Arrays, Columns, in_memory
from meanwise.analysis.specs import ScanSpec
from meanwise.base.errors import InputError
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.base.spec import keywords_of
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.design import Design
from meanwise.inference.means import find_method
from meanwise.inference.options import check_options
from meanwise.inference.procedure import find_procedure
from meanwise.prepare.route import prepare
from meanwise.tables.reading import as_table
from meanwise.tables.table import Table


@keywords_of(ScanSpec)
def scan(*data: Any, spec: ScanSpec) -> ScanResult:
    """Test every column for a difference between groups, and adjust for their number.

    A missing value (NaN) is left out of its own column alone. All columns share their resamples,
    so a column's p-value is that of the test on it alone with the same `rng`.

    Parameters
    ----------
    *data
        One (n, features) array for each group, which may be memory-mapped; or one table, with
        `group` and the options that choose from it as in `compare`.
    geometry : {"real", "logratio", "linear"}
        Scan the values as given, their centred log-ratios, or their shares of the row.
    test, calibration : str
        "welch", "wmw", "el", "eel" or another test, by default with its first calibration.
    correction : {"bh", "by", "holm", "bonferroni", "westfall-young"}
    alpha : float
        The level at which findings are counted.
    alternative, n_resamples, rng, n_jobs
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
    if spec.group is None:
        return _scan_arrays(data, spec)
    if len(data) != 1:
        raise InputError("With group=, pass one table.")
    return scan_table(as_table(data[0]), spec)


def scan_table(table: Table, spec: ScanSpec) -> ScanResult:
    """`scan`, of a table."""
    least_rows = find_method(spec.test).least_rows
    prepared = prepare(table, spec, by_column=True, least_rows=least_rows)
    response = prepared.response
    result = _scan(in_memory(response.in_parts(), response.geometry), response.design, spec)
    result = replace(result, zeros=prepared.zeros, reading=prepared.data.reading())
    return result._with_notes([*result.notes, *prepared.data.notes])


def _scan_arrays(groups: Sequence[Any], spec: ScanSpec) -> ScanResult:
    for name in "parts", "groups", "where", "limits", "min_prevalence":
        if getattr(spec, name) is not None:
            raise InputError(f"{name} chooses from a table, so it needs group= as well.")
    arrays = Arrays(groups, GEOMETRIES.find(spec.geometry))
    design = Design.of_groups([str(j + 1) for j in range(len(groups))], arrays.sizes)
    try:
        return _scan(Columns(arrays.fetch, arrays.features, arrays.geometry), design, spec)
    except InfiniteValueError:  # Looking for one first would slow every scan.
        deque(arrays.check(lambda x: ~np.isinf(x), "Correct it, or mark it missing with NaN."), 0)
        raise


def _scan(source: Columns, design: Design, spec: ScanSpec) -> ScanResult:
    procedure, seed = find_procedure(spec.test, spec.calibration), as_seed(spec.rng)
    options = check_options(spec.n_resamples, seed, spec.n_jobs, spec.alternative, alpha=spec.alpha)
    procedure.admit(design, design.equal_groups, 1, spec.alternative)
    # The blocks are the parallel work, so each test has one thread.
    task = Task(procedure, design, replace(options, n_jobs=1, keep_null=False))
    workers = Workers(options.n_jobs, spec.executor, spec.progress)
    result = run_scan(source, task, spec.correction, workers)
    return replace(result, seed=seed, command=python_call("scan", spec, seed))
