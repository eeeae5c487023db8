"""What needs care in a comparison, the most pressing first."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from meanwise.analysis.compare.main_test import MainTest
from meanwise.analysis.compare.result import Comparison
from meanwise.base.notes import Note
from meanwise.base.notes import analysis as notes
from meanwise.inference.results import DIFFER
from meanwise.prepare.route import Prepared
from meanwise.studies.rates import binomial_band

_BLUNT = 5
"""A bootstrap is blunt if its critical value is over this many times that of χ².

An effect must then be over √5 = 2.2 times as large to be found. The cause is not the data's shape
but their fewness: a resample repeats rows, and its covariance comes out nearly singular.
"""


def cautions(result: Comparison, prepared: Prepared, main: MainTest) -> Iterator[Note]:
    """The notes of the main test and of the data, and what the checks found."""
    reruns = result.zeros.sensitivity if result.zeros else ()
    if changes := [(r.verdict, r.change, r.pvalue) for r in reruns if r.verdict != result.verdict]:
        yield notes.DependsOnZeros(tuple(changes))
    yield from (*main.notes, *main.result.notes, *prepared.data.notes)
    d = main.result.dimension
    if result.verdict != DIFFER and d > 1 and _is_blunt(main):
        yield notes.BluntBootstrap(d)
    if d > 1 and not (prepared.response.geometry.compositional or main.procedure.method.inverts):
        yield notes.DependsOnUnits()
    for own in result.size_check[:1]:
        if own.rate > binomial_band(result.alpha, own.replicates)[1]:
            yield notes.LiberalTest(own.rate, 100 * result.alpha)


def _is_blunt(main: MainTest) -> bool:
    if not main.procedure.calibration.repeats_rows:
        return False
    result, alpha = main.result, main.options.alpha
    critical = special.chdtri(result.dimension * max(1, len(result.sizes) - 1), alpha)
    # A resample with no solution is NaN, and counts as beyond.
    return bool(np.mean(~(result.null_distribution < _BLUNT * critical)) > alpha)
