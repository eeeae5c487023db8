"""The power of a study that is planned from a pilot, at any size."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import permutations

import numpy as np
from scipy import special

from meanwise.analysis.choice import Choice, choose_test, situation_of
from meanwise.analysis.defaults import SECOND_LOOK, default_procedure
from meanwise.analysis.power.assumed_effect import effect_means
from meanwise.analysis.power.result import PowerPoint
from meanwise.analysis.power.small_pilot import Multiples, multiples, noncentrality
from meanwise.analysis.specs import PowerSpec
from meanwise.base.arrays import Floats
from meanwise.base.seeds import derive
from meanwise.design.design import Design
from meanwise.inference.calibrations.sign_flip import rows_for_shape
from meanwise.inference.method import Method
from meanwise.inference.procedure import Procedure, find_procedure
from meanwise.inference.resampling import resamples_to_reach
from meanwise.prepare.response import Response
from meanwise.studies.engine import Plan
from meanwise.studies.pilot import Pilot, rejection_rates
from meanwise.studies.rates import Rate
from meanwise.studies.setting import Setting
from meanwise.tables.names import Names


@dataclass(frozen=True)
class Populations:
    """What a pilot says of the groups, in the coordinates that one test works in."""

    response: Response
    term: tuple[str, ...]
    method: Method
    spec: PowerSpec

    @cached_property
    def pilot(self) -> Pilot:
        """A small one gives normal rows: it shows no shape, and its resamples would repeat rows."""
        samples = self.response.samples(self.response.design.effect(*self.term))
        pilot = Pilot.of(samples, self.method)
        dimension = pilot.means.shape[1] if self.method.inverts else 1
        small = min(pilot.samples.sizes) < rows_for_shape(dimension)
        return replace(pilot, normal=small and not self.method.ranks)

    @cached_property
    def effect(self) -> tuple[Floats, str]:
        """The groups' means as the pilot has them, and the effect in words."""
        return effect_means(self.response, self.term, self.pilot, self.spec.effect)

    @cached_property
    def multiples(self) -> Multiples:
        return multiples(self.pilot, self.method, self.spec.states_effect)

    @property
    def means(self) -> Floats:
        """With the pilot's overstatement taken out."""
        return self.effect[0] * np.sqrt(self.multiples.median)

    def asymptotic_power(self, n: int) -> float | None:
        """T is non-central χ² in large groups, and so are the EL and EEL statistics."""
        if self.method.ranks or not self.method.inverts:
            return None
        means = self.means
        q = self.pilot.samples.hypothesis.rank * means.shape[1]
        design = self.pilot.samples.design.resized(n)
        centrality = min(noncentrality(self.pilot, means, design), 1e6)
        return float(1 - special.chndtr(special.chdtri(q, self.spec.alpha), q, centrality))


def _term(design: Design, name: str | None) -> tuple[str, ...]:
    """The one named, in any order of its factors; or the group's, with any first further factor."""
    if name is None:
        return tuple(factor.name for factor in design.factors[:2])
    terms = {":".join(order): term for term in design.terms for order in permutations(term)}
    return list(terms.values())[Names(list(terms), "term", "this design").find(name)]


class Planner:
    """At each size it takes the test that `compare` would, as far as the pilot can speak for it."""

    def __init__(self, response: Response, spec: PowerSpec, seed: int) -> None:
        self.response, self.spec, self.seed = response, spec, seed
        self.term = _term(response.design, spec.term)
        self.samples = response.samples(response.design.effect(*self.term))
        self.situation = situation_of(self.samples, response.geometry, spec.alpha)
        self.for_pilot = choose_test(self.situation, spec.test, spec.calibration)
        self._populations: dict[str, Populations] = {}

    def choice(self, n: int) -> Choice:
        """For n units in each group."""
        planned = self.situation.with_size(n)
        if self.situation.invertible or self.spec.test:
            return choose_test(planned, self.spec.test, self.spec.calibration)
        return Choice(default_procedure(planned, inverting=False), planned)

    def populations(self, procedure: Procedure) -> Populations:
        """Those for this test."""
        method = procedure.method
        if method.name not in self._populations:
            self._populations[method.name] = Populations(
                self.response, self.term, method, self.spec
            )
        return self._populations[method.name]

    def point(self, n: int) -> PowerPoint:
        """With a second look it is a lower bound: the power of the better of the two tests."""
        choice, alpha = self.choice(n), self.spec.alpha
        first = self._power(choice.procedure, n, alpha)
        if choice.second_look is not None:
            second = self._power(choice.second_look, n, SECOND_LOOK * alpha)
            if second.rate > first.rate:
                names = choice.second_look.names
                return PowerPoint(n, second.rate, second.se, *names, second_look=True)
        asymptotic = self.populations(choice.procedure).asymptotic_power(n)
        return PowerPoint(n, first.rate, first.se, *choice.procedure.names, asymptotic)

    def procedure_of(self, point: PowerPoint) -> Procedure:
        """The one that has this power."""
        return find_procedure(point.test, point.calibration, self.response.design.kind.paired)

    def size(self, n: int) -> float:
        """How often the test rejects with no effect."""
        procedure = self.choice(n).procedure
        pilot = self.populations(procedure).pilot
        null = pilot.null(procedure.method, (n,) * len(pilot.errors))
        return self._rate(procedure, null, self.spec.alpha, self.seed).rate

    def _power(self, procedure: Procedure, n: int, alpha: float) -> Rate:
        own = self.populations(procedure)
        setting = own.pilot.setting(own.means, (n,) * len(own.means))
        return self._rate(procedure, setting, alpha, derive(self.seed, n))

    def _rate(self, procedure: Procedure, setting: Setting, alpha: float, seed: int) -> Rate:
        spec, names = self.spec, (procedure.names,)
        n_resamples = resamples_to_reach(alpha, spec.n_resamples)
        plan = Plan(
            names,
            spec.replicates,
            n_resamples,
            alpha,
            seed,
            infinite_rejects=False,
            rejections_only=True,
        )
        return rejection_rates(setting, plan, spec.n_jobs, spec.executor)[0]
