"""Many problems of one shape: a test's one, a scan's columns, or a study's replicates."""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate, pairwise

import numpy as np

from meanwise.base import rounding
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.limits import check_limit
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.james_matrices import james_matrices
from meanwise.kernels import columns, resampling
from meanwise.kernels.draws import BOOTSTRAP, Scheme
from meanwise.kernels.moments import moments
from meanwise.kernels.statistics import Quadratic, Statistic
from meanwise.kernels.work import make_tables

_MANY_COLUMNS = 16  # Enough to fill the lanes of any processor.


class Batch:
    """`values` is (rows, problems, d), with the rows stacked group by group, or one such for each.

    `oneway.as_batch` makes one. Its groups are those of the kernels; `design` and `hypothesis` say
    what they stand for.

    Derived arrays are in units of each variable's pooled standard deviation, and are made once.
    """

    def __init__(
        self,
        values: Floats | list[Floats],
        sizes: tuple[int, ...],
        designs: Sequence[Design],
        hypothesis: Hypothesis,
    ) -> None:
        self.sizes, self.designs, self.hypothesis = sizes, designs, hypothesis
        self.design = designs[0]
        self.rows: int = sum(sizes)
        self.problems: int = values[0].shape[-2]
        self.dimension: int = values[0].shape[-1]
        self.groups = len(sizes)
        self.edges: Ints = np.array([0, *accumulate(sizes)])
        self.n: Floats = np.array(sizes, float)
        self._observed: dict[tuple[type, bool], Floats] = {}
        self._tables: dict[bool, Floats] = {}
        self.by_group = values if isinstance(values, list) else self.split(values)
        if not isinstance(values, list):
            self.values = values

    def with_values(self, values: Floats | list[Floats]) -> "Batch":
        """The same problems, with other rows."""
        return Batch(values, self.sizes, self.designs, self.hypothesis)

    def design_of(self, problem: int) -> Design:
        """With that problem's own covariates."""
        return self.designs[problem % len(self.designs)]

    @cached_property
    def values(self) -> Floats:
        """The rows of all the groups. A test that needs only moments never copies them."""
        return np.concatenate(self.by_group)

    @cached_property
    def _moments(self) -> tuple[Floats, ...]:
        summary = moments([group.reshape(len(group), -1) for group in self.by_group])
        low, high, means, variances = summary.reshape(4, self.groups, self.problems, self.dimension)
        shares = (self.n - 1) / max(self.rows - self.groups, 1)
        with np.errstate(invalid="ignore"):
            means += [group[0] - self.by_group[0][0] for group in self.by_group]
            scale = (high - low).max(axis=0)
            # Groups that do not vary have only the gaps between them to be measured by.
            if not scale.all():
                scale = np.where(scale > 0, scale, np.abs(means).max(axis=0))
                scale[scale == 0] = 1.0
            variances *= ((high - low) / scale) ** 2
            pooled = (shares[:, None, None] * variances).sum(axis=0)
            pooled[pooled == 0] = 1.0
            sd = scale * np.sqrt(pooled)
            return low, high, means / sd, variances / pooled, sd, means

    @property
    def means(self) -> Floats:
        """(groups, problems, d), measured from the first row; NaN where a value is missing."""
        return self._moments[2]

    @property
    def variances(self) -> Floats:
        """(groups, problems, d), unbiased."""
        return self._moments[3]

    @property
    def pooled_sd(self) -> Floats:
        """(problems, d): the pooled standard deviation."""
        return self._moments[4]

    @property
    def offsets(self) -> Floats:
        """The means in the values' own units, which keep their precision beside a large offset."""
        return self._moments[5]

    @cached_property
    def constant(self) -> Flags:
        """The problems in which every row is the same, but for the last bit or two."""
        low, high = self._moments[0].min(axis=0), self._moments[1].max(axis=0)
        return (high - low <= rounding.LAST_BITS * np.abs(high)).all(axis=1)

    def steadied(self) -> "Batch":
        """The batch with a column made constant wherever it varies only by rounding."""
        overall, within = rounding.only_rounding_varies(*self._moments[:2])
        if not (overall.any() or within.any()):
            return self
        return self.with_values(rounding.steadied(self.by_group))

    @cached_property
    def sign(self) -> Floats:
        """The sign of the first group's mean less the second's, in the first variable."""
        return np.where(self.means[0, :, 0] < self.means[1, :, 0], -1.0, 1.0)

    def split(self, stacked: Floats) -> list[Floats]:
        """Cut an array with an entry for each row into groups."""
        return [stacked[start:stop] for start, stop in pairwise(self.edges.tolist())]

    @cached_property
    def residuals(self) -> Floats:
        """The values less their group's mean: the population that the bootstrap draws from."""
        residuals = np.empty((self.rows, self.problems, self.dimension))
        for group, out in zip(self.by_group, self.split(residuals), strict=True):
            np.subtract(group, group[0], out=out)
            out -= out.mean(axis=0)
        residuals *= 1 / self.pooled_sd
        return residuals

    @cached_property
    def centred(self) -> Floats:
        """The values less the middle of the groups' overlap, where precision matters most."""
        middle = 0.5 * self._moments[0].max(axis=0) + 0.5 * self._moments[1].min(axis=0)
        centred = self.values - middle
        centred *= 1 / self.pooled_sd
        return centred

    @cached_property
    def james_traces(self) -> tuple[Floats, Floats]:
        """The sums over groups of tr(M)² / (n - 1) and tr(M M) / (n - 1); M is I - inv(W) Wj."""
        d, n = self.dimension, self.n
        freedom = np.where(n > 1, 1 / np.maximum(n - 1, 1), 0.0)
        if d == 1:
            weights = n[:, None] / np.maximum(self.variances[..., 0], 1e-100)
            total = (freedom[:, None] * (1 - weights / weights.sum(axis=0)) ** 2).sum(axis=0)
            return np.maximum(total, 1e-300), total
        groups = [group.swapaxes(0, 1) for group in self.split(self.residuals)]
        scales = zip(groups, freedom / n, strict=True)
        v = np.stack([g.mT @ g * scale for g, scale in scales], 1)
        m = james_matrices(v)
        t1 = np.maximum(np.einsum("rjaa->rj", m) ** 2 @ freedom, 1e-300)  # It is divided by.
        return t1, np.einsum("rjab,rjba->rj", m, m) @ freedom

    def _source(self, of_residuals: bool) -> Floats:
        return self.residuals if of_residuals else self.centred

    def tables(self, of_residuals: bool) -> Floats:
        """The kernels' tables, of the residuals or of the centred values."""
        if of_residuals not in self._tables:
            products = self.rows * (self.dimension + 1) * (self.dimension + 2) // 2
            check_limit("PRODUCTS", products, "Rows times pairs of variables")
            self._tables[of_residuals] = make_tables(self._source(of_residuals).swapaxes(0, 1))
        return self._tables[of_residuals]

    def observe(self, statistic: Statistic) -> Floats:
        """The statistic of each problem."""
        key = type(statistic), statistic[0]
        if key not in self._observed:
            # From residuals and means, a variance keeps its precision however far the groups are.
            of_residuals = isinstance(statistic, Quadratic)
            if self.dimension == 1 and self.problems >= _MANY_COLUMNS:
                shifts = self.means[..., 0] if of_residuals else None
                values = self._source(of_residuals)[..., 0]
                statistics = columns.observe(statistic, values, self.edges, shifts)
            else:
                shifts = self.means.swapaxes(0, 1) if of_residuals else None
                tables = self.tables(of_residuals)
                statistics = resampling.observe(statistic, tables, self.edges, shifts)[0]
            self._observed[key] = statistics
        return self._observed[key]

    def shares_draws(self, keys: Ints) -> bool:
        """Whether these are columns that one set of resamples serves."""
        return self.dimension == 1 and len(keys) == 1 < self.problems

    def resample(
        self,
        statistic: Statistic,
        scheme: Scheme,
        keys: Ints,
        numbers: range,
        signed: bool = False,
        thresholds: Floats | None = None,
    ) -> Floats:
        """The statistic of these resamples under the null hypothesis, as (problems, resamples)."""
        of_residuals = scheme.mode == BOOTSTRAP
        if self.shares_draws(keys):
            values = self._source(of_residuals)[..., 0]
            draws = columns.shared_draws(scheme, keys[0], numbers, tuple(self.edges.tolist()))
            return columns.resample(statistic, values, self.edges, draws, thresholds, signed).T
        keys = np.resize(keys, self.problems)
        tables = self.tables(of_residuals)
        return resampling.resample(statistic, tables, self.edges, scheme, keys, numbers, signed)
