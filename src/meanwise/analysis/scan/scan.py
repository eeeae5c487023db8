"""The same test on every column of arrays or of a table."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.analysis.scan.blocks import Workers
from meanwise.analysis.scan.column_tests import InfiniteValueError, Task
from meanwise.analysis.scan.result import SCAN_CORRECTIONS, ScanResult
from meanwise.analysis.scan.scanning import run_scan
from meanwise.analysis.scan.sources import Arrays, Columns, in_memory
from meanwise.base.arrays import Seed
from meanwise.base.errors import InputError, check_choice, check_fraction
from meanwise.base.notes.note import Note
from meanwise.base.parallel import Progress
from meanwise.base.records import python_call, with_notes
from meanwise.base.seeds import as_seed
from meanwise.coda.geometries import GEOMETRIES
from meanwise.design.design import Design
from meanwise.inference.options import check_options
from meanwise.inference.procedure import find_procedure
from meanwise.inference.samples import Samples
from meanwise.prepare.parts import complete_rows, take_parts, thin_parts
from meanwise.prepare.rows import select_groups
from meanwise.prepare.zeros import replace_in
from meanwise.tables.reading import as_table


def scan(
    *data: Any,
    group: str | None = None,
    parts: Sequence[str] | str | None = None,
    groups: Sequence[Any] | str | None = None,
    where: Mapping[str, Any] | None = None,
    geometry: str = "real",
    test: str = "welch",
    calibration: str | None = None,
    alternative: str = "two-sided",
    zeros: str = "auto",
    limits: Any = None,
    min_prevalence: float | None = None,
    correction: str = "bh",
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    executor: Any = None,
    progress: Progress = None,
) -> ScanResult:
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

    Examples
    --------
    >>> x, y = np.random.default_rng(0).normal(size=(2, 20, 1000))
    >>> y[:, :5] += 3
    >>> scan(x, y, correction="holm").n_found
    5
    """
    given = dict(locals())
    check_choice("correction", correction, SCAN_CORRECTIONS)
    space = GEOMETRIES.find(geometry)
    procedure, alpha, seed = (
        find_procedure(test, calibration or None),
        check_fraction("alpha", alpha),
        as_seed(rng),
    )
    options = check_options(n_resamples, seed, n_jobs, alternative)
    extras: dict[str, Any] = {}
    notes: list[Note] = []
    if group is None:
        if chosen := [
            name
            for name in ("parts", "groups", "where", "limits", "min_prevalence")
            if given[name] is not None
        ]:
            raise InputError(f"{chosen[0]} chooses from a table, so it needs group= as well.")
        arrays = Arrays(data, space)
        design = Design.of_groups([str(j + 1) for j in range(len(data))], arrays.sizes)
        source = Columns(arrays.fetch, arrays.features, space)
    elif len(data) == 1:
        dataset = select_groups(as_table(data[0]), space, group, groups, where)
        dataset.check_sizes(procedure.method.least_rows)
        take_parts(dataset, parts, limits=limits, scanning=True)
        if space.compositional:
            complete_rows(dataset)
        thin_parts(dataset, min_prevalence)
        dataset.check_sizes(procedure.method.least_rows)
        filled, extras["zeros"] = replace_in(dataset, zeros)
        values = space.coordinates(filled)
        design = Design.of_groups(dataset.names, dataset.sizes)
        source = in_memory(Samples(values, design, design.equal_groups, dataset.parts), space)
        notes, extras["reading"] = dataset.notes, dataset.reading()
    else:
        raise InputError("With group=, pass one table.")
    procedure.admit(design, design.equal_groups, 1, alternative)
    task = Task(procedure, design, replace(options, n_jobs=1, keep_null=False))
    try:
        result = run_scan(
            source, task, correction, alpha, Workers(options.n_jobs, executor, progress), seed
        )
    except InfiniteValueError:  # Only arrays can hold one, and looking first would slow every scan.
        deque(arrays.check(lambda x: ~np.isinf(x), "Correct it, or mark it missing with NaN."), 0)
        raise
    return replace(
        with_notes(result, [*result.notes, *notes]),
        command=python_call(scan, given, seed),
        **extras,
    )
