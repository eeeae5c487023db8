"""Running one test on checked samples."""

from collections.abc import Iterator

import numpy as np

from meanwise.base.notes import inference as notes
from meanwise.base.notes.note import Note
from meanwise.base.records import with_notes
from meanwise.inference.effect_size import _effect
from meanwise.inference.method import Method, Run
from meanwise.inference.oneway import as_batch, narrowed
from meanwise.inference.options import Options
from meanwise.inference.results import TestResult, numbers
from meanwise.inference.samples import Samples
from meanwise.inference.span import span_notes, whiten


def run_test(method: Method, samples: Samples, options: Options) -> TestResult:
    """Run a test, and say in the result whatever needs care."""
    samples = tested = narrowed(samples)
    samples.need_rows(method.least_rows, method.title)
    cautions, d = list(samples.notes), samples.values.shape[1]
    if method.inverts and d > 1 and not method.one_variable:
        tested, span = whiten(samples)
        d = span.dimension
        cautions = list(span_notes(samples, d))
    # Whitening loses the direction of a variable, and a one-sided test needs it.
    width = max(d, 1) if options.alternative == "two-sided" else samples.values.shape[1]
    method.check(options, samples.hypothesis.rank + 1, width)
    batch = as_batch(tested.values[:, None], [tested.design], tested.hypothesis)
    outcome = method.evaluate(batch, options)
    result = TestResult(
        name=method.name,
        title=method.title,
        hypothesis=method.hypothesis,
        calibration=outcome.calibration or options.calibration,
        alternative=options.alternative,
        sizes=samples.sizes,
        dimension=d - (not method.inverts and d > 1 and samples.noise is not None),
        **numbers(outcome, 0, options.alternative),
        **_effect(samples, batch, method.inverts),
    )
    result = method.complete(result, Run(samples, batch, options, outcome))
    small = [name for name, n in zip(samples.design.cells, result.sizes, strict=False) if n <= d]
    if small and method.inverts and method.name != "hotelling":
        cautions.append(notes.SingularCovariance(tuple(small), d))
    return with_notes(result, [*cautions, *_cautions(result), *result.notes])


def _cautions(result: TestResult) -> Iterator[Note]:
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
    floor, resamples = result.smallest_pvalue or 0.0, result.n_resamples or 0
    if result.calibration == "permutation" and result.monte_carlo_error == 0:
        if result.pvalue <= floor * (1 + 1e-9) or floor > 0.05:
            yield notes.FewArrangements(resamples, floor)
    elif result.calibration == "exact" and floor > 0.05:
        yield notes.FewRankSums(floor)
    elif result.n_degenerate and floor > 0.01 and result.pvalue < 4 * floor:
        yield notes.UnsolvedResamples(result.n_degenerate, resamples, floor)
