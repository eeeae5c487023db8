"""Aitchison's radii tests of multivariate normality, calibrated by simulation."""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from meanwise.base.arrays import ArrayLike, Floats, Labelled, Seed
from meanwise.base.errors import InputError
from meanwise.base.records import BULKY, Noted
from meanwise.design.linear_model import LinearModel
from meanwise.inference.options import Options, check_options
from meanwise.inference.resampling import by_resampling
from meanwise.inference.results import TestResult, announce, numbers
from meanwise.inference.samples import Samples, check_groups
from meanwise.inference.span import whiten_regular

_TESTS = {
    "anderson_darling": "the Anderson-Darling test",
    "cramer_von_mises": "the Cramér-von Mises test",
    "watson": "Watson's test",
}
_LIMIT_ROWS = 1000
"""Past this many rows (and 25 for each dimension and term), the null law has reached its limit."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RadiiResult(Noted):
    """The three tests; and for each group its `radii` and its sphericised `residuals`."""

    anderson_darling: TestResult
    cramer_von_mises: TestResult
    watson: TestResult
    radii: tuple[Labelled, ...] = field(metadata=BULKY)
    residuals: tuple[Labelled, ...] = field(metadata=BULKY)


def _statistics(radii: Floats, d: int) -> Floats:
    """The three distances from χ²(d) of each row of radii, as (3, rows)."""
    n = radii.shape[1]
    u = np.clip(special.chdtr(d, np.sort(radii, axis=1)), 1e-300, 1 - 1e-16)
    odd = 2 * np.arange(n) + 1.0
    anderson = -n - (np.log(u) + np.log1p(-u[:, ::-1])) @ odd / n
    cramer = ((u - odd / (2 * n)) ** 2).sum(axis=1) + 1 / (12 * n)
    return np.array([anderson, cramer, cramer - n * (u.mean(axis=1) - 0.5) ** 2])


def _sphericise(whitened: Floats, residuals: Floats, freedom: int) -> Floats:
    """The residuals times the symmetric inverse root of their covariance, within their span.

    Of all ways to make them uncorrelated, this keeps each column closest to its own variable.
    """
    basis = np.linalg.qr(whitened)[0]
    left, _, right = np.linalg.svd(basis.T @ residuals, full_matrices=False)
    return np.sqrt(freedom) * basis @ left @ right


def run_radii(samples: Samples, options: Options) -> RadiiResult:
    """`radii_test` on checked samples."""
    span, model = whiten_regular(samples), samples.design.model
    (n, d), terms = span.values.shape, model.matrix.shape[1]
    if n - terms < d + 2:
        raise InputError(
            f"Not computable: {n} rows are too few to judge normality in {d} dimensions."
        )
    centred = samples.values - samples.values.mean(axis=0)
    residuals = _sphericise(model.residuals(span.values), model.residuals(centred), n - terms)
    radii = (residuals**2).sum(axis=1)
    if n > (most := max(_LIMIT_ROWS, 25 * (d + terms))):
        model = LinearModel([-(-size * most // n) for size in samples.sizes])
    rows, freedom = len(model.matrix), len(model.matrix) - model.matrix.shape[1]

    def simulate(numbers: range) -> Floats:
        rng = np.random.default_rng([options.keys[0], numbers.start])
        noise = model.residuals(rng.standard_normal((rows, len(numbers) * d)))
        noise = noise.reshape(rows, -1, d).swapaxes(0, 1)
        squares = (noise @ np.linalg.inv(noise.mT @ noise) * noise).sum(axis=2)
        return _statistics(squares * freedom, d)

    observed = _statistics(radii[None], d)[:, 0]
    outcome = by_resampling(observed, simulate, options, 2**17 // (rows * d))
    anderson_darling, cramer_von_mises, watson = (
        TestResult(
            name=name.replace("_", "-"),
            title=title,
            hypothesis="The residuals are multivariate normal, with one covariance.",
            calibration="simulation",
            sizes=samples.sizes,
            dimension=d,
            **numbers(outcome, i),
        )
        for i, (name, title) in enumerate(_TESTS.items())
    )
    return RadiiResult(
        anderson_darling=anderson_darling,
        cramer_von_mises=cramer_von_mises,
        watson=watson,
        radii=samples.by_row(radii),
        residuals=samples.by_row(residuals, samples.columns),
        notes=samples.notes,
    )


def radii_test(
    *groups: ArrayLike,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> RadiiResult:
    """Test that the residuals of one or more groups are multivariate normal (Aitchison, 1986).

    A radius is a residual's squared Mahalanobis distance in the pooled covariance. The radii are
    set against χ² by three statistics. Their usual tables assume known parameters, so the null
    distribution is simulated. The options are as in `james_test`.

    Returns
    -------
    RadiiResult

    References
    ----------
    Aitchison, J. (1986). The Statistical Analysis of Compositional Data. Chapman and Hall.

    Examples
    --------
    >>> x = np.random.default_rng(0).lognormal(size=(60, 3))
    >>> radii_test(x[:30], x[30:], n_resamples=999, rng=1).anderson_darling.pvalue
    0.001
    """
    options = check_options(n_resamples, rng, n_jobs)
    return announce(run_radii(check_groups(groups, nan_policy, least=1), options))
