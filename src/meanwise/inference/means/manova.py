"""Classical multivariate analysis of variance and of covariance."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from meanwise.base.arrays import ArrayLike, Labelled
from meanwise.base.errors import InputError
from meanwise.base.records import BULKY, Noted
from meanwise.inference.covariates import with_covariates
from meanwise.inference.results import TestResult, announce
from meanwise.inference.samples import Samples
from meanwise.inference.span import check_regular, span_notes, whiten, whiten_regular


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ManovaTest(TestResult):
    """A `TestResult` with its approximate `f`. With `bound`, the p-value is a lower bound."""

    f: float
    bound: bool = False


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ManovaResult(Noted):
    """The four tests, and the sums of squares and products: `total` = `between` + `within`.

    `between_share` is the trace of `between` over that of `total`.
    """

    wilks: ManovaTest
    pillai: ManovaTest
    hotelling_lawley: ManovaTest
    roy: ManovaTest
    between_share: float
    between: Labelled
    within: Labelled
    total: Labelled
    residuals: Labelled = field(metadata=BULKY)


def run_manova(samples: Samples) -> ManovaResult:
    """`manova` on checked samples."""
    hypothesis, model, values = samples.hypothesis, samples.design.model, samples.values
    if hypothesis.of_one_mean:
        tested, span = whiten(samples)
        whitened = tested.values - tested.hypothesis.value
        check_regular(span)
    else:
        span, values = whiten_regular(samples), values - values.mean(axis=0)
        whitened = span.values
    p, q, v = span.dimension, hypothesis.rank, len(values) - model.matrix.shape[1]
    # What the hypothesis adds to the fit of the rest of the model: type III sums of squares.
    added = np.linalg.qr((hypothesis.L @ model.pseudo_inverse).T)[0]
    spreads, axes = np.linalg.svd(model.residuals(whitened), full_matrices=False)[1:]
    if v < p or spreads[-1] < 1e-7 * spreads[0]:
        raise InputError("Not computable: the covariates leave too little residual variation.")
    roots = np.linalg.svd(added.T @ whitened @ axes.T / spreads, compute_uv=False) ** 2
    roots[roots < 1e-24] = 0.0

    def test(
        name: str, title: str, value: float, ratio: float, df1: float, df2: float
    ) -> ManovaTest:
        f = ratio * df2 / df1 if df2 > 0 else np.nan
        return ManovaTest(
            name=name,
            title=title,
            hypothesis="Groups with one covariance have the same mean.",
            statistic=float(value),
            f=float(f),
            df=(df1, int(df2) if df2 == int(df2) else float(df2)),
            pvalue=float(special.fdtrc(df1, df2, f)),
            calibration="f",
            sizes=samples.sizes,
            dimension=p,
            bound=name == "roy" and min(p, q) > 1,
        )

    s, r = min(p, q), max(p, q)
    t = np.sqrt((p * p * q * q - 4) / (p * p + q * q - 5)) if p * p + q * q > 5 else 1.0
    log_wilks, pillai, trace = -np.log1p(roots).sum(), (roots / (1 + roots)).sum(), roots.sum()
    rao = (v - (p - q + 1) / 2) * t - (p * q - 2) / 2
    effects, residuals = added.T @ values, model.residuals(values)
    explained, left = (((x / np.abs(values).max()) ** 2).sum() for x in (effects, residuals))
    between, within = effects.T @ effects, residuals.T @ residuals
    pillai_ratio = pillai / (1 / (1 + roots)).sum()
    title, df2 = "the Hotelling-Lawley trace", s * (v - p - 1) + 2
    return ManovaResult(
        wilks=test("wilks", "Wilks's Λ", np.exp(log_wilks), np.expm1(-log_wilks / t), p * q, rao),
        pillai=test("pillai", "Pillai's trace", pillai, pillai_ratio, s * r, s * (v - p + s)),
        hotelling_lawley=test("hotelling-lawley", title, trace, trace / s, s * r, df2),
        roy=test("roy", "Roy's largest root", roots[0], roots[0], r, v - r + q),
        between_share=float(explained / (explained + left)),
        between=samples.by_variable(between, samples.columns),
        within=samples.by_variable(within, samples.columns),
        total=samples.by_variable(between + within, samples.columns),
        residuals=samples.by_row(residuals, samples.columns),
        notes=span_notes(samples, p),
    )


def manova(
    *groups: ArrayLike, covariates: Sequence[ArrayLike] | None = None, nan_policy: str = "raise"
) -> ManovaResult:
    """Test that normal groups with one covariance have the same mean vector.

    Gives Wilks's Λ with Rao's F, Pillai's trace, the Hotelling-Lawley trace and Roy's largest root,
    whose p-value is only a lower bound. With `covariates`, as in `wald_test`, it is the MANCOVA.

    Returns
    -------
    ManovaResult

    References
    ----------
    Mardia, K., Kent, J. and Bibby, J. (1979). Multivariate Analysis. Academic Press.

    Examples
    --------
    >>> x = [[1, 2], [2, 1], [3, 5], [4, 3]]
    >>> result = manova(x, x)
    >>> result.wilks.statistic, result.wilks.pvalue
    (1.0, 1.0)
    """
    return announce(run_manova(with_covariates(groups, covariates, nan_policy)))
