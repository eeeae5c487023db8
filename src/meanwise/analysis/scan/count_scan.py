"""The scan of counts: at one depth, against the unchanged majority, by the moderated test.

docs/methods.md has the formulas.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from meanwise.analysis.scan.columns import ColumnResults, Workers, fit_columns
from meanwise.analysis.scan.moderated import Moderated, moderated_test
from meanwise.analysis.scan.questions import Question
from meanwise.analysis.scan.result import ScanResult
from meanwise.analysis.scan.sources import Columns
from meanwise.analysis.scan.testers import Naming
from meanwise.base.arrays import Flags, Floats, Ints
from meanwise.base.notes import Note
from meanwise.base.notes import counts as notes
from meanwise.coda.geometries.logratio import LOG_RATIO
from meanwise.coda.patterns import ZeroPatterns
from meanwise.inference.column_fits import ColumnFits
from meanwise.inference.corrections import cauchy_combination
from meanwise.inference.options import OK, TOO_RARE, Options
from meanwise.inference.unchanged import reference_weights
from meanwise.prepare.counts import Tally
from meanwise.prepare.depth import depths_of, rarefying_cautions
from meanwise.prepare.features import Features
from meanwise.prepare.rarefied import RarefiedCounts
from meanwise.prepare.zeros import ZeroReport, why_counts

_ALWAYS_SEEN = 0.95
_FEW_FEATURES = 5
_MOST_FOUND = 0.4  # Beyond this share of the features, the unchanged may be no majority.


def _all_columns(rarefied: RarefiedCounts) -> Columns:
    """Every feature's y, with no reference; and for a figure, its counts at the common depth."""
    features, scale = rarefied.features, (rarefied.depth / rarefied.totals)[:, None]

    def y(columns: slice | Ints) -> Floats:
        return features.units.average(rarefied.rarefaction.harmonic(features.read(columns)))

    def shown(columns: slice | Ints) -> Floats:
        return features.units.average(features.read(columns) * scale)

    return Columns(y, features.design, features.names, LOG_RATIO, shown=shown)


@dataclass(frozen=True, kw_only=True)
class CountScan(Moderated):
    """With `presence`, each p-value is combined with that of the feature's presence."""

    rarefied: RarefiedCounts
    presence: bool = False

    scale = ", relative to the unchanged majority"

    @classmethod
    def of(
        cls,
        counts: Features,
        tally: Tally,
        options: Options,
        workers: Workers,
        presence: bool = False,
    ) -> "CountScan":
        """Of these features, whose values the `tally` has found to be counts."""
        rarefied = RarefiedCounts(counts, tally)
        return cls(_all_columns(rarefied), options, workers, rarefied=rarefied, presence=presence)

    def ask(self, question: Question, n_together: int = 1) -> ColumnResults:
        reference = self._reference(question)
        _, of_kept = self._test(question, partial(self._abundance, reference))
        if self.presence:
            of_kept.pvalue = self._with_presence(question, reference, of_kept.pvalue)
        results = ColumnResults(len(question.design.sizes), len(self.source.features))
        results.sizes[:] = np.array(question.design.sizes)[:, None]
        results.status[:] = TOO_RARE
        results.take(self.rarefied.kept, of_kept)
        return results

    def _reference(self, question: Question) -> Floats:
        """Each row's level among the unchanged features, Σ w y / Σ w d, centred."""
        rarefied, nothing = self.rarefied, np.zeros(len(self.rarefied.totals))
        fits, first = self._test(question, partial(self._abundance, nothing))
        if not (ok := first.status == OK).any():
            return nothing
        weights = np.zeros(len(rarefied.kept))
        weights[ok] = reference_weights(fits.scores[:, ok], first.errors[ok], rarefied.slopes[ok])
        sums = [rarefied.harmonic(block) @ weights[block] for block in rarefied.blocks]
        levels = np.sum(sums, axis=0) / (weights @ rarefied.slopes)
        return levels - levels.mean()

    def _abundance(self, reference: Floats, block: slice) -> Floats:
        """Each row's y, less d times its reference."""
        return self.rarefied.harmonic(block) - np.outer(reference, self.rarefied.slopes[block])

    def _presence(self, reference: Floats, block: slice) -> Floats:
        """The same for the chance of being seen, which has a slope of its own."""
        counts, rarefaction = self.rarefied.counts(block), self.rarefied.rarefaction
        slopes = rarefaction.one_left(counts).mean(axis=0)
        return 1 - rarefaction.absence(counts) - np.outer(reference, slopes)

    def _test(
        self, question: Question, of_rows: Callable[[slice], Floats], among: Flags | None = None
    ) -> tuple[ColumnFits, ColumnResults]:
        """A feature that is seldom seen varies at least as its presence does by chance."""
        units, d = self.rarefied.features.units, self.rarefied.slopes
        fits = fit_columns(
            lambda block: units.average(of_rows(block)), len(d), question, self.workers
        )
        if among is not None:
            fits.estimates[:, ~among] = np.nan
        of_units = units.variance_of_average(self.rarefied.rarefaction.chances)
        least = d * (1 - d) * question.model.score_variance(of_units)
        return fits, moderated_test(fits, question, self.options.alternative, d, least)

    def _with_presence(self, question: Question, reference: Floats, pvalue: Floats) -> Floats:
        """A feature that some subjects lose altogether shows more in its presence."""
        varies = self.rarefied.slopes < _ALWAYS_SEEN
        _, of_presence = self._test(question, partial(self._presence, reference), among=varies)
        both = cauchy_combination(pvalue, of_presence.pvalue)
        return np.where(np.isnan(both), pvalue, both)

    def _for_all_features(self, of_kept: Floats) -> Floats:
        values = np.full(len(self.source.features), np.nan)
        values[self.rarefied.kept] = of_kept
        return values

    def overall_means(self, question: Question) -> Floats:
        """Against the question's reference, which is centred and so changes no overall mean."""
        return self._for_all_features(super().overall_means(question)[self.rarefied.kept])

    def log2_factors(self) -> Floats:
        return self._for_all_features(1 / (self.rarefied.slopes * np.log(2)))

    def naming(self, question: Question) -> Naming:
        naming = super().naming(question)
        what = "rarefied counts and their presence" if self.presence else "rarefied counts"
        return replace(naming, title=f"{naming.title} of {what}")

    def compared(self, question: Question) -> str:
        return "abundance or presence" if self.presence else "abundance"

    def cautions(self, question: Question, results: ColumnResults, n_found: int) -> Iterator[Note]:
        yield from super().cautions(question, results, n_found)
        n_tested = len(self.rarefied.kept)
        if n_found and (n_tested < _FEW_FEATURES or n_found > _MOST_FOUND * n_tested):
            yield notes.NoClearMajority(n_found, n_tested)


def _zero_report(rarefied: RarefiedCounts, method: str) -> ZeroReport:
    """Nearly every row of such a table has a pattern of zeros of its own, so none is listed."""
    counts, n_rows = rarefied.features, len(rarefied.totals)
    zeros = n_rows - rarefied.tally.prevalence
    patterns = ZeroPatterns(tuple(map(str, counts.names)), n_rows, zeros, np.zeros_like(zeros), ())
    reason = why_counts(counts.data) if method == "auto" else "as asked"
    n_zeros = int(zeros[rarefied.kept].sum())
    return ZeroReport("rarefy", reason, n_zeros, (), patterns, depth=rarefied.depth)


def with_counts(result: ScanResult, scan: CountScan, method: str) -> ScanResult:
    """The result with the depths, and with what was done about them under this zero `method`."""
    rarefied, counts, tally = scan.rarefied, scan.rarefied.features, scan.rarefied.tally
    depths = depths_of(tally.totals, counts.cells, counts.codes)
    result = replace(
        result,
        depths=depths,
        common_depth=rarefied.depth,
        zeros=_zero_report(rarefied, method) if tally.has_zeros or method == "rarefy" else None,
        presence=scan.presence,
        prevalence=rarefied.prevalence,
    )
    of_depth = rarefying_cautions(tally, depths, counts.codes, counts.labels)
    return result._with_notes([*result.notes, *of_depth])
