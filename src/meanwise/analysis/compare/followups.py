"""Where the groups differ: which of the follow-ups a comparison gets."""

from dataclasses import replace

from meanwise.analysis.choice import Choice, default_choice, situation_of
from meanwise.analysis.compare.balances import Balance, balance_tests, partition
from meanwise.analysis.compare.contrasts import Separation, separation
from meanwise.analysis.compare.interactions import interaction_ratios
from meanwise.analysis.compare.main_test import ChosenTest
from meanwise.analysis.compare.pairs import PairTest, pair_tests
from meanwise.analysis.compare.ratios import PartRatios, confirmed, part_ratios
from meanwise.analysis.compare.sections import Sections, section
from meanwise.analysis.compare.terms import CovariateTest, Term, covariate_tests
from meanwise.analysis.compare.totals import total_ratios
from meanwise.analysis.compare.within import Levels, Within
from meanwise.analysis.pairing import choose_pairs
from meanwise.analysis.scan.columns import Workers
from meanwise.analysis.scan.count_scan import CountScan, with_counts
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.scanning import Scanner
from meanwise.analysis.scan.sources import in_memory
from meanwise.analysis.scan.testers import EachColumn
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError
from meanwise.inference.means import find_method
from meanwise.inference.results import DIFFER
from meanwise.inference.samples import Samples
from meanwise.prepare.features import features_of
from meanwise.prepare.route import Prepared, Selected

_MOST_SCANNED_PAIRS = 10
_MOST_PARTS = 60
"""With more parts than this, intervals and derived balances give way to a scan."""


class FollowUps(Sections):
    """The pairs, the parts' ratios and the balances; or for many parts, a scan."""

    def __init__(self, prepared: Prepared, spec: CompareSpec) -> None:
        self.prepared, self.spec, self.not_computed = prepared, spec, {}
        self.response = prepared.response
        self.design, parts = self.response.design, self.response.parts
        self.compared = choose_pairs(self.design.groups, spec.reference)
        self.few_parts = len(parts) <= _MOST_PARTS
        self.partition, self.balance_test = None, None
        if self.response.geometry.takes_logs and (self.few_parts or spec.sbp is not None):
            self.partition = partition(spec.sbp, parts, prepared.filled)
            self.balance_test = "paired" if self.design.factors[0].within else spec.balance_test
        elif spec.sbp is not None:
            raise InputError(
                "A partition gives balances, which exist only in the log-ratio geometry."
            )

    @section
    def pairs(self, main: ChosenTest) -> tuple[PairTest, ...]:
        """Each by the test that suits it, unless one was named."""

        def choose(samples: Samples, level: float) -> Choice:
            if not self.spec.adapts:
                return Choice(main.procedure, main.choice.situation)
            choice = default_choice(situation_of(samples, self.response.geometry, level))
            # Unless the groups differ no pair can, and a second look would only cost time.
            groups_differ = main.result.pvalue <= main.options.alpha
            return choice if groups_differ else replace(choice, second_look=None)

        return pair_tests(
            self.response.samples,
            self.design,
            self.compared,
            choose,
            main.options,
            self.spec.correction,
            self.spec.adapts,
            main,
        )

    @section
    def ratios(self, main: ChosenTest, pairs: tuple[PairTest, ...]) -> PartRatios | None:
        """Unless an interval was named, a part differs only in a pair that does."""
        if not self.few_parts and self.spec.interval is None:
            return None
        ratios = part_ratios(self.response, self.compared, self.spec.interval, main.options)
        if self.spec.interval is not None:
            return ratios
        return confirmed(ratios, [pair for pair in pairs if pair.verdict == DIFFER])

    @section
    def within(self, main: ChosenTest) -> tuple[Within, ...]:
        if not self.design.factorial:
            return ()
        with_ratios = self.few_parts or self.spec.interval is not None
        return Levels(self.response, self.compared, self.spec, main.options).compare(with_ratios)

    @section
    def interaction_ratios(self, main: ChosenTest, terms: tuple[Term, ...]) -> PartRatios | None:
        if not self.design.factorial or not (self.few_parts or self.spec.interval):
            return None
        found = [term.factors for term in terms if term.verdict == DIFFER]
        interacting = [own[1] for own in found if len(own) == 2 and own[0] == terms[0].name]
        interval, options = self.spec.interval, main.options
        return interaction_ratios(self.response, self.compared, interval, options, interacting)

    @section
    def covariate_tests(self, main: ChosenTest) -> tuple[CovariateTest, ...]:
        return covariate_tests(self.response, main.options)

    @section
    def separations(
        self, main: ChosenTest, pairs: tuple[PairTest, ...], ratios: PartRatios | None
    ) -> tuple[Separation, ...]:
        """For each pair that differs though none of its parts does."""
        if ratios is None or not self.few_parts:
            return ()
        explained = {frozenset((row.group, row.reference)) for row in ratios.rows if row.differs}
        found, level = [], main.options.alpha / len(self.compared)
        for compared, pair in zip(self.compared, pairs, strict=False):  # They may have failed.
            unexplained = pair.verdict == DIFFER and {pair.first, pair.second} not in explained
            if unexplained and pair.test.dimension > 1 and pair.test.status == "ok":
                inverts = find_method(pair.test.name, self.design.kind.paired).inverts
                found.append(separation(self.response, compared, pair.test, inverts, level))
        return tuple(filter(None, found))

    @section
    def totals(self, main: ChosenTest) -> PartRatios | None:
        return total_ratios(self.prepared, self.compared, main.options)

    @section
    def balances(self) -> tuple[Balance, ...]:
        if self.partition is None:
            return ()
        test, correction = self.spec.balance_test, self.spec.correction
        return balance_tests(self.response, self.compared, *self.partition, test, correction)

    @section
    def scan(self, main: ChosenTest, wanted: bool = False) -> ScanResult | None:
        """For many parts, and for counts with zeros. Counts get their own scan."""
        data, options = self.prepared.data, main.options
        if self.few_parts and not (main.wide or wanted or data.depth is not None):
            return None
        if self.design.weights is not None:
            raise InputError("A scan cannot use sampling weights.")
        features = features_of(Selected(data, self.prepared.units, self.design))
        pairs = self.compared if len(self.compared) <= _MOST_SCANNED_PAIRS else []
        workers, rarefies = Workers(options.n_jobs), self.spec.zeros in ("auto", "rarefy")
        if features.tally is not None and data.geometry.takes_logs and rarefies:
            counts = CountScan.of(features, features.tally, options, workers)
            result = with_counts(Scanner(counts, self.design).run(pairs), counts, self.spec.zeros)
        else:
            source = replace(in_memory(self.response), log2=self.spec.log2)
            result = Scanner(EachColumn(source, options, workers), self.design).run(pairs)
        return replace(result, annotations=data.annotations)
