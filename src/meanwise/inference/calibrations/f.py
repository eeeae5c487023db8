"""The F approximations, and t, which is F for one variable."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats
from meanwise.design.design import Need
from meanwise.inference.batch import Batch
from meanwise.inference.calibrations.calibration import Approximation
from meanwise.inference.observed import Observed
from meanwise.inference.options import Options, Outcome
from meanwise.inference.resampling import extremeness
from meanwise.inference.sandwich import Sandwich, welch_freedom
from meanwise.kernels.student import tails_of_squares

_MANY = 2048  # Statistics. Fewer would not repay loading a kernel.
_FURTHEST = 30.0  # A normal score whose tail is still well within the range of floats.


@dataclass(frozen=True)
class ScaledF:
    """`scale` times F on `df1` and `df2` degrees of freedom."""

    scale: Floats | float
    df1: float
    df2: Floats | float

    @property
    def df(self) -> tuple[float, Floats | float]:
        """As a result gives them."""
        return self.df1, self.df2

    def tail(self, statistic: Floats) -> Floats:
        f = statistic / self.scale
        if self.df1 == 1 and np.ndim(f) == 1 and len(f) >= _MANY:
            return tails_of_squares(f, np.broadcast_to(self.df2, len(f)))
        return special.fdtrc(self.df1, self.df2, f)

    def critical(self, tail: float) -> Floats:
        return self.scale * special.fdtri(self.df1, self.df2, 1 - tail)

    def at_normal_score(self, z: Floats) -> Floats:
        """The statistic whose upper tail is that of a normal z, far into either tail."""
        a, b = self.df1 / 2, self.df2 / 2
        low = z < 0
        near = _beta_quantile(np.where(low, a, b), np.where(low, b, a), special.ndtr(-np.abs(z)))
        odds = np.where(low, near, 1 - near) / np.maximum(np.where(low, 1 - near, near), 1e-290)
        return self.scale * odds * b / a

    def at_many_normal_scores(self, z: Floats, exact_at: float, steps: int) -> Floats:
        """The same, far sooner: its logarithm is interpolated between even steps from one z."""
        z, exact_at = np.clip(z, -_FURTHEST, _FURTHEST), min(max(exact_at, -_FURTHEST), _FURTHEST)
        step = max(np.ptp(z) / steps, 1e-7)
        places = (z - exact_at) / step
        below = np.floor(places)
        knots = exact_at + step * np.arange(below.min(), below.max() + 2)
        logs = np.log(self.at_normal_score(knots).clip(1e-300, 1e300))
        # Even steps need no search, which is most of the time that `np.interp` would take.
        left = (below - below.min()).astype(np.intp)
        return np.exp(logs[left] + (places - below) * np.diff(logs)[left])


def _beta_quantile(a: Floats, b: Floats, p: Floats) -> Floats:
    """SciPy's can fail for a tiny p. The law's tail there is x^a / (a B(a, b))."""
    quantile = special.betaincinv(a, b, p)
    if not (failed := np.isnan(quantile)).any():
        return quantile
    return np.where(failed, np.exp((np.log(a * p) + special.betaln(a, b)) / a), quantile)


def t_pvalues(t: Floats, df: Floats, alternative: str) -> Floats:
    """Of signed statistics."""
    tail = special.stdtr(df, -extremeness(t, alternative))
    return 2 * tail if alternative == "two-sided" else tail


def hotelling_f(n_rows: int, d: int) -> ScaledF:
    """T² is (n - 2) d / (n - d - 1) times F(d, n - d - 1)."""
    df2 = n_rows - d - 1.0
    return ScaledF(scale=(n_rows - 2) * d / df2, df1=d, df2=df2)


def welch_f(batch: Batch) -> ScaledF:
    """Welch's ANOVA of k groups in one variable. For two groups, it is his t squared."""
    k, (trace, _) = batch.groups, batch.james_traces
    scale = (k - 1) * (1 + 2 * (k - 2) / (k * k - 1) * trace)
    return ScaledF(scale, df1=k - 1, df2=(k * k - 1) / (3 * trace))


def krishnamoorthy_yu_f(batch: Batch) -> ScaledF:
    """James's statistic of two groups is about ν d / (ν - d + 1) times F(d, ν - d + 1)."""
    d, (t1, t2) = batch.dimension, batch.james_traces
    nu = (d + d * d) / (t1 + t2)
    df2 = np.where(nu > d - 1 + 1e-9, nu - d + 1, np.nan)
    return ScaledF(scale=nu * d / df2, df1=d, df2=df2)


def wishart_f(nu: Floats | float, q: int) -> ScaledF:
    """If its covariance were Wishart's on ν, T would be ν q / (ν - q + 1) times F(q, ν - q + 1)."""
    df2 = nu - q + 1
    return ScaledF(scale=nu * q / df2, df1=q, df2=df2)


def zhang_f(batch: Batch) -> ScaledF:
    """For any design: ν is that of the Wishart law with the sandwich's total variance."""
    q = batch.hypothesis.rank * batch.dimension
    if batch.design.needs(batch.hypothesis):
        fit = Sandwich(batch)
        return wishart_f(welch_freedom(fit.weights, fit.spreads), q)
    return wishart_f(np.maximum(q, q * (q + 1) / np.add(*batch.james_traces)), q)


class FApproximation(Approximation):
    """Exact for normal rows if the covariance is pooled, or there is only one."""

    name = "f"
    description = "the F distribution"
    honours: tuple[Need, ...] = tuple(Need)

    def distribution(self, observed: Observed) -> ScaledF:
        batch = observed.batch
        if observed.pooled:
            return hotelling_f(batch.rows, batch.dimension)
        if batch.groups > 2 or not batch.design.plain:
            return zhang_f(batch)
        return welch_f(batch) if batch.dimension == 1 else krishnamoorthy_yu_f(batch)


class TApproximation(FApproximation):
    """For two groups it reports the one number of degrees of freedom that t has."""

    name = "t"
    description = "the t distribution (F, for more than two groups)"
    honours = (Need.ONE_MEAN,)
    one_variable = True

    def distribution(self, observed: Observed) -> ScaledF:
        return super().distribution(observed) if observed.pooled else welch_f(observed.batch)

    def calibrate(self, observed: Observed, options: Options) -> Outcome:
        outcome = super().calibrate(observed, options)
        df1, df2 = outcome.df
        return replace(outcome, df=df2) if df1 == 1 else outcome


F, T = FApproximation(), TApproximation()
