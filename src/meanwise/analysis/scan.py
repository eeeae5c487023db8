"""The same test on every column of arrays or of a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.analysis.blocks import Task
from meanwise.analysis.dataset import GEOMETRIES, select_groups
from meanwise.analysis.design import coordinates
from meanwise.analysis.parts import complete_rows, take_parts, thin_parts
from meanwise.analysis.replacing import replace_in
from meanwise.analysis.scan_result import SCAN_CORRECTIONS, ScanResult
from meanwise.analysis.scanning import Columns, Workers, in_memory, run_scan
from meanwise.base.arrays import Floats, Ints, Seed
from meanwise.base.errors import InputError, check_choice, check_fraction
from meanwise.base.labels import Labels, as_floats
from meanwise.base.limits import check_limit
from meanwise.base.parallel import Progress, spans
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.inference.options import check_options
from meanwise.inference.registry import find_method
from meanwise.inference.samples import align_columns
from meanwise.tables.reading import as_table


class _Arrays:
    """One array for each group, left where it is: it may be mapped from a file."""

    def __init__(self, groups: Sequence[Any], geometry: str) -> None:
        if len(groups) < 2:
            raise InputError(
                "scan needs one array for each of two or more groups, or a table and group=."
            )
        check_limit("GROUPS", len(groups), "The number of groups")
        self.labels, self.geometry = [Labels.of(group) for group in groups], geometry
        self.arrays: list[Floats] = []
        for j, (group, labels) in enumerate(zip(groups, self.labels, strict=True)):
            ready = type(group) in (np.ndarray, np.memmap) and group.dtype.kind in "fiub"
            values = group if ready else as_floats(group, f"Group {j + 1}")
            if values.ndim not in (1, 2) or values.size == 0:
                raise InputError(
                    f"Group {j + 1} must have the shape (n, features), not {values.shape}."
                )
            values = values[:, None] if values.ndim == 1 else values
            width = (self.arrays[0] if j else values).shape[1]
            self.arrays.append(align_columns(values, labels, self.labels[0], width, str(j + 1)))
        self.sizes = tuple(map(len, self.arrays))
        names = self.labels[0].columns
        self.features = np.arange(width) if names is None else np.asarray(names)
        self.totals = None if geometry == "real" else self._totals()

    def _refuse(self, flags: Any, block: Floats, columns: Any, remedy: str) -> None:
        if flags.any():
            i, j = np.argwhere(flags)[0]
            group = int(np.searchsorted(np.cumsum(self.sizes), i, "right"))
            row = self.labels[group].row(i - sum(self.sizes[:group]))
            raise InputError(
                f"Group {group + 1} has {block[i, j]:g} at {row}, column {self.features[columns][j]}. {remedy}"
            )

    def _raw(self, columns: slice | Ints) -> Floats:
        block = np.concatenate([array[:, columns] for array in self.arrays], dtype=float)
        if not np.isfinite(block.ravel().sum()):
            self._refuse(
                np.isinf(block), block, columns, "Correct it, or mark it missing with NaN."
            )
        return np.ascontiguousarray(block)

    def _totals(self) -> Floats:
        """Each row's mean logarithm, or its sum."""
        totals, width, logs = (
            np.zeros((sum(self.sizes), 1)),
            len(self.features),
            self.geometry == "logratio",
        )
        for piece in spans(width, 2**19 // len(totals)):
            block = self._raw(columns := slice(piece.start, piece.stop))
            remedy = (
                "Replace zeros with coda.replace_zeros, or pass a table with group=, which does so."
            )
            self._refuse(
                ~(block > 0 if logs else block >= 0),
                block,
                columns,
                f"That is not a share. {remedy}",
            )
            totals += (np.log(block) / width if logs else block).sum(axis=1, keepdims=True)
        if width < 2 or not (logs or totals.all()):
            raise InputError(
                "A composition needs at least two parts, and no row that is all zeros."
            )
        return totals

    def fetch(self, columns: slice | Ints) -> Floats:
        block = self._raw(columns)
        if self.totals is None:
            return block
        return np.log(block) - self.totals if self.geometry == "logratio" else block / self.totals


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
    check_choice("geometry", geometry, GEOMETRIES)
    method, alpha, seed = find_method(test), check_fraction("alpha", alpha), as_seed(rng)
    options = check_options(
        calibration or method.calibrations[0], n_resamples, seed, n_jobs, alternative
    )
    extras: dict[str, Any] = {}
    notes: list[str] = []
    if group is None:
        if chosen := [
            name
            for name in ("parts", "groups", "where", "limits", "min_prevalence")
            if given[name] is not None
        ]:
            raise InputError(f"{chosen[0]} chooses from a table, so it needs group= as well.")
        arrays = _Arrays(data, geometry)
        sizes = arrays.sizes
        source = Columns(
            arrays.fetch, arrays.features, tuple(str(j + 1) for j in range(len(data))), geometry
        )
    elif len(data) == 1:
        dataset = select_groups(as_table(data[0]), geometry, group, groups, where)
        dataset.check_sizes(method.least_rows)
        take_parts(dataset, parts, limits=limits, scanning=True)
        if geometry != "real":
            complete_rows(dataset)
        thin_parts(dataset, min_prevalence)
        dataset.check_sizes(method.least_rows)
        filled, extras["zeros"] = replace_in(dataset, zeros)
        source = in_memory(coordinates(filled, geometry), dataset.parts, dataset.names, geometry)
        sizes, notes, extras["reading"] = dataset.sizes, dataset.warnings, dataset.reading()
    else:
        raise InputError("With group=, pass one table.")
    method.check(options, len(sizes), 1)
    task = Task(test, sizes, replace(options, n_jobs=1, keep_null=False))
    result = run_scan(
        source, task, correction, alpha, Workers(options.n_jobs, executor, progress), seed
    )
    return replace(
        result,
        warnings=(*result.warnings, *notes),
        command=python_call(scan, given, seed),
        **extras,
    )
