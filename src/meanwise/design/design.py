"""The design of an analysis: X, and the hypotheses that can be asked of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, lru_cache, reduce
from itertools import accumulate, product

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.design.hypothesis import Hypothesis
from meanwise.design.kinds import INDEPENDENT, Kind
from meanwise.design.linear_model import LinearModel

_Compared = tuple[bool, int, tuple[int, ...] | None]  # Within units; its levels; those compared.


class Need(Enum):
    """What a design can ask of a test, beyond comparing independent groups."""

    COVARIATES = "adjust for covariates"
    WEIGHTS = "use sampling weights"
    ONE_MEAN = "test one mean, or differences within subjects"
    CONTRASTS = "test a hypothesis that is not one-way"


@dataclass(frozen=True)
class Factor:
    """A factor varies between units, or `within` them, where its levels are occasions."""

    name: str
    levels: tuple[str, ...]
    within: bool = False


@dataclass(frozen=True, eq=False)
class Design:
    """The independent units, cell by cell, in Y = X B + E.

    The cells cross the factors that vary between units, and the occasions those that vary within
    them; in both, the last factor changes fastest. The first factor of all is the group. X has an
    indicator for each cell, and then the centred covariates.

    Examples
    --------
    >>> design = Design((Factor("diet", ("a", "b")), Factor("sex", ("f", "m"))), (5, 6, 7, 8))
    >>> design.cells
    ('a:f', 'a:m', 'b:f', 'b:m')
    >>> design.effect("diet", "sex").L
    array([[ 1., -1., -1.,  1.]])
    """

    factors: tuple[Factor, ...]
    sizes: tuple[int, ...]  # The units in each cell.
    kind: Kind = INDEPENDENT
    covariates: Floats = field(default_factory=lambda: np.empty((0, 0)))  # (units, terms)
    weights: Floats | None = None  # (units,)

    @classmethod
    def of_groups(
        cls, groups: Sequence[str], sizes: Sequence[int], kind: Kind = INDEPENDENT
    ) -> "Design":
        """One factor, with so many units at each level. If paired, they are the same units."""
        factor = Factor("group", tuple(groups), within=kind.paired)
        return cls((factor,), tuple(sizes[:1] if kind.paired else sizes), kind)

    @property
    def groups(self) -> tuple[str, ...]:
        """The levels of the first factor."""
        return self.factors[0].levels

    @property
    def group_sizes(self) -> tuple[int, ...]:
        """The units at each of them."""
        k = len(self.groups)
        if self.factors[0].within:
            return (sum(self.sizes),) * k
        return tuple(np.reshape(self.sizes, (k, -1)).sum(axis=1).tolist())

    @cached_property
    def cells(self) -> tuple[str, ...]:
        """Their names. With no factor between units, there is one cell."""
        return self._crossed(within=False) or ("subjects",)

    @cached_property
    def occasions(self) -> tuple[str, ...]:
        """Their names. With no factor within units, there is one occasion."""
        return self._crossed(within=True) or ("",)

    @property
    def has_covariates(self) -> bool:
        """Whether X has more than the cells."""
        return self.covariates.size > 0

    @cached_property
    def model(self) -> LinearModel:
        """The least-squares fit on X."""
        return LinearModel(self.sizes, self.covariates)

    def without_covariates(self) -> "Design":
        """The same cells and occasions."""
        return replace(self, covariates=np.empty((0, 0)))

    def split(self, stacked: Floats) -> list[Floats]:
        """Cut an array with an entry for each unit into cells."""
        stops = accumulate(self.sizes)
        return [stacked[stop - n : stop] for n, stop in zip(self.sizes, stops, strict=True)]

    def cell_means(self, values: Floats) -> Floats:
        """Each cell's mean of (units, variables), at the mean covariates."""
        if self.has_covariates:
            return self.model.means(values)
        return np.array([cell.mean(axis=0) for cell in self.split(values)])

    @cached_property
    def equal_groups(self) -> Hypothesis:
        """The groups have one mean; or, if there is only one group, its mean is zero."""
        return self.effect(self.factors[0].name) if len(self.groups) > 1 else self.effect()

    def effect(self, *names: str) -> Hypothesis:
        """The main effect of one factor, or the interaction of several."""
        if unknown := set(names) - {factor.name for factor in self.factors}:
            raise ValueError(f"The design has no factor {unknown.pop()!r}.")
        levels = {f.name: tuple(range(len(f.levels))) for f in self.factors if f.name in names}
        return self._hypothesis(":".join(names), levels)

    def pair(self, first: int, second: int) -> Hypothesis:
        """One group less another."""
        name = f"{self.groups[first]} - {self.groups[second]}"
        return self._hypothesis(name, {self.factors[0].name: (first, second)})

    def needs(self, hypothesis: Hypothesis) -> list[Need]:
        """What a test must honour, to test this hypothesis here."""
        applies = {
            Need.COVARIATES: self.has_covariates,
            Need.WEIGHTS: self.weights is not None,
            Need.ONE_MEAN: hypothesis.of_one_mean,
            Need.CONTRASTS: not hypothesis.one_way,
        }
        return [need for need in applies if applies[need]]

    def _crossed(self, within: bool) -> tuple[str, ...]:
        levels = [factor.levels for factor in self.factors if factor.within == within]
        return tuple(map(":".join, product(*levels))) if levels else ()

    def _hypothesis(self, name: str, compared: Mapping[str, tuple[int, ...]]) -> Hypothesis:
        shapes = tuple((f.within, len(f.levels), compared.get(f.name)) for f in self.factors)
        return _kronecker(name, shapes, self.covariates.shape[1])


@lru_cache(maxsize=64)  # Small tests ask for the same few, and this is a twentieth of their time.
def _kronecker(name: str, factors: tuple[_Compared, ...], slopes: int) -> Hypothesis:
    """L and M are products over the factors: of their contrasts, or else of a plain average.

    A contrast is the first level less another, as a result's `estimate` is. Only Chen and Qin's
    paired test depends on that choice.
    """
    matrices: dict[bool, list[Floats]] = {False: [], True: []}
    for within, n_levels, compared in factors:
        matrix = np.full((1, n_levels), 1 / n_levels)
        if compared is not None:
            first, *others = np.equal.outer(compared, range(n_levels)).astype(float)
            matrix = first - np.array(others)
        matrices[within].append(matrix)
    on_cells, on_occasions = (reduce(np.kron, own or [np.eye(1)]) for own in matrices.values())
    on_slopes = np.zeros((len(on_cells), slopes))
    return Hypothesis(name, np.hstack([on_cells, on_slopes]), on_occasions.T)
