"""Drawing replicates, testing them, and keeping count."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.base.parallel import run_pieces
from meanwise.base.records import plain
from meanwise.coda.geometries.geometry import Geometry
from meanwise.coda.geometries.real import REAL
from meanwise.design.design import Design, Need
from meanwise.design.kinds import INDEPENDENT, Kind
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import as_batch
from meanwise.inference.options import APART, OK, SEPARATED, Options
from meanwise.inference.procedure import Procedure, find_procedure
from meanwise.inference.resampling import resamples_to_reach
from meanwise.studies.blas import one_blas_thread
from meanwise.studies.populations import Population
from meanwise.studies.rates import BINS, REJECTED, UNSOLVED


@dataclass(frozen=True)
class Setting:
    """Populations, sizes and a shift: one row of a table of rejection rates."""

    scenario: str
    populations: tuple[Population, ...]
    sizes: tuple[int, ...]
    delta: float
    shift: Floats  # Of the first population.
    geometry: Geometry = REAL
    kind: Kind = INDEPENDENT  # If paired, two populations are differenced, and one is differences.
    covariates: tuple[Population, ...] = ()
    slope: float = 0.0

    @property
    def dimension(self) -> int:
        """The number of coordinates."""
        return self.geometry.dimension(self.populations[0].width)

    @property
    def step(self) -> int:
        """The replicates in one piece of work: the same whatever the threads or the cluster."""
        rows = sum(self.sizes)
        work = rows * max(rows // 8, min(self.dimension, 200) ** 2 // 2, 1)
        return max(1, min(100, 2**21 // work))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        """This many replicates."""

        def stack(populations: Sequence[Population], shift: Any) -> list[Floats]:
            drawn = (
                population.draw(rng, n * count, shift if j == 0 else np.zeros(population.width))
                for j, (population, n) in enumerate(zip(populations, self.sizes, strict=True))
            )
            return [rows.reshape(count, -1, rows.shape[1]).swapaxes(0, 1) for rows in drawn]

        groups = [self._coordinates(rows) for rows in stack(self.populations, self.shift)]
        design = Design.of_groups([str(j + 1) for j in range(len(groups))], self.sizes, self.kind)
        y = np.concatenate(groups)
        designs = [design]
        if self.covariates:
            covariates = np.concatenate(stack(self.covariates, 0.0))
            y = y + self.slope * covariates.sum(axis=2, keepdims=True)
            designs = [replace(design, covariates=own) for own in covariates.swapaxes(0, 1)]
        hypothesis = designs[0].equal_groups
        values = hypothesis.times_m(y.reshape(len(design.occasions), -1, *y.shape[1:]))
        return as_batch(values, designs, hypothesis)

    def hides_covariates_from(self, procedure: Procedure) -> bool:
        """Whether a test that cannot adjust may take the covariates for part of the noise.

        It may if they do not set the groups' means apart. Otherwise it would test another
        hypothesis than the study's, and the gate refuses it.
        """
        if not self.covariates or Need.COVARIATES in procedure.method.honours:
            return False
        first, *others = map(plain, self.covariates)
        return self.slope == 0 or all(other == first for other in others)

    def seen_by(self, procedure: Procedure, batch: Batch) -> Batch:
        """The replicates as this procedure is given them."""
        if not self.hides_covariates_from(procedure):
            return batch
        design = batch.design.without_covariates()
        return as_batch(batch.values, [design], design.equal_groups)

    def _coordinates(self, rows: Floats) -> Floats:
        if not np.abs(rows).max() < 1e150:
            raise InputError(f"The scenario '{self.scenario}' draws values that are not finite.")
        geometry = self.geometry
        if geometry.compositional and not (geometry.admits(rows).all() and rows.any(axis=2).all()):
            raise InputError(
                f"The scenario '{self.scenario}' draws negatives or zeros that the "
                f"{geometry.name} geometry cannot take."
            )
        return geometry.orthonormal_coordinates(rows)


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


def _after_second_look(
    pvalue: Floats, look: tuple[str, str, float], setting: Setting, batch: Batch, options: Options
) -> Floats:
    """The p-values, with the second test's wherever it overrules the first."""
    test, calibration, share = look
    level = share * options.alpha
    n_resamples = resamples_to_reach(level, options.n_resamples)
    stricter = replace(options, alpha=level, n_resamples=n_resamples)
    second = find_procedure(test, calibration, setting.kind.paired).evaluate(batch, stricter)
    overrules = (pvalue > options.alpha) & (second.pvalue <= level + 1e-12)
    return np.where(overrules, second.pvalue, pvalue)


def _tally(plan: Plan, piece: tuple[int, Setting, int]) -> tuple[int, int, Ints]:
    number, setting, first = piece
    count = min(setting.step, plan.replicates - first)
    rng = np.random.default_rng([plan.seed, number, first])
    batch, keys = setting.draw(rng, count), rng.integers(2**64, size=count, dtype=np.uint64)
    options = Options(keys, plan.n_resamples, alpha=plan.alpha)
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
