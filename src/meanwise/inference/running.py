"""Running one test on checked samples."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.arrays import ArrayLike
from meanwise.base.notes import Note
from meanwise.base.notes import inference as notes
from meanwise.inference.batch import Batch
from meanwise.inference.effect_size import effect_size, estimate
from meanwise.inference.method import Method, Run
from meanwise.inference.oneway import as_batch, in_fixed_order, narrowed
from meanwise.inference.options import Options
from meanwise.inference.procedure import Procedure
from meanwise.inference.results import TestResult, numbers
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import span_notes, whiten

_NEAR_FLOOR = 4
"""Under this many times its floor, unsolved resamples make up a quarter or more of a p-value.

That is said only if the floor is a fifth of alpha or more: a lower one sways no verdict.
"""


def run_on_arrays(
    method: Method, calibration: str, groups: Sequence[ArrayLike], options: Options, nan_policy: str
) -> TestResult:
    """`run_test` on what a user passed."""
    return run_test(Procedure.of(method, calibration), check_groups(groups, nan_policy), options)


def run_test(procedure: Procedure, samples: Samples, options: Options) -> TestResult:
    """Run a test, and say in the result whatever needs care."""
    method, samples = procedure.method, narrowed(samples)
    if not method.inverts and samples.to_common_unit is not None:
        result = run_test(procedure, samples.in_common_unit(), options)
        if result.estimate is None:
            return result
        return replace(result, estimate=result.estimate / samples.to_common_unit)
    samples.need_rows(method.least_rows, method.title)
    d = samples.values.shape[1]
    if options.alternative != "two-sided":  # Whitening would hide how many variables there are.
        procedure.admit(samples.design, samples.hypothesis, d, options.alternative)
    whitens = method.inverts and d > 1 and not method.one_variable
    form = "whitened batch" if whitens else "batch"
    if form not in samples.prepared:
        samples.prepared[form] = _prepare(samples, whitens)
    batch, ordered, d, own_notes = samples.prepared[form]
    if d > 1 and not method.inverts and samples.noise is not None:
        d -= 1  # Only a composition's coordinates have that noise, and they have a constant sum.
    outcome, cautions = procedure.evaluate(ordered, options), list(own_notes)
    one_way = samples.hypothesis.one_way
    size, measure = effect_size(samples, batch) if method.inverts and one_way else (None, None)
    result = TestResult(
        name=method.name,
        title=method.title,
        hypothesis=method.hypothesis,
        calibration=outcome.calibration or procedure.calibration.name,
        alternative=options.alternative,
        sizes=samples.sizes,
        dimension=d,
        **numbers(outcome, 0, options.alternative),
        estimate=estimate(samples, batch) if one_way else None,
        effect_size=size,
        effect_measure=measure,
    )
    result = method.complete(result, Run(samples, batch, options, outcome))
    cells = ((samples.design.cells[j], samples.sizes[j]) for j in samples.hypothesis.involved)
    if small := tuple(name for name, n in cells if n < method.rows_needed(d)):
        cautions.append(notes.SingularCovariance(small, d))
    cautions += [*_on_status(result), *_on_floor(result, procedure, options.alpha), *result.notes]
    return result._with_notes(cautions) if cautions else result


def _prepare(samples: Samples, whitens: bool) -> tuple[Batch, Batch, int, tuple[Note, ...]]:
    """The batch as it was given and as it is resampled; its dimension; and the notes on it."""
    tested, d, own_notes = samples, samples.values.shape[1], samples.notes
    if whitens:
        tested, span = whiten(samples)
        d, own_notes = span.dimension, span_notes(samples, span.dimension)
    batch, ordered = _batch_of(tested), in_fixed_order(tested)
    return batch, batch if ordered is tested else _batch_of(ordered), d, own_notes


def _batch_of(samples: Samples) -> Batch:
    return as_batch(samples.values[:, None], [samples.design], samples.hypothesis)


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
