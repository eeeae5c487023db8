"""What makes a test of means, and how one is run on checked samples."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from meanwise.base.errors import InputError, check_choice
from meanwise.base.notes import inference as notes
from meanwise.base.notes.note import Note
from meanwise.base.records import with_notes
from meanwise.base.text import sentence
from meanwise.inference.batch import Batch
from meanwise.inference.oneway import as_batch, kernel_groups, narrowed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.results import TestResult, numbers
from meanwise.inference.samples import Samples
from meanwise.inference.span import span_notes, whiten


@dataclass(frozen=True)
class Run:
    """One test on one problem, for a method to draw further results from."""

    samples: Samples
    batch: Batch
    options: Options
    outcome: Outcome


@dataclass(frozen=True)
class Method:
    """A test that `compare`, `scan` and `simulate` can all use, once it is in the registry."""

    name: str
    title: str
    source: str
    calibrations: tuple[str, ...]  # The first is the default.
    evaluate: Callable[[Batch, Options], Outcome]
    complete: Callable[[TestResult, Run], TestResult] = lambda result, run: result
    hypothesis: str = "The groups have the same mean."
    two_groups: bool = False
    one_variable: bool = False
    directed: bool = True  # It can be one-sided, given two groups and one variable.
    inverts: bool = True  # It inverts a covariance, and no affine map changes it.
    ranks: bool = False
    least_rows: int = 2

    def unfit(self, calibration: str, groups: int, dimension: int) -> str | None:
        """Why the test or its calibration does not suit data of this shape, if it does not."""
        if self.two_groups and groups > 2:
            return f"{self.title} compares two groups, not {groups}. Choose two, or James's test."
        if self.one_variable and dimension > 1:
            return f"{self.title} is for one variable, not {dimension}. Use James's test, or scan."
        if calibration == "t" and dimension > 1:
            return f"The 't' calibration is for one variable, not {dimension}. Use 'f'."
        if groups > 2 and calibration in ("f", "efficient-bootstrap"):
            return f"The '{calibration}' calibration is for two groups, not {groups}. Use another."
        return None

    def check(self, options: Options, groups: int, dimension: int) -> None:
        """Refuse options that do not suit the test, or data of this shape."""
        check_choice(f"The calibration of {self.title}", options.calibration, self.calibrations)
        if reason := self.unfit(options.calibration, groups, dimension):
            raise InputError(sentence(reason))
        if options.alternative != "two-sided" and not (self.directed and groups * dimension == 2):
            raise InputError(
                "A one-sided alternative needs two groups, one variable and a test with a "
                "direction."
            )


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


def _effect(samples: Samples, batch: Batch, whitened: bool) -> dict[str, Any]:
    """The difference in means, and its size in pooled standard deviations."""
    k, n = batch.groups, batch.n
    rows = kernel_groups(samples.values, samples.sizes, samples.hypothesis)[0]
    first, *others = (group.mean(axis=0) for group in batch.split(rows))
    differences = first - np.array(others)
    if batch.dimension == samples.values.shape[1] == 1:
        differences = (batch.offsets[0] - batch.offsets[1:])[:, 0]
    estimate = samples.by_variable(
        differences[0] if k == 2 else differences, samples.design.cells[1:]
    )
    if not whitened:
        return {"estimate": estimate}
    means = batch.means[:, 0]
    if k > 2:
        spread = n @ ((means - n @ means / batch.rows) ** 2).sum(axis=1) / batch.rows
        size, measure = np.sqrt(spread), "Cohen's f"
    elif samples.values.shape[1] > 1:
        size, measure = np.linalg.norm(means[0] - means[1]), "Mahalanobis distance"
    else:
        half = (batch.rows - 2) / 2
        unbiasing = np.exp(special.gammaln(half) - special.gammaln(half - 0.5)) / np.sqrt(half)
        size, measure = unbiasing * (means[0, 0] - means[1, 0]), "Hedges's g"
    if not batch.variances.any(axis=0).all():
        size = np.nan if batch.constant[0] or size == 0 else np.copysign(np.inf, size)
    return {"estimate": estimate, "effect_size": float(size), "effect_measure": measure}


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
