"""Testing replicates, and keeping count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.blas import one_blas_thread
from meanwise.base.parallel import run_pieces
from meanwise.inference.batch import Batch
from meanwise.inference.options import APART, OK, SEPARATED, Options
from meanwise.inference.procedure import find_procedure
from meanwise.inference.resampling import resamples_to_reach
from meanwise.studies.rates import BINS, REJECTED, UNSOLVED
from meanwise.studies.setting import Setting


@dataclass(frozen=True)
class Plan:
    """What is done to every replicate."""

    procedures: tuple[tuple[str, str], ...]  # (test, calibration)
    replicates: int
    n_resamples: int
    alpha: float
    seed: int
    infinite_rejects: bool = True  # An infinite statistic with no p-value, as the papers count it.
    # A test and a calibration that may overrule the first procedure, at this share of alpha.
    second_look: tuple[str, str, float] | None = None
    rejections_only: bool = False  # How the p-values are spread is not wanted, even with no shift.


def _after_second_look(
    pvalue: Floats, look: tuple[str, str, float], setting: Setting, batch: Batch, options: Options
) -> Floats:
    """The p-values, with the second test's wherever it overrules the first."""
    test, calibration, share = look
    level = share * options.alpha
    n_resamples = resamples_to_reach(level, options.n_resamples)
    stricter = replace(options, alpha=level, n_resamples=n_resamples, settled_above=level)
    second = find_procedure(test, calibration, setting.kind.paired).evaluate(batch, stricter)
    overrules = (pvalue > options.alpha) & (second.pvalue <= level + 1e-12)
    return np.where(overrules, second.pvalue, pvalue)


def _tally(plan: Plan, piece: tuple[int, Setting, int]) -> tuple[int, int, Ints]:
    number, setting, first = piece
    count = min(setting.step, plan.replicates - first)
    rng = np.random.default_rng([plan.seed, number, first])
    batch, keys = setting.draw(rng, count), rng.integers(2**64, size=count, dtype=np.uint64)
    # With a shift only the rejections are reported, and not how the p-values are spread.
    settled_above = plan.alpha if setting.delta or plan.rejections_only else None
    options = Options(keys, plan.n_resamples, alpha=plan.alpha, settled_above=settled_above)
    tally = np.zeros((len(plan.procedures), BINS + 2), np.int64)
    for place, (row, (test, calibration)) in enumerate(zip(tally, plan.procedures, strict=True)):
        procedure = find_procedure(test, calibration, setting.kind.paired)
        outcome = procedure.evaluate(setting.seen_by(procedure, batch), options)
        # An infinite statistic passes every critical value; a replicate with no statistic, none.
        unbounded = np.isin(outcome.status, (APART, SEPARATED)) & plan.infinite_rejects
        pvalue = np.where(np.isnan(outcome.pvalue), 1.0 - unbounded, outcome.pvalue)
        if place == 0 and plan.second_look is not None:
            pvalue = _after_second_look(pvalue, plan.second_look, setting, batch, options)
        bins = np.clip(np.ceil(pvalue * BINS - 1e-9).astype(int) - 1, 0, BINS - 1)
        row[:BINS] = np.bincount(bins, minlength=BINS)
        row[REJECTED] = (pvalue <= plan.alpha + 1e-12).sum()
        row[UNSOLVED] = (outcome.status != OK).sum()
    return number, count, tally


def run(
    settings: Sequence[Setting],
    plan: Plan,
    n_jobs: int | None = None,
    executor: Any = None,
    done: int = 0,
) -> Iterator[tuple[int, int, Ints]]:
    """Yield a setting's number, a count of replicates and their tallies, after the first `done`."""
    pieces = (
        (number, setting, first)
        for number, setting in enumerate(settings)
        for first in range(0, plan.replicates, setting.step)
        if number * plan.replicates + first >= done
    )
    # The pieces are the parallel work; threads within BLAS would only compete with them.
    with one_blas_thread():
        yield from run_pieces(partial(_tally, plan), pieces, n_jobs, executor)
