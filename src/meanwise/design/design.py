"""The design of an analysis: X, and the hypotheses that can be asked of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property, lru_cache, reduce
from itertools import accumulate, combinations, pairwise, product

import numpy as np

from meanwise.base.arrays import Flags, Floats, Ints, centred
from meanwise.design.covariate import Covariate
from meanwise.design.hypothesis import Hypothesis
from meanwise.design.kinds import INDEPENDENT, Kind
from meanwise.design.linear_model import LinearModel, effective_size, scaled

_Compared = tuple[bool, int, tuple[int, ...] | None]  # Within units; its levels; those compared.
At = Mapping[str, int]  # A level for each of some factors.


class Need(Enum):
    """What a design can ask of a test, beyond comparing independent groups."""

    COVARIATES = "adjust for covariates"
    WEIGHTS = "use sampling weights"
    ONE_MEAN = "test one mean, or differences within subjects"
    CONTRASTS = "test a design that is not one-way"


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
    indicator for each cell, and then the covariates. They are centred, except for changes between
    occasions, so that a test is at the mean covariates and at no change.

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
    uncentred: tuple[int, ...] = ()  # The covariates' columns that are changes.
    measured: tuple[Covariate, ...] = ()  # If known, what `covariates` are made of.
    from_factorial: bool = False  # It stands for part of a design with more factors.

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

    @property
    def factorial(self) -> bool:
        """Whether the group is crossed with another factor."""
        return len(self.factors) > 1 or self.from_factorial

    @property
    def plain(self) -> bool:
        """Whether there is only the group: no other factor, no covariate and no weights."""
        return not (self.factorial or self.adjusted or self.weights is not None)

    @property
    def only_paired(self) -> bool:
        """Whether the group is the one factor and varies within units, so only changes count."""
        return self.kind.paired and not self.factorial

    @property
    def terms_of_group(self) -> list[tuple[str, ...]]:
        """The group's main effect, and the interactions that it is in."""
        return [term for term in self.terms if term[0] == self.factors[0].name]

    @property
    def order_is_fixed(self) -> bool:
        """Whether cells are resampled in the order of their names, so that no order sways a seed.

        A test of the group alone keeps the order given, and with it the numbers that were released.
        """
        return self.factorial or self.weights is not None

    @cached_property
    def slices(self) -> list[slice]:
        """Each cell's units."""
        return [slice(*ends) for ends in pairwise(accumulate(self.sizes, initial=0))]

    @cached_property
    def starts(self) -> Ints:
        """Where each cell begins, among the units in the order in which they are resampled."""
        sizes = np.array(self.sizes)
        order = np.argsort(self.cells) if self.order_is_fixed else np.arange(len(sizes))
        return (np.cumsum(sizes[order]) - sizes[order])[np.argsort(order)]

    @property
    def adjusted(self) -> bool:
        """Whether there are covariates, in this X or in that for changes between occasions."""
        return self.has_covariates or bool(self.measured)

    @property
    def changing_covariates(self) -> tuple[str, ...]:
        """Those that change within units."""
        return tuple(own.name for own in self.measured if own.changes(self.all_changes).size)

    @property
    def terms(self) -> list[tuple[str, ...]]:
        """The factors in each main effect, and then in each interaction."""
        names = [factor.name for factor in self.factors]
        return [term for k in range(len(names)) for term in combinations(names, k + 1)]

    @cached_property
    def places(self) -> dict[tuple[int, ...], tuple[int, int]]:
        """For each combination of all the factors' levels, its occasion and its cell."""
        places = {}
        for levels in product(*(range(len(factor.levels)) for factor in self.factors)):
            place = {True: 0, False: 0}
            for factor, level in zip(self.factors, levels, strict=True):
                place[factor.within] = place[factor.within] * len(factor.levels) + level
            places[levels] = place[True], place[False]
        return places

    @cached_property
    def effective_sizes(self) -> tuple[float, ...]:
        """Of the cells, after their sampling weights."""
        if self.weights is None:
            return self.sizes
        return tuple(map(effective_size, self.split(self.weights)))

    @cached_property
    def x_covariates(self) -> Floats:
        """The covariates as X has them."""
        if not self.has_covariates:
            return self.covariates
        columns = centred(self.covariates)
        if self.weights is not None:
            columns -= np.average(columns, 0, self.weights)
        columns[:, self.uncentred] = self.covariates[:, self.uncentred]
        return scaled(columns)

    @cached_property
    def model(self) -> LinearModel:
        """The least-squares fit on X."""
        return LinearModel(self.sizes, self.x_covariates, self.weights)

    def without_covariates(self) -> "Design":
        """The same cells and occasions."""
        return replace(self, covariates=np.empty((0, 0)), uncentred=(), measured=())

    def with_covariates(self, measured: Sequence[Covariate]) -> "Design":
        """With these covariates, as they bear on each unit's mean over its occasions."""
        return replace(self, measured=tuple(measured)).given(self.effect().M)

    def given(self, m: Floats) -> "Design":
        """With the X for Y M. A covariate that changes within units enters as its change."""
        if not self.measured or (self.has_covariates and len(self.occasions) == 1):
            return self
        blocks = self._blocks(m)
        is_change = [change for columns, change in blocks for _ in columns.T]
        covariates = np.hstack([columns for columns, _ in blocks])
        return replace(self, covariates=covariates, uncentred=tuple(np.flatnonzero(is_change)))

    def posed(self, hypothesis: Hypothesis) -> tuple["Design", Hypothesis]:
        """The design that is `given` a hypothesis's M, and the hypothesis with an L to fit."""
        design = self.given(hypothesis.M)
        if design is self or hypothesis.of_slopes:
            return design, hypothesis
        slopes = design.covariates.shape[1]
        on_x = np.pad(hypothesis.on_cells, ((0, 0), (0, slopes)))
        return design, replace(hypothesis, L=on_x, n_slopes=slopes)

    def covariate_names(self, m: Floats) -> list[str]:
        """The name for each of the covariates' columns, `given` this M."""
        pairs = zip(self.measured, self._blocks(m), strict=True)
        return [covariate.name for covariate, (columns, _) in pairs for _ in columns.T]

    def _blocks(self, m: Floats) -> list[tuple[Floats, bool]]:
        """Each covariate's columns, and whether they are changes."""
        blocks = []
        for covariate in self.measured:
            changes = covariate.changes(m)
            blocks.append((changes, True) if changes.size else (covariate.level(m), False))
        return blocks

    def of_units(self, kept: Flags) -> "Design":
        """Of these units alone. A cell may be left with none."""
        sizes = tuple(int(cell.sum()) for cell in self.split(kept))
        return replace(self._taking(np.flatnonzero(kept)), sizes=sizes)

    def of_cells(self, cells: Sequence[int]) -> "Design":
        """Of these cells in this order, as the levels of one factor."""
        between = Factor("cell", tuple(self.cells[j] for j in cells))
        return replace(
            self._taking(self.units_in(cells)),
            factors=(between, *(factor for factor in self.factors if factor.within)),
            sizes=tuple(self.sizes[j] for j in cells),
            from_factorial=self.factorial,
        )

    def resized(self, n: int) -> "Design":
        """With n units in each cell, whose covariates and weights are those here, over again."""
        places = self.split(np.arange(sum(self.sizes)))
        repeated = self._taking(np.concatenate([np.resize(cell, n) for cell in places]))
        return replace(repeated, sizes=(n,) * len(self.sizes))

    def units_in(self, cells: Sequence[int]) -> Ints:
        """The places of the units in these cells."""
        return np.concatenate([np.arange(self.slices[j].start, self.slices[j].stop) for j in cells])

    def _taking(self, units: Ints) -> "Design":
        return replace(
            self,
            covariates=self.covariates[units] if self.has_covariates else self.covariates,
            weights=None if self.weights is None else self.weights[units],
            measured=tuple(replace(own, values=own.values[:, units]) for own in self.measured),
        )

    def split(self, stacked: Floats) -> list[Floats]:
        """Cut an array with an entry for each unit into cells."""
        return [stacked[cell] for cell in self.slices]

    def cell_means(self, values: Floats) -> Floats:
        """Each cell's mean of (units, variables), at the mean covariates."""
        if self.has_covariates or self.weights is not None:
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

    @property
    def all_changes(self) -> Floats:
        """The M that sets the first occasion against each of the others."""
        first, *others = np.eye(len(self.occasions))
        return (first - np.reshape(others, (-1, len(first)))).T

    def groups_at(self, at: At) -> Hypothesis:
        """The groups have one mean at these levels of other factors."""
        return self._hypothesis(self.factors[0].name, self._at(range(len(self.groups)), at))

    def pair(self, first: int, second: int, at: At | None = None) -> Hypothesis:
        """One group less another: `at` some levels of other factors, and averaged over the rest."""
        name = f"{self.groups[first]} - {self.groups[second]}"
        return self._hypothesis(name, self._at((first, second), at or {}))

    def _at(self, groups: Iterable[int], at: At) -> dict[str, tuple[int, ...]]:
        return {self.factors[0].name: tuple(groups)} | {name: (j,) for name, j in at.items()}

    def no_effect_of(self, covariate: str, m: Floats) -> Hypothesis:
        """A covariate's slopes are zero in Y M."""
        names = self.covariate_names(m)
        on_slopes = np.eye(len(names))[[name == covariate for name in names]]
        on_x = np.pad(on_slopes, ((0, 0), (len(self.sizes), 0)))
        return Hypothesis(covariate, on_x, m, n_slopes=len(names))

    def needs(self, hypothesis: Hypothesis) -> list[Need]:
        """What a test must honour, to test this hypothesis here."""
        applies = {
            Need.COVARIATES: self.has_covariates,
            Need.WEIGHTS: self.weights is not None,
            Need.ONE_MEAN: hypothesis.of_one_mean,
            Need.CONTRASTS: self.factorial or not hypothesis.one_way,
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
    paired test depends on that choice. One level that is "compared" is taken as it is.
    """
    matrices: dict[bool, list[Floats]] = {False: [], True: []}
    for within, n_levels, compared in factors:
        matrix = np.full((1, n_levels), 1 / n_levels)
        if compared is not None:
            first, *others = np.equal.outer(compared, np.arange(n_levels)).astype(float)
            matrix = first - np.array(others) if others else first[None]
        matrices[within].append(matrix)
    on_cells, on_occasions = (reduce(np.kron, own or [np.eye(1)]) for own in matrices.values())
    on_slopes = np.zeros((len(on_cells), slopes))
    return Hypothesis(name, np.hstack([on_cells, on_slopes]), on_occasions.T, n_slopes=slopes)
