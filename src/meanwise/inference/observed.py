"""A test's statistic for each problem of a batch: what a calibration is given."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from meanwise.base.arrays import Floats, Ints
from meanwise.base.errors import InputError
from meanwise.inference.batch import Batch
from meanwise.inference.options import (
    APART,
    CONSTANT,
    NOT_CONVERGED,
    OK,
    SEPARATED,
    Options,
    Outcome,
)
from meanwise.inference.resampling import Simulate, by_resampling, permutation_scheme
from meanwise.kernels.draws import BOOTSTRAP, IDENTITY, Scheme
from meanwise.kernels.lanes import WIDTH
from meanwise.kernels.ranks import rank_sums
from meanwise.kernels.resampling import resample
from meanwise.kernels.statistics import Quadratic, Statistic


class Observed:
    """The `values` grow with the evidence. They are infinite where the groups are wholly apart.

    That is enough for a calibration that approximates their distribution. For one that resamples,
    a test's subclass says how.
    """

    pooled = False  # It is Hotelling's T², with one covariance for both groups.
    status_if_infinite = SEPARATED

    def __init__(self, batch: Batch, values: Floats) -> None:
        self.batch, self.values = batch, values

    def bootstrap(self, options: Options) -> Outcome:
        """Resample each group about a common mean."""
        raise InputError("This test has no bootstrap.")

    def permute(self, options: Options) -> Outcome:
        """Rearrange the units among the groups."""
        raise InputError("This test has no permutation form.")

    def rotate(self, options: Options) -> Outcome:
        """Rotate the residuals under the hypothesis."""
        raise InputError("This test has no rotation form.")

    def settle(self, outcome: Outcome) -> Outcome:
        """Give each problem its statistic and status, and no p-value where nothing varies."""
        status = np.full(self.batch.problems, OK, np.int8)
        status[np.isinf(self.values)] = self.status_if_infinite
        status[np.isnan(self.values)] = NOT_CONVERGED
        status[self.batch.constant] = CONSTANT
        statistic, pvalue = np.where(self.batch.constant, np.nan, [self.values, outcome.pvalue])
        return replace(outcome, statistic=statistic, pvalue=pvalue, status=status)


class KernelStatistic(Observed):
    """James's, Hotelling's, the EL or the EEL statistic, which a kernel computes and resamples."""

    keeps_signs = False  # Of a kept null distribution, even if the test is two-sided.

    def __init__(self, batch: Batch, kernel: Statistic, values: Floats | None = None) -> None:
        super().__init__(batch, batch.observe(kernel) if values is None else values)
        self.kernel = kernel
        self.pooled = isinstance(kernel, Quadratic) and kernel.pool
        self.status_if_infinite = SEPARATED if isinstance(kernel, Quadratic) else APART

    def bootstrap(self, options: Options) -> Outcome:
        return self._resample(Scheme(BOOTSTRAP), self.values, options)

    def permute(self, options: Options) -> Outcome:
        # Far-apart groups lose precision here, and the observed arrangement must still count.
        own = self.batch.resample(self.kernel, Scheme(IDENTITY), options.keys, range(1))[:, 0]
        values = np.where(np.isfinite(self.values), np.minimum(self.values, own), self.values)
        scheme = permutation_scheme(self.batch.edges, options.most_enumerated)
        return self._resample(scheme, values, options)

    def _resample(self, scheme: Scheme, values: Floats, options: Options) -> Outcome:
        batch = self.batch
        signed = options.alternative != "two-sided" or (self.keeps_signs and options.keep_null)
        if signed:
            values = values * batch.sign
        # A kernel that knows what a resample must reach can settle most without solving them.
        thresholds = None if options.keep_null else values

        def simulate(numbers: range) -> Floats:
            return batch.resample(self.kernel, scheme, options.keys, numbers, signed, thresholds)

        def among(problems: Ints) -> Simulate:
            tables = batch.tables(scheme.mode == BOOTSTRAP)[problems]
            keys = np.resize(options.keys, len(values))[problems]
            return partial(resample, self.kernel, tables, batch.edges, scheme, keys)

        step = self._step(scheme, options)
        return by_resampling(values, simulate, options, step, scheme.total, signed, among)

    def _step(self, scheme: Scheme, options: Options) -> int:
        """The resamples in one piece: a thread's share, if that fits in memory and ends soon."""
        batch = self.batch
        if batch.shares_draws(options.keys):
            return 2**19 // max(batch.problems, batch.rows)
        share = math.ceil((scheme.total or options.n_resamples) / options.n_jobs)
        step = min(share, 2**16, 2**30 // batch.tables(scheme.mode == BOOTSTRAP).size + 1)
        return math.ceil(step / WIDTH) * WIDTH


class RankSums(Observed):
    """W counts the pairs in which the first group's value is the larger, a tie as one half."""

    def __init__(self, batch: Batch) -> None:
        # Twice W; the sum of t³ - t over the runs of ties; and the runs' lengths t.
        self.doubled, self.cubes, self.ties = rank_sums(*(x[..., 0].T for x in batch.by_group))
        self.constant = self.ties[:, 0] == batch.rows
        super().__init__(batch, self.doubled / 2)

    def settle(self, outcome: Outcome) -> Outcome:
        pvalue = np.where(self.constant, np.nan, outcome.pvalue)
        return replace(outcome, pvalue=pvalue, status=np.where(self.constant, CONSTANT, OK))
