"""Where the groups differ: which of the follow-ups a comparison gets."""

from meanwise.analysis.compare.balances import Balance, balance_tests, partition
from meanwise.analysis.compare.main_test import MainTest
from meanwise.analysis.compare.pairs import PairTest, choose_pairs, pair_tests
from meanwise.analysis.compare.ratios import PartRatios, part_ratios
from meanwise.analysis.compare.sections import Sections, section
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.scanning import scan_design
from meanwise.analysis.specs import CompareSpec
from meanwise.base.errors import InputError
from meanwise.prepare.route import Prepared

_MOST_PARTS = 60
"""With more parts than this, intervals and derived balances give way to a scan."""


class FollowUps(Sections):
    """The pairs, the parts' ratios and the balances; or for many parts, a scan."""

    def __init__(self, prepared: Prepared, spec: CompareSpec) -> None:
        self.response, self.spec, self.not_computed = prepared.response, spec, {}
        self.design, parts = self.response.design, self.response.parts
        self.compared = choose_pairs(self.design.groups, spec.reference)
        self.few_parts = len(parts) <= _MOST_PARTS
        self.partition, self.balance_test = None, None
        if self.response.geometry.takes_logs and (self.few_parts or spec.sbp is not None):
            self.partition = partition(spec.sbp, parts, prepared.filled)
            self.balance_test = "paired" if self.design.kind.paired else spec.balance_test
        elif spec.sbp is not None:
            raise InputError(
                "A partition gives balances, which exist only in the log-ratio geometry."
            )

    @section
    def pairs(self, main: MainTest) -> tuple[PairTest, ...]:
        samples_for, correction = self.response.samples, self.spec.correction
        return pair_tests(
            samples_for, self.design, self.compared, main, main.options, correction, main.result
        )

    @section
    def ratios(self, main: MainTest) -> PartRatios | None:
        if not self.few_parts and self.spec.interval is None:
            return None
        return part_ratios(self.response, self.compared, self.spec.interval, main.options)

    @section
    def balances(self) -> tuple[Balance, ...]:
        if self.partition is None:
            return ()
        test, correction = self.spec.balance_test, self.spec.correction
        return balance_tests(self.response, self.compared, *self.partition, test, correction)

    @section
    def scan(self, main: MainTest) -> ScanResult | None:
        if self.few_parts and not main.wide:
            return None
        return scan_design(self.response, main.options.alpha, main.options.n_jobs)
