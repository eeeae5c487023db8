"""Aitchison's lattice: do normal groups differ in centre, in covariance, or in both?"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from meanwise.base.arrays import ArrayLike, Flags, Floats, Labelled, Seed
from meanwise.base.errors import check_choice
from meanwise.base.records import BULKY, Noted
from meanwise.inference.options import OK, Options, Outcome, check_options
from meanwise.inference.resampling import by_resampling
from meanwise.inference.results import TestResult, announce, numbers
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import Span, covariances, span_notes, whiten_regular

# In the order of the walk: what is equal, that hypothesis, and the conclusion if it stands.
STEPS = {
    "equal_both": (
        "centres and covariances",
        "the same centre and the same covariance",
        "no difference",
    ),
    "equal_covariances": ("covariances", "the same covariance", "centres"),
    "equal_centres": ("centres", "the same centre", "covariances"),
}

FINDINGS = {
    "no difference": "no evidence of a difference in the centres or the covariances",
    "centres": "a difference in the centres, and no evidence of one in the covariances",
    "covariances": "a difference in the covariances, and no evidence of one in the centres",
    "both": "differences in both the centres and the covariances",
}
"""Each conclusion in words. A hypothesis that stands has not been shown to be true."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LatticeResult(Noted):
    """The three tests, what differs at level `alpha`, and the model fitted under each hypothesis.

    The fits are by maximum likelihood, so a covariance is divided by n and not by n - 1. They are
    in the variables that were tested. Covariances of single groups are left out of the JSON.

    Attributes
    ----------
    conclusion : str
        "no difference", "centres", "covariances" or "both".
    centres, covariances : (groups, variables), and a matrix for each group
        Each group's own: the fit if both differ.
    pooled_covariance
        With `centres`, the fit under equal covariances.
    combined_centre, combined_covariance
        Of all the rows together: the fit under equal centres and covariances.
    common_centre, covariances_about_common_centre
        The fit under equal centres, with a matrix for each group.
    """

    equal_both: TestResult
    equal_covariances: TestResult
    equal_centres: TestResult
    conclusion: str
    alpha: float
    centres: Labelled = None
    covariances: tuple[Labelled, ...] = field(default=(), metadata=BULKY)
    pooled_covariance: Labelled = None
    combined_centre: Labelled = None
    combined_covariance: Labelled = None
    common_centre: Labelled = None
    covariances_about_common_centre: tuple[Labelled, ...] = field(default=(), metadata=BULKY)


def _spread_statistics(n: Floats, means: Floats, spreads: Floats) -> Floats:
    """Q for equal centres and covariances, and for equal covariances, as (2, problems)."""
    shares = n / n.sum()
    pooled = np.einsum("j,rjab->rab", shares, spreads)
    gaps = means - (shares @ means)[:, None]
    combined = pooled + np.einsum("j,rja,rjb->rab", shares, gaps, gaps)
    own = np.linalg.slogdet(spreads)[1] @ n
    return np.maximum(n.sum() * np.linalg.slogdet(np.array([combined, pooled]))[1] - own, 0)


def _starts(n: Floats, means: Floats, spreads: Floats, precisions: Floats) -> Floats:
    """Common means to iterate from, as (problems, starts, d)."""
    if len(n) > 2:
        total = np.einsum("j,rjab->rab", n, precisions)
        weighted = np.einsum("j,rjab,rjb->ra", n, precisions, means)
        return np.concatenate([means, np.linalg.solve(total, weighted[..., None]).mT], axis=1)
    # Every stationary mean lies on one curve. Where both covariances are diagonal it is cheap to
    # scan, and its three lowest dips are then polished.
    root = np.linalg.cholesky(spreads[:, 0])
    ratios, axes = np.linalg.eigh(root.mT @ precisions[:, 1] @ root)
    gap = axes.mT @ np.linalg.solve(root, (means[:, 1] - means[:, 0])[..., None])
    ratios = np.maximum(ratios, 1e-300)[..., None]
    reach = np.log1p((gap**2 * np.maximum(ratios, 1)).sum(axis=1, keepdims=True)) + 0.1
    weights = n[0] / n[1] * np.exp(reach * np.linspace(-1, 1, 128))
    points = gap * ratios / (weights + ratios)
    values = n[0] * np.log1p((points**2).sum(axis=1))
    values += n[1] * np.log1p((ratios * (gap - points) ** 2).sum(axis=1))
    padded = np.pad(values, ((0, 0), (1, 1)), constant_values=np.inf)
    dips = (values <= padded[:, :-2]) & (values <= padded[:, 2:])
    order = np.argsort(np.where(dips, values, np.inf), axis=1)[:, :3]
    order = np.where(np.take_along_axis(dips, order, 1), order, order[:, :1])
    return means[:, :1] + (root @ axes @ np.take_along_axis(points, order[:, None], 2)).mT


def _following(weights: Floats, q: Floats) -> Flags:
    """The starts that have joined the path of the best one: the weights alone decide each step."""
    best = np.arange(len(q)), q.argmin(axis=1)
    following = (np.abs(weights / weights[best][:, None] - 1) < 0.01).all(axis=2)
    following[best] = False
    return following


def _common_centre(n: Floats, means: Floats, spreads: Floats) -> tuple[Floats, Floats]:
    """Q for equal centres, the least sum of n log(1 + squared distance), and where it is."""
    precisions = np.linalg.inv(spreads)
    weighted_means = (precisions @ means[..., None])[..., 0]
    starts = _starts(n, means, spreads, precisions)
    problems, each, d = starts.shape
    points, values = starts.copy(), np.full((problems, each), np.inf)
    moving, unsettled, own = np.ones((problems, each), bool), np.arange(problems), precisions
    for _ in range(5000):
        gaps = means[unsettled, :, None] - points[unsettled, None]  # (problems, groups, starts, d)
        distances = np.einsum("rjsa,rjsa->rsj", gaps @ own, gaps, order="C")
        q, weights = np.log1p(distances) @ n, n / (1 + distances)
        falling = moving[unsettled] & (values[unsettled] - q > 1e-13 * (1 + q))
        falling &= ~_following(weights, q)
        values[unsettled], moving[unsettled] = q, falling
        if not falling.any():
            break
        # Reweighting never raises Q: log(1 + x) lies under its tangent.
        total = (weights @ own.reshape(len(own), len(n), -1))[falling].reshape(-1, d, d)
        pulled = (weights @ weighted_means[unsettled])[falling]
        points[moving] = np.linalg.solve(total, pulled[..., None])[..., 0]
        if not (going_on := falling.any(axis=1)).all():
            unsettled, own = unsettled[going_on], own[going_on]
    best = np.arange(problems), values.argmin(axis=1)
    return values[best], points[best]


def _standard_summaries(
    n: Floats, d: int, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Means and ML covariances of standard normal groups, by Bartlett's decomposition."""
    roots = np.tril(rng.standard_normal((count, len(n), d, d)), -1)
    roots[..., range(d), range(d)] = np.sqrt(
        rng.chisquare(n[:, None] - 1 - np.arange(d), roots.shape[:3])
    )
    means = rng.standard_normal(roots.shape[:3]) / np.sqrt(n)[:, None]
    return means, roots @ roots.mT / n[:, None, None]


def _covariance_about(centre: Floats, rows: Floats) -> Floats:
    deviations = rows - centre
    return deviations.T @ deviations / len(rows)


def _fits(samples: Samples, span: Span, whitened_common: Floats) -> dict[str, Any]:
    """The fitted centres and covariances, in the samples' own variables and with their labels."""
    values, groups = samples.values, samples.design.split(samples.values)
    centres, combined = samples.design.cell_means(values), values.mean(axis=0)
    unwhitening = np.linalg.lstsq(span.values, values - combined)[0]
    common = combined + whitened_common @ unwhitening
    separate = list(map(_covariance_about, centres, groups))

    def matrix(covariance: Floats) -> Labelled:
        if samples.scalar:
            return covariance.item()
        return samples.by_variable(covariance, samples.columns)

    return {
        "centres": samples.by_variable(centres, samples.design.cells),
        "covariances": tuple(map(matrix, separate)),
        "pooled_covariance": matrix(np.average(separate, axis=0, weights=samples.sizes)),
        "combined_centre": samples.by_variable(combined),
        "combined_covariance": matrix(_covariance_about(combined, values)),
        "common_centre": samples.by_variable(common),
        "covariances_about_common_centre": tuple(
            matrix(_covariance_about(common, group)) for group in groups
        ),
    }


def run_lattice(samples: Samples, calibration: str, options: Options) -> LatticeResult:
    """`lattice_test` on checked samples."""
    span, n = whiten_regular(samples), np.array(samples.sizes, float)
    d, k = span.dimension, len(n)
    spreads = (covariances(samples, span) * (1 - 1 / n)[:, None, None])[None]
    means = samples.design.cell_means(span.values)[None]
    centres, common = _common_centre(n, means, spreads)
    observed = np.append(_spread_statistics(n, means, spreads), centres)
    df = [(k - 1) * count for count in (d * (d + 3) // 2, d * (d + 1) // 2, d)]
    gaps = means[0] - common
    roots = np.linalg.cholesky(spreads[0] + gaps[:, :, None] * gaps[:, None])

    def simulate(numbers: range) -> Floats:
        # The first two null laws depend on no parameter; the third, on the fitted covariances.
        rng = np.random.default_rng([options.keys[0], numbers.start])
        m, s = _standard_summaries(n, d, len(numbers), rng)
        third = _common_centre(n, (roots @ m[..., None])[..., 0], roots @ s @ roots.mT)[0]
        return np.vstack([_spread_statistics(n, m, s), third])

    if calibration == "chi2":
        outcome = Outcome(observed, special.chdtrc(df, observed), np.full(3, OK))
    else:
        outcome = by_resampling(observed, simulate, options, min(500, 2**20 // (k * d) ** 2))
    both, covariance, centre = tests = [
        TestResult(
            name=name.replace("_", "-"),
            title=f"the likelihood-ratio test of equal {what}",
            hypothesis=f"Normal groups have {hypothesis}.",
            calibration=calibration,
            sizes=samples.sizes,
            dimension=d,
            **numbers(outcome if outcome.n_resamples else replace(outcome, df=df[i]), i),
        )
        for i, (name, (what, hypothesis, _)) in enumerate(STEPS.items())
    ]
    steps = zip(tests, STEPS.values(), strict=True)
    return LatticeResult(
        equal_both=both,
        equal_covariances=covariance,
        equal_centres=centre,
        conclusion=next((step[-1] for test, step in steps if test.pvalue > options.alpha), "both"),
        alpha=options.alpha,
        notes=span_notes(samples, d),
        **_fits(samples, span, common[0]),
    )


def lattice_test(
    *groups: ArrayLike,
    calibration: str = "chi2",
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> LatticeResult:
    """Find how normal groups differ, by three likelihood-ratio tests (Aitchison, 1986).

    Each hypothesis is tested against the model in which centres and covariances both differ. The
    walk goes from "equal both" to "equal covariances" to "equal centres", and stops at the first
    that is not rejected at level `alpha`. `calibration` is "chi2", which is too liberal in small
    groups, or the parametric "bootstrap". Other options are as in `james_test`.

    Returns
    -------
    LatticeResult

    References
    ----------
    Aitchison, J. (1986). The Statistical Analysis of Compositional Data. Chapman and Hall.

    Examples
    --------
    >>> result = lattice_test(np.arange(1, 13), [29, 30, 31])
    >>> round(result.equal_centres.statistic, 5)
    20.14577
    """
    check_choice("calibration", calibration, ("chi2", "bootstrap"))
    options = check_options(n_resamples, rng, n_jobs, alpha=alpha)
    return announce(run_lattice(check_groups(groups, nan_policy), calibration, options))
