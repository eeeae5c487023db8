"""Which pairs of groups differ."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from meanwise.analysis.choice import Choice
from meanwise.analysis.compare.main_test import ChosenTest, run_choice, with_second_look
from meanwise.analysis.pairing import Pairs
from meanwise.base.errors import InputError
from meanwise.base.parallel import run_pieces
from meanwise.base.voice import in_callers_voice
from meanwise.design.design import Design
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.corrections import adjusted
from meanwise.inference.group_pairs import GroupPairs
from meanwise.inference.means.hotelling import HOTELLING
from meanwise.inference.oneway import narrowed
from meanwise.inference.options import Options
from meanwise.inference.procedure import Procedure
from meanwise.inference.resampling import MANY_TESTS, takes_long
from meanwise.inference.results import TestResult, verdict
from meanwise.inference.running import run_test
from meanwise.inference.samples import Samples

_Tests = tuple[TestResult, TestResult | None]  # A pair's own, and Hotelling's.


@dataclass(frozen=True)
class PairTest:
    """A `first` and a `second` group, by the pair's `test` and by `hotelling`'s where it applies.

    `adjusted` and `hotelling_adjusted` are their p-values corrected for the number of pairs.
    """

    first: str
    second: str
    test: TestResult
    adjusted: float
    verdict: str
    hotelling: TestResult | None
    hotelling_adjusted: float


class _PairTester:
    """It gives one pair at a time its own test, and Hotelling's."""

    def __init__(
        self,
        samples_for: Callable[[Hypothesis], Samples],
        design: Design,
        choose: Callable[[Samples, float], Choice],
        options: Options,
    ) -> None:
        self.samples_for, self.design, self.choose = samples_for, design, choose
        self.options, self.level = options, options.alpha / options.n_tests
        self.choices: dict[tuple[int, int], Choice] = {}  # Of regular groups, by their sizes.
        self.summaries = None
        if options.n_tests >= MANY_TESTS and design.plain and not design.kind.paired:
            with suppress(InputError):  # The rows are too few for a covariance.
                self.summaries = GroupPairs(samples_for(design.equal_groups))

    def samples(self, pair: tuple[int, int]) -> Samples:
        return narrowed(self.samples_for(self.design.pair(min(pair), max(pair))))

    def test(self, pair: tuple[int, int], settled_above: float | None) -> _Tests:
        options = replace(self.options, settled_above=settled_above)
        if (tests := self._from_summaries(min(pair), max(pair), options)) is not None:
            return tests
        samples = self.samples(pair)
        if not takes_long(len(samples.values), samples.values.shape[1], options.n_tests):
            options = self.options  # A few small tests keep every digit of a large p-value.
        tested = run_choice(self.choose(samples, self.level), samples, options)
        return self.with_hotelling(tested, samples)

    def with_hotelling(self, tested: ChosenTest, samples: Samples) -> _Tests:
        return tested.result, None if tested.wide else _hotelling(samples, self.options)

    def _from_summaries(self, a: int, b: int, options: Options) -> _Tests | None:
        if self.summaries is None or not self.summaries.regular(a, b):
            return None
        sizes = self.design.sizes[a], self.design.sizes[b]
        if sizes not in self.choices:
            self.choices[sizes] = self.choose(self.samples((a, b)), self.level)
        choice = self.choices[sizes]
        if choice.procedure.names != ("james", "sign-flip") or not choice.situation.invertible:
            return None
        tests = self.summaries.tests(a, b, options)
        if tests is None or choice.second_look is None:
            return tests
        return with_second_look(choice, tests[0], self.samples((a, b)), options).result, tests[1]


def pair_tests(
    samples_for: Callable[[Hypothesis], Samples],
    design: Design,
    pairs: Pairs,
    choose: Callable[[Samples, float], Choice],
    options: Options,
    correction: str,
    adapts: bool,
    main: ChosenTest | None = None,
) -> tuple[PairTest, ...]:
    """Test each pair, in the groups' own order. For two groups that is any `main` test.

    `choose` is given a pair's samples, and the level that its test must be able to reach. If it
    `adapts`, no test was named, and one may stop as soon as its verdict is settled.
    """
    many = len(pairs) >= MANY_TESTS
    # Threads take whole pairs, unless those are few and have resamples to divide among them.
    side_by_side = many or (main is not None and not main.procedure.calibration.resamples)
    shared = replace(options, n_tests=len(pairs), n_jobs=1 if side_by_side else options.n_jobs)
    names, tester = design.groups, _PairTester(samples_for, design, choose, shared)

    def run(chosen: Pairs, settled_above: float | None) -> list[_Tests]:
        test = in_callers_voice(partial(tester.test, settled_above=settled_above))
        return list(run_pieces(test, chosen, options.n_jobs if side_by_side else 1))

    if main is not None and len(names) == 2:
        done = [tester.with_hotelling(main, tester.samples(pairs[0]))]
    elif adapts and many:
        # Among many, a few extreme resamples nearly always settle a pair. Any other is run again.
        done = run(pairs, tester.level)
        again = _unsettled([test for test, _ in done], options, correction)
        for i, both in zip(again, run([pairs[i] for i in again], options.alpha), strict=True):
            done[i] = both
    else:
        done = run(pairs, options.alpha if adapts else None)
    tests, classical = zip(*done, strict=True)
    rows = []
    pvalues, hotelling_pvalues = _adjusted(tests, correction), _adjusted(classical, correction)
    for i, (pair, test, p) in enumerate(zip(pairs, tests, pvalues, strict=True)):
        if main is not None and p <= options.alpha < main.result.pvalue:
            p = main.result.pvalue  # As in a closed test, no pair differs unless the groups do.
        first, second = (names[j] for j in sorted(pair))
        said = adjusted_verdict(test, p, options.alpha, len(pairs))
        rows.append(PairTest(first, second, test, p, said, classical[i], hotelling_pvalues[i]))
    return tuple(rows)


def _unsettled(tests: Sequence[TestResult], options: Options, correction: str) -> list[int]:
    """Those that stopped early, and would differ if no later resample were extreme."""
    stopped = np.array([test.n_planned is not None for test in tests])
    least = np.array([_least_pvalue(test) for test in tests])
    return np.flatnonzero(stopped & (adjusted(least, correction) <= options.alpha)).tolist()


def _least_pvalue(test: TestResult) -> float:
    """That of a test that stopped: its extreme resamples so far, over all that were planned."""
    if test.n_planned is None or test.n_resamples is None:
        return test.pvalue
    return test.pvalue * test.n_resamples / (test.n_planned + 1)


def adjusted_verdict(test: TestResult, adjusted_p: float, alpha: float, n_tests: int) -> str:
    """A test that could not have passed the correction is undecided, and not "no evidence"."""
    level = alpha if adjusted_p <= alpha else alpha / n_tests
    return verdict(replace(test, pvalue=adjusted_p), level)


def _hotelling(samples: Samples, options: Options) -> TestResult | None:
    """None where the gate or the data do not allow it."""
    try:
        return run_test(Procedure.of(HOTELLING, "f"), samples, options)
    except InputError:
        return None


def _adjusted(tests: Sequence[TestResult | None], correction: str) -> list[float]:
    pvalues = [np.nan if test is None else test.pvalue for test in tests]
    return adjusted(np.array(pvalues), correction).tolist()
