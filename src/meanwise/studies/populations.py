"""What a study draws its samples from. Each population can be moved by a vector."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from meanwise.base.arrays import Floats
from meanwise.base.errors import InputError
from meanwise.coda.simplex import from_logs


class Population(Protocol):
    """A distribution of rows."""

    @property
    def width(self) -> int:
        """The number of variables."""

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        """n rows, as (n, width), of the population moved by `shift`."""


@dataclass(frozen=True)
class Dirichlet:
    """A shift moves the mean and keeps the precision."""

    alpha: Floats

    @property
    def width(self) -> int:
        return len(self.alpha)

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        alpha = self.alpha + self.alpha.sum() * shift
        if alpha.min() <= 0:
            raise InputError("A shift takes the mean of a Dirichlet out of the simplex.")
        return rng.dirichlet(alpha, n)


@dataclass(frozen=True)
class LogisticNormal:
    """Normal additive log-ratios over the last part. A shift is added to the parts' logarithms."""

    mean: Floats
    root: Floats

    @property
    def width(self) -> int:
        return len(self.mean) + 1

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        ratios = self.mean + rng.standard_normal((n, len(self.mean))) @ self.root.T
        return from_logs(np.pad(ratios, ((0, 0), (0, 1))) + shift)


@dataclass(frozen=True)
class Named:
    """Variables from one of SciPy's distributions, as location + scale (x - origin).

    With a `correlation`, each variable is that much of the one before it and the rest new.
    """

    name: str
    parameters: dict[str, float]
    width: int
    origin: float
    location: float
    scale: float
    correlation: float

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        from scipy import stats

        distribution = getattr(stats, self.name)
        rows = distribution.rvs(**self.parameters, size=(n, self.width), random_state=rng)
        rows = rows - self.origin
        for j in range(1, self.width if self.correlation else 0):
            rows[:, j] = (
                self.correlation * rows[:, j - 1] + np.sqrt(1 - self.correlation**2) * rows[:, j]
            )
        return self.location + self.scale * rows + shift


@dataclass(frozen=True)
class Mixture:
    """Each row comes from one component. A shift moves them all."""

    weights: Floats
    components: tuple[Population, ...]

    @property
    def width(self) -> int:
        return self.components[0].width

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        which, rows = rng.choice(len(self.weights), n, p=self.weights), np.empty((n, self.width))
        for j, component in enumerate(self.components):
            rows[which == j] = component.draw(rng, int((which == j).sum()), shift)
        return rows


@dataclass(frozen=True)
class NormalLike:
    """Normal rows with the mean and the covariance of these."""

    rows: Floats

    @property
    def width(self) -> int:
        return self.rows.shape[1]

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        mean, count = self.rows.mean(axis=0), len(self.rows)
        return rng.standard_normal((n, count)) @ (self.rows - mean) / np.sqrt(count) + mean + shift


@dataclass(frozen=True)
class Resampled:
    """Rows drawn with replacement."""

    rows: Floats

    @property
    def width(self) -> int:
        return self.rows.shape[1]

    def draw(self, rng: np.random.Generator, n: int, shift: Floats) -> Floats:
        return self.rows[rng.integers(len(self.rows), size=n)] + shift
