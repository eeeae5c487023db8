"""What needs care in a comparison, the most pressing first."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from meanwise.analysis.compare.main_test import ChosenTest
from meanwise.analysis.compare.result import Comparison
from meanwise.base.notes import Note
from meanwise.base.notes import analysis as notes
from meanwise.inference.calibrations.sign_flip import rows_for_shape
from meanwise.inference.results import DIFFER, TestResult
from meanwise.inference.samples import Samples
from meanwise.inference.span import whiten
from meanwise.prepare.route import Prepared
from meanwise.studies.rates import binomial_band

_BLUNT = 5
"""A bootstrap is blunt if its critical value is over this many times that of χ².

An effect must then be over √5 = 2.2 times as large to be found. The cause is not the data's shape
but their fewness: a resample repeats rows, and its covariance comes out nearly singular.
"""

_UNEQUAL_SPREAD = 1.5  # The ratio of two groups' standard deviations.
_FAR_BELOW = 0.02  # Of alpha. In the worst settings studied, 1% of null p-values were under 0.001.


def cautions(result: Comparison, prepared: Prepared, main: ChosenTest) -> Iterator[Note]:
    """The notes of the main test and of the data, and what the checks found."""
    reruns = result.zeros.sensitivity if result.zeros else ()
    floor = main.result.smallest_pvalue or 0.0
    if changes := [(r.verdict, r.change, r.pvalue) for r in reruns if r.verdict != result.verdict]:
        yield notes.DependsOnZeros(tuple(changes), floor)
    yield from (*main.notes, *main.result.notes, *prepared.data.notes)
    d, method = main.result.dimension, main.procedure.method
    if result.verdict != DIFFER and not method.inverts:
        yield from (notes.FDisagrees(f.pvalue) for f in result.beside if f.pvalue <= result.alpha)
    by_bootstrap = main.procedure.calibration.repeats_rows
    if result.verdict != DIFFER and by_bootstrap and is_blunt(main.result, result.alpha):
        yield notes.BluntBootstrap(d)
    if len(result.parts) > 1 and not (prepared.response.geometry.compositional or method.inverts):
        yield notes.DependsOnUnits()
    yield from _of_level(prepared.response.samples(), main)
    yield from _of_leads(result)
    for own in result.size_check[:1]:
        if own.rate > binomial_band(result.alpha, own.replicates)[1]:
            yield notes.LiberalTest(own.rate, 100 * result.alpha)


def is_blunt(bootstrap: TestResult, alpha: float) -> bool:
    """Whether a bootstrap in several dimensions has too few rows to have much power."""
    critical = special.chdtri(bootstrap.dimension * max(1, len(bootstrap.sizes) - 1), alpha)
    # A resample with no solution is NaN, and counts as beyond.
    beyond = np.mean(~(bootstrap.null_distribution < _BLUNT * critical))
    return bool(bootstrap.dimension > 1 and beyond > alpha)


def _of_level(samples: Samples, main: ChosenTest) -> Iterator[Note]:
    """Mark where our own calibrations are liberal. So few rows cannot show that they are skewed."""
    result, method, paired = main.result, main.procedure.method, samples.hypothesis.of_one_mean
    if main.procedure.calibration.published or result.status != "ok":
        return
    safe = rows_for_shape(result.dimension if method.inverts else 1)
    if min(result.sizes) >= safe:
        return
    if method.inverts and not main.wide:
        samples = whiten(samples)[0]
    residuals = samples.design.split(samples.design.model.residuals(samples.values))
    spreads = [np.linalg.norm(own) / np.sqrt(len(own) - 1) for own in residuals]
    if paired or max(spreads) > _UNEQUAL_SPREAD * min(spreads):
        stands = result.pvalue <= _FAR_BELOW * main.options.alpha
        yield notes.LiberalIfSkewed(safe, paired, result.pvalue > main.options.alpha, stands)


def _of_leads(result: Comparison) -> Iterator[Note]:
    """Intervals that exclude no difference, between groups that the tests do not tell apart."""
    if result.ratios is None or not result.pairs:
        return
    null = result.ratios.null
    apart = [{pair.first, pair.second} for pair in result.pairs if pair.verdict == DIFFER]
    leads = tuple(
        (row.part, row.group, row.reference)
        for row in result.ratios.rows
        if (row.low > null or row.high < null) and {row.group, row.reference} not in apart
    )
    if leads:
        yield notes.UnconfirmedParts(leads, null)
