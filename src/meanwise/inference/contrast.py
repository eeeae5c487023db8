"""How two centres differ, part by part: the estimate, and what each unit does to it."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from meanwise.base.arrays import Floats, Ints


@dataclass(frozen=True)
class Contrast:
    """Two means, and how much each independent unit (a row or a subject) moves them.

    With `of_logs`, the means are of logarithms and the parameter is the log-ratio of the two closed
    centres. Otherwise it is their difference. An interaction has four means. Units are resampled
    within the strata `edges`.
    """

    means: Floats  # (2, parts): the numerator, then the denominator
    influence: Floats  # (units, 2, parts), summing to zero in each stratum
    edges: Ints
    of_logs: bool
    signs: tuple[int, ...] = (1, -1)  # One for each mean.
    freedom: Floats | None = None  # Of each stratum, if sampling weights leave it less than n - 1.
    places: Ints | None = None  # Where each stratum begins among all the units of the design.

    @property
    def df(self) -> Floats:
        """Each stratum's degrees of freedom."""
        return np.diff(self.edges) - 1.0 if self.freedom is None else self.freedom

    def mapped(self, matrix: Floats) -> "Contrast":
        """That of linear combinations of the coordinates."""
        means, influence = self.means @ matrix, self.influence @ matrix
        return replace(self, means=means, influence=influence, of_logs=False)

    def by_side(self) -> list["Contrast"] | None:
        """Each mean with its own strata, if no stratum moves two of them."""
        strata = np.split(self.influence, self.edges[1:-1])
        moves = np.array([stratum.any(axis=(0, 2)) for stratum in strata])
        if self.places is None or (moves.sum(axis=1) > 1).any() or not moves.any(axis=0).all():
            return None
        sides = []
        for side, own in enumerate(map(np.flatnonzero, moves.T)):
            influence = np.concatenate([strata[j][:, [side]] for j in own])
            edges = np.cumsum([0, *(len(strata[j]) for j in own)])
            sides.append(
                Contrast(
                    self.means[[side]],
                    influence,
                    edges,
                    self.of_logs,
                    (1,),
                    self.df[own],
                    self.places[own],
                )
            )
        return sides

    def on_scale(self, means: Floats) -> Floats:
        """The means as they are compared: with `of_logs`, the logarithms of closed centres."""
        if not self.of_logs:
            return means
        top = means.max(axis=-1, keepdims=True)
        return means - top - np.log(np.exp(means - top).sum(axis=-1, keepdims=True))

    def parameter(self, means: Floats) -> Floats:
        """The contrast of means that have the shape (..., 2, parts)."""
        return self._signed_sum(self.on_scale(means))

    def linearised(self, influence: Floats) -> Floats:
        """What these influence values do to the parameter, to first order."""
        if self.of_logs:
            shares = special.softmax(self.means, axis=-1)
            influence = influence - np.einsum("...cp,cp->...c", influence, shares)[..., None]
        return self._signed_sum(influence)

    def _signed_sum(self, sides: Floats) -> Floats:
        return np.einsum("s,...sp->...p", np.array(self.signs, float), sides)


def least_error(contrast: Contrast) -> Floats:
    """For each part: a standard error that is only rounding."""
    return 1e-14 * (np.abs(contrast.means).max(axis=0) + contrast.of_logs)


def t_margins(errors: Floats, df: Floats, alpha: float) -> Floats:
    """Half the widths of 1 - alpha intervals."""
    return -special.stdtrit(df, alpha / 2) * errors


def standard_errors(contrast: Contrast, pooled: bool = False) -> tuple[Floats, Floats]:
    """Each part's standard error (NaN if it is nothing) and its degrees of freedom.

    For two independent groups they are Welch's, or with `pooled` Student's.
    """
    u, n = contrast.linearised(contrast.influence), np.diff(contrast.edges)[:, None]
    variances = np.add.reduceat(u**2, contrast.edges[:-1]) * (n / (n - 1))
    if pooled:
        variances = variances * n * (n - 1) / (n - 1).sum() * (1 / n).sum()
    total = variances.sum(axis=0)
    total = np.where(np.sqrt(total) > least_error(contrast), total, np.nan)
    welch = 1 / ((variances / total) ** 2 / contrast.df[:, None]).sum(axis=0)
    return np.sqrt(total), np.full(len(total), (n - 1.0).sum()) if pooled else welch
