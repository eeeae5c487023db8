"""The groups at each level of the further factors."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from meanwise.analysis.compare.main_test import further_test
from meanwise.analysis.compare.pairs import PairTest, adjusted_verdict
from meanwise.analysis.compare.ratios import PartRatios, confirmed, part_ratios
from meanwise.analysis.pairing import Pairs
from meanwise.analysis.specs import CompareSpec
from meanwise.design.design import At
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.corrections import adjusted
from meanwise.inference.oneway import narrowed
from meanwise.inference.options import Options
from meanwise.inference.resampling import takes_long
from meanwise.inference.results import DIFFER, TestResult
from meanwise.prepare.response import Response


@dataclass(frozen=True)
class Within:
    """The groups at one `level` of `by`; with several factors, their `levels` joined by colons.

    The `adjusted` p-value and the intervals of `ratios` allow for all the levels, as do the
    `pairs`. Of three groups or more, pairs are tested only where the groups differ.
    """

    level: str
    levels: tuple[str, ...]
    test: TestResult
    adjusted: float
    verdict: str
    pairs: tuple[PairTest, ...]
    ratios: PartRatios | None


class Levels:
    """The follow-ups at each combination of the further factors' levels."""

    def __init__(
        self, response: Response, compared: Pairs, spec: CompareSpec, options: Options
    ) -> None:
        self.response, self.compared, self.spec, self.options = response, compared, spec, options
        self.design, self.by = response.design, response.design.factors[1:]
        self.places: list[At] = [
            {factor.name: j for factor, j in zip(self.by, levels, strict=True)}
            for levels in product(*(range(len(factor.levels)) for factor in self.by))
        ]

    def compare(self, with_ratios: bool) -> tuple[Within, ...]:
        """Test the groups at each, and then any pairs and parts."""
        n, alpha = len(self.places), self.options.alpha
        tests = [self._test(self.design.groups_at(at), n) for at in self.places]
        pvalues = adjusted(np.array([test.pvalue for test in tests]), self.spec.correction).tolist()
        within = []
        for at, test, p, pairs in zip(
            self.places, tests, pvalues, self._pairs(tests, pvalues), strict=True
        ):
            levels = tuple(factor.levels[at[factor.name]] for factor in self.by)
            ratios = self._ratios(at, pairs) if with_ratios else None
            said = adjusted_verdict(test, p, alpha, n)
            within.append(Within(":".join(levels), levels, test, p, said, pairs, ratios))
        return tuple(within)

    def _test(self, hypothesis: Hypothesis, n_tests: int) -> TestResult:
        samples = narrowed(self.response.samples(hypothesis))
        stops = self.spec.adapts and takes_long(
            len(samples.values), samples.values.shape[1], n_tests
        )
        level = self.options.alpha if stops else None
        shared = replace(self.options, n_tests=n_tests, settled_above=level)
        return further_test(samples, self.response.geometry, self.spec, shared).result

    def _pairs(self, of_levels: list[TestResult], gates: list[float]) -> list[tuple[PairTest, ...]]:
        """As in a closed test, no pair's adjusted p-value is under its level's."""
        names, alpha = self.design.groups, self.options.alpha
        pvalues, tests = np.ones((len(self.places), len(self.compared))), {}
        for (i, at), (j, pair) in product(enumerate(self.places), enumerate(self.compared)):
            if len(names) == 2:
                tests[i, j] = of_levels[i]
            elif gates[i] <= alpha:
                tests[i, j] = self._test(self.design.pair(min(pair), max(pair), at), pvalues.size)
            else:
                continue
            pvalues[i, j] = tests[i, j].pvalue
        pvalues = np.maximum(adjusted(pvalues, self.spec.correction), np.array(gates)[:, None])
        pairs: list[tuple[PairTest, ...]] = [()] * len(self.places)
        for (i, j), test in tests.items():
            first, second = (names[k] for k in sorted(self.compared[j]))
            p = float(pvalues[i, j])
            said = adjusted_verdict(test, p, alpha, pvalues.size)
            pairs[i] += (PairTest(first, second, test, p, said, None, np.nan),)
        return pairs

    def _ratios(self, at: At, pairs: tuple[PairTest, ...]) -> PartRatios:
        interval = self.spec.interval
        ratios = part_ratios(
            self.response, self.compared, interval, self.options, at=at, families=len(self.places)
        )
        if interval is not None:
            return ratios
        return confirmed(ratios, [pair for pair in pairs if pair.verdict == DIFFER])
