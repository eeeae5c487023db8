"""Running one test on checked samples."""

from collections.abc import Iterator

import numpy as np

from meanwise.base.notes import inference as notes
from meanwise.base.notes.note import Note
from meanwise.base.records import with_notes
from meanwise.inference.effect_size import effect_size, estimate
from meanwise.inference.method import Run
from meanwise.inference.oneway import as_batch, narrowed
from meanwise.inference.options import Options
from meanwise.inference.procedure import Procedure
from meanwise.inference.results import TestResult, numbers
from meanwise.inference.samples import Samples
from meanwise.inference.span import span_notes, whiten

_NEAR_FLOOR = 4
"""Under this many times its floor, unsolved resamples make up a quarter or more of a p-value."""


def run_test(procedure: Procedure, samples: Samples, options: Options) -> TestResult:
    """Run a test, and say in the result whatever needs care."""
    method = procedure.method
    samples = tested = narrowed(samples)
    samples.need_rows(method.least_rows, method.title)
    cautions, d = list(samples.notes), samples.values.shape[1]
    if method.inverts and d > 1 and not method.one_variable:
        tested, span = whiten(samples)
        d = span.dimension
        cautions = list(span_notes(samples, d))
    elif d > 1 and not method.inverts and samples.noise is not None:
        d -= 1  # The coordinates of a composition have a constant sum.
    if options.alternative != "two-sided":  # Whitening hides how many variables there were.
        procedure.admit(
            samples.design, samples.hypothesis, samples.values.shape[1], options.alternative
        )
    batch = as_batch(tested.values[:, None], [tested.design], tested.hypothesis)
    outcome = procedure.evaluate(batch, options)
    size, measure = effect_size(samples, batch) if method.inverts else (None, None)
    result = TestResult(
        name=method.name,
        title=method.title,
        hypothesis=method.hypothesis,
        calibration=outcome.calibration or procedure.calibration.name,
        alternative=options.alternative,
        sizes=samples.sizes,
        dimension=d,
        **numbers(outcome, 0, options.alternative),
        estimate=estimate(samples, batch),
        effect_size=size,
        effect_measure=measure,
    )
    result = method.complete(result, Run(samples, batch, options, outcome))
    cells = zip(samples.design.cells, samples.sizes, strict=True)
    if small := tuple(name for name, n in cells if n < method.rows_needed(d)):
        cautions.append(notes.SingularCovariance(small, d))
    cautions += [*_on_status(result), *_on_floor(result, procedure, options.alpha), *result.notes]
    return with_notes(result, cautions)


def _on_status(result: TestResult) -> Iterator[Note]:
    has_pvalue = not np.isnan(result.pvalue)
    match result.status:
        case "constant":
            yield notes.Constant()
        case "separated":
            yield notes.Separated(has_pvalue)
        case "hulls do not overlap":
            yield notes.HullsApart(has_pvalue)
        case "not converged":
            yield notes.NotConverged()
        case "ok" if not has_pvalue:
            yield notes.TooSmallForCalibration()


def _on_floor(result: TestResult, procedure: Procedure, alpha: float) -> Iterator[Note]:
    """Say so if the p-value is held up by the smallest that it could have been."""
    floor, resamples = result.smallest_pvalue or 0.0, result.n_resamples or 0
    if not resamples:  # Only an exact distribution has a floor without resamples.
        if floor > alpha:
            yield notes.FewRankSums(floor)
    elif procedure.calibration.arranges_rows and result.monte_carlo_error == 0:
        if result.pvalue <= floor * (1 + 1e-9) or floor > alpha:
            yield notes.FewArrangements(resamples, floor)
    elif result.n_degenerate and floor > alpha / 5 and result.pvalue < _NEAR_FLOOR * floor:
        yield notes.UnsolvedResamples(result.n_degenerate, resamples, floor)
