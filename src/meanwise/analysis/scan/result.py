"""What `scan` returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.scan.overview import Overview
from meanwise.base.arrays import Flags, Floats, Ints, Texts
from meanwise.base.files import write_csv
from meanwise.base.paths import PathLike
from meanwise.base.records import BULKY, Noted
from meanwise.prepare.dataset import Reading
from meanwise.prepare.depth import Depth
from meanwise.prepare.zeros import ZeroReport
from meanwise.version import __version__

_LOG2 = "log2_ratio", "log2_low", "log2_high"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FeatureTests:
    """One question, asked of every feature. `ScanResult` describes the fields."""

    answer: str
    n_found: int
    name: str = ""
    groups: tuple[str, ...]  # The levels compared. An interaction has none.
    alpha: float
    difference: Floats
    se: Any = None
    df: Any = None
    statistic: Floats
    pvalue: Floats
    adjusted: Floats
    status: Texts
    _to_log2: Any = field(default=None, metadata=BULKY)  # From a difference to its log₂ ratio.

    _derived = "low", "high", *_LOG2  # The t quantiles would double the time of a plain scan.

    def __repr__(self) -> str:
        return f"<{self.name}: {self.answer}>"

    @cached_property
    def _margin(self) -> Floats:
        if self.se is None:
            return np.full(len(self.difference), np.nan)
        freedoms, which = np.unique(self.df, return_inverse=True)
        return self.se * special.stdtrit(freedoms, 1 - self.alpha / 2)[which]

    @property
    def low(self) -> Floats:
        """The lower end of each `difference`'s t interval, at the level 1 - alpha."""
        return self.difference - self._margin

    @property
    def high(self) -> Floats:
        """The upper end."""
        return self.difference + self._margin

    @property
    def log2_ratio(self) -> Floats | None:
        """On a log scale, of the later of two groups to the earlier."""
        return None if self._to_log2 is None else self._to_log2 * self.difference + 0.0

    @property
    def log2_low(self) -> Floats | None:
        """The lower end of its interval."""
        ratio = self.log2_ratio
        return None if ratio is None else ratio - np.abs(self._to_log2) * self._margin

    @property
    def log2_high(self) -> Floats | None:
        """The upper end."""
        ratio = self.log2_ratio
        return None if ratio is None else ratio + np.abs(self._to_log2) * self._margin

    def _effects(self) -> dict[str, Any]:
        names = "se", "low", "high", *_LOG2
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def _columns_beside(self, is_pair: bool = False) -> dict[str, Any]:
        """For a table that has another question's too. A pair's names give its signs."""
        signed, columns = {"statistic": self.statistic}, {}
        if len(self.groups) <= 2 and not np.isnan(self.difference).all():
            signed = {"difference": self.difference, **self._effects(), **signed}
        for name, column in signed.items():
            label = self.name
            if is_pair and name not in _LOG2:
                label = " - ".join(self.groups)
            columns[f"{name}[{label}]"] = column
        others = {"pvalue": self.pvalue, "adjusted": self.adjusted}
        if len(self.groups) == 2:
            words = [f"higher in {name}" for name in self.groups]
            others["direction"] = np.select([self.difference > 0, self.difference < 0], words, "")
        return columns | {f"{name}[{self.name}]": column for name, column in others.items()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ScanResult(Noted, FeatureTests):
    """One test for each feature.

    Attributes
    ----------
    answer, findings
        The result in a sentence, and more of it. `n_found` features have `adjusted` <= `alpha`.
    features, statistic, pvalue, adjusted, status : (features,) arrays
        A feature that could not be tested has a NaN p-value, and its status says why.
    difference : (features,) array
        The first group's mean less the second's; with more groups, the largest less the smallest.
    se, df, low, high : (features,) arrays
        For two groups: the difference's standard error, and its two-sided t interval. They are
        moderated if the test is, and otherwise Welch's. No interval is adjusted for their number.
    log2_ratio, log2_low, log2_high : (features,) arrays, or None
        On a log scale: the second group over the first, as ratios are in `compare`.
    direction : (features,) array of str
        Which group's mean is the higher, or of several the furthest out, in words.
    sizes, means : (groups, features) arrays
        Of the units whose values are not missing. Means are at the mean covariates, and give the
        levels of `by` the same weight.
    terms, within, pairs : tuples
        With `by`, each main effect and interaction, and the groups at each level; and if asked for,
        each pair of groups. Each has a `name`, an `answer`, and the arrays above from `statistic`
        to `log2_high`.
    annotations : dict
        What the file says of each feature, such as its taxonomy, by column.
    depths, common_depth
        For counts, each group's depth; and in a scan of counts, the one that all were brought to.
    prevalence : (groups, features) array, or None
        In a scan of counts, the share of each group's rows in which a feature is present. Where one
        is low, the size of the log ratio is an extrapolation.
    prior_df : float or None
        What a moderated test adds to each variance's degrees of freedom.
    stops_at : int or None
        With ``n_resamples="auto"``, a column stopped at this many extreme resamples, or else at
        `n_resamples`.
    """

    findings: tuple[str, ...] = ()
    geometry: str
    log2: bool = False
    design: str = "independent"
    subject: str | None = None
    covariates: tuple[str, ...] = ()
    by: tuple[str, ...] = ()
    test: str
    title: str = ""
    calibration: str
    alternative: str
    correction: str
    n_resamples: int | None
    stops_at: int | None = None
    prior_df: float | None = None
    trend: bool = False
    presence: bool = False
    features: Any
    annotations: dict[str, Texts] = field(default_factory=dict)
    sizes: Ints
    means: Floats
    terms: tuple[FeatureTests, ...] = ()
    within: tuple[FeatureTests, ...] = ()
    pairs: tuple[FeatureTests, ...] = ()
    depths: tuple[Depth, ...] = ()
    prevalence: Floats | None = None
    common_depth: float | None = None
    zeros: ZeroReport | None = None
    reading: Reading | None = None
    seed: int | None = None
    version: str = __version__
    command: str = field(default="", metadata=BULKY)
    overview: Overview | None = field(default=None, metadata=BULKY)

    @property
    def direction(self) -> Texts:
        """'higher in b'; of more groups, 'highest in c' or 'lowest in c', whichever is further out.

        It is "" where there is no difference to speak of.
        """
        means, k = np.nan_to_num(self.means), len(self.groups)
        if k == 2:
            places, kinds = means[1] > means[0], ["higher"]
        else:
            below = means.mean(axis=0) - means.min(axis=0) > means.max(axis=0) - means.mean(axis=0)
            places = np.where(below, k + means.argmin(axis=0), means.argmax(axis=0))
            kinds = ["highest", "lowest"]
        words = [f"{kind} in {name}" for kind in kinds for name in self.groups]
        return np.array([*words, ""], object)[np.where(np.abs(self.difference) > 0, places, -1)]

    def _columns(self) -> dict[str, Any]:
        columns = {"feature": np.asarray(self.features)}
        columns |= {f"n_{name}": n for name, n in zip(self.groups, self.sizes, strict=True)}
        columns |= {
            f"mean_{name}": mean for name, mean in zip(self.groups, self.means, strict=True)
        }
        names = "difference", "statistic", "pvalue", "adjusted", "status"
        columns |= {name: getattr(self, name) for name in names}
        columns |= self._effects() | {"direction": self.direction}
        if self.prevalence is not None:
            shares = zip(self.groups, self.prevalence, strict=True)
            columns |= {f"prevalence_{name}": share for name, share in shares}
        for name, column in self.annotations.items():
            columns[f"{name} (annotation)" if name in columns else name] = column
        for other in (*self.terms[1:], *self.within):
            columns |= other._columns_beside()
        for pair in self.pairs:
            columns |= pair._columns_beside(is_pair=True)
        return columns

    def to_frame(self) -> Any:
        """A DataFrame with a row for each feature."""
        import pandas as pd

        return pd.DataFrame(self._columns()).set_index("feature")

    def to_csv(self, path: PathLike) -> None:
        """Write a row for each feature."""
        columns = self._columns()
        write_csv(
            path, list(columns), zip(*(column.tolist() for column in columns.values()), strict=True)
        )


def is_seldom_present(result: ScanResult) -> Flags:
    """The features that over a quarter of some group's rows lack."""
    if result.prevalence is None:
        return np.zeros(len(result.features), bool)
    return result.prevalence.min(axis=0) < 0.75


def strongest(tests: FeatureTests, most: int) -> Ints:
    """The places of the features with the strongest evidence, in order."""
    pvalue = np.nan_to_num(tests.pvalue, nan=2.0)
    cut = np.partition(pvalue, min(most, len(pvalue)) - 1)[min(most, len(pvalue)) - 1]
    near = np.flatnonzero(pvalue <= min(cut, 1))
    return near[np.lexsort((-np.abs(tests.statistic[near]), pvalue[near]))][:most]
