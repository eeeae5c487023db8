"""The pieces of a comparison beyond its main test. One that fails says why, and stops no other."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.compare.balances import balance_tests, partition
from meanwise.analysis.compare.pairs import Pairs
from meanwise.analysis.compare.ratios import part_ratios
from meanwise.analysis.compare.verdict import DIFFER, UNDECIDED, verdict
from meanwise.analysis.defaults import Choice, comparable_procedures
from meanwise.analysis.scan.scanning import scan_design
from meanwise.base.errors import InputError
from meanwise.base.notes.analysis import BluntBootstrap, DependsOnUnits, DependsOnZeros, LiberalTest
from meanwise.base.notes.note import Note
from meanwise.base.parallel import Progress
from meanwise.base.text import sentence
from meanwise.base.voice import COMMAND, speaking
from meanwise.inference.calibrations import CALIBRATIONS
from meanwise.inference.diagnostics.box import run_box_m
from meanwise.inference.diagnostics.canonical import run_canonical
from meanwise.inference.diagnostics.lattice import LatticeResult, run_lattice
from meanwise.inference.diagnostics.radii import run_radii
from meanwise.inference.means.manova import run_manova
from meanwise.inference.means.permanova import PERMANOVA
from meanwise.inference.options import Options
from meanwise.inference.procedure import Procedure
from meanwise.inference.results import TestResult
from meanwise.inference.running import run_test
from meanwise.inference.span import NoCovarianceError
from meanwise.prepare.route import Prepared
from meanwise.prepare.zeros import Sensitivity, ZeroReport, alternatives
from meanwise.studies.rates import Rate, binomial_band

_MOST_PARTS = 60
"""With more parts than this, intervals and derived balances give way to a scan."""

_CHECK_RESAMPLES = 999
_LATTICE_WORK = 500_000  # About ten seconds.
_SIZE_REPLICATES, _SIZE_RESAMPLES = 1000, 299


def _is_blunt(result: TestResult, alpha: float) -> bool:
    """Whether resamples, with their repeated rows, put the critical value far above that of χ²."""
    if not CALIBRATIONS.find(result.calibration).repeats_rows or result.dimension < 2:
        return False
    critical = special.chdtri(result.dimension * max(1, len(result.sizes) - 1), alpha)
    return bool(np.mean(~(result.null_distribution < 5 * critical)) > alpha)


class Sections:
    """Collects the fields `found`, the `reasons` for those missing, and the `notes`."""

    def __init__(
        self, prepared: Prepared, choice: Choice, options: Options, result: TestResult, alpha: float
    ) -> None:
        self.prepared, self.choice, self.result, self.alpha = prepared, choice, result, alpha
        self.response, self.design = prepared.response, prepared.response.design
        self.options, self.method = options, choice.procedure.method
        self.found: dict[str, Any] = {}
        self.reasons: dict[str, str] = {}
        self.notes: list[Note] = [*choice.notes, *result.notes, *prepared.data.notes]
        if verdict(result, alpha) != DIFFER and _is_blunt(result, alpha):
            self.notes.append(BluntBootstrap(result.dimension))
        if (
            not self.response.geometry.compositional
            and not self.method.inverts
            and result.dimension > 1
        ):
            self.notes.append(DependsOnUnits())

    def attempt(self, name: str, function: Callable[..., Any], *arguments: Any) -> None:
        """Keep what the function gives, or why it cannot."""
        try:
            self.found[name] = function(*arguments)
        except NoCovarianceError as error:
            with speaking(COMMAND):  # Stored results have this wording, which names the flags too.
                self.reasons[name] = str(error.note)
        except InputError as error:
            self.reasons[name] = sentence(str(error).removeprefix("Not computable: "))

    def follow_parts(
        self,
        pairs: Pairs,
        interval: str | None,
        sbp: Any,
        balance_test: str,
        correction: str,
    ) -> None:
        """Ratios and balances, or for many parts a scan."""
        design, options, parts = self.design, self.options, self.prepared.data.parts
        few = len(parts) <= _MOST_PARTS
        if few or interval is not None:
            self.attempt("ratios", part_ratios, self.response, pairs, interval, self.alpha, options)
        if self.response.geometry.takes_logs and (few or sbp is not None):
            signs, names = partition(sbp, parts, self.prepared.filled)
            self.attempt(
                "balances",
                balance_tests,
                self.response,
                pairs,
                signs,
                names,
                balance_test == "pooled",
                correction,
            )
            self.found["balance_test"] = "paired" if design.kind.paired else balance_test
        if self.choice.wide or not few:
            self.attempt("scan", scan_design, self.response, self.alpha, options.n_jobs)

    def classical(self) -> None:
        """MANOVA and the checks of its assumptions; for wide data, PERMANOVA."""
        design, options = self.design, self.options
        checks = replace(options, n_resamples=_CHECK_RESAMPLES)
        if design.kind.paired:
            if not self.choice.wide:
                self.attempt("radii", run_radii, self.response.samples(), checks)
            return
        if not self.method.inverts and not self.method.ranks:
            if self.method is PERMANOVA:
                self.found["permanova"] = self.result
            else:
                self.attempt(
                    "permanova", run_test, Procedure.of(PERMANOVA), self.response.samples(), options
                )
        samples, adjusted = self.response.in_parts(), self.response.adjusted.in_parts()
        rows, width = samples.values.shape
        if width > rows:
            reason = f"There are more parts ({width:,}) than rows ({rows:,})."
            self.reasons |= dict.fromkeys(
                ("manova", "canonical", "box_m", "radii", "lattice"), reason
            )
            return
        self.attempt("manova", run_manova, samples)
        self.attempt("canonical", run_canonical, adjusted)
        self.attempt("box_m", run_box_m, adjusted)
        self.attempt("radii", run_radii, samples, checks)
        if not design.adjusted:
            self.attempt("lattice", self._lattice, checks)

    def _lattice(self, options: Options) -> LatticeResult:
        k, d = len(self.design.sizes), self.result.dimension
        if min(self.design.sizes) > d and (k + 1) * d * d * (k + d / 3) > _LATTICE_WORK:
            raise InputError(
                "With so many groups and parts its bootstrap is slow: call lattice_test."
            )
        return run_lattice(self.response.in_parts(), "bootstrap", options, self.alpha)

    def side_by_side(self) -> tuple[TestResult, ...]:
        """Every test and calibration that suits the data."""
        samples, options = self.response.samples(), self.options
        procedures = comparable_procedures(
            self.design, self.choice.procedure, self.result.dimension
        )
        return tuple(run_test(procedure, samples, options) for procedure in procedures)

    def size_check(self, seed: int, progress: Progress) -> tuple[Rate, ...]:
        """How often each test would wrongly reject, with a warning if the main one is liberal."""
        from meanwise.studies import engine, pilot  # Only this piece needs them loaded.

        own = self.result.name, self.result.calibration
        found = [
            other.names
            for other in comparable_procedures(
                self.design, self.choice.procedure, self.result.dimension
            )
        ]
        plan = engine.Plan(
            tuple(dict.fromkeys([own, *found])), _SIZE_REPLICATES, _SIZE_RESAMPLES, self.alpha, seed
        )
        rates = pilot.size_check(
            self.response.samples(), self.method, plan, self.options.n_jobs, progress
        )
        if rates[0].rate > binomial_band(self.alpha, plan.replicates)[1]:
            self.notes.append(LiberalTest(rates[0].rate, self.alpha))
        return rates

    def sensitivity(self) -> ZeroReport | None:
        """The report of the zeros, with the main test run again under other replacements."""
        report, checks = self.prepared.zeros, []
        if report is None:
            return None
        for change, values in alternatives(self.prepared.data, report.method):
            try:
                result = run_test(
                    self.choice.procedure, self.prepared.refilled(values).samples(), self.options
                )
                checks.append(Sensitivity(change, result.pvalue, verdict(result, self.alpha)))
            except InputError:
                checks.append(Sensitivity(change, float("nan"), UNDECIDED))
        own = verdict(self.result, self.alpha)
        if changes := tuple((c.verdict, c.change, c.pvalue) for c in checks if c.verdict != own):
            self.notes.insert(0, DependsOnZeros(changes))
        return replace(report, sensitivity=tuple(checks))
