"""The least-squares fit of group means and covariates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.base.aligning import row_order
from meanwise.base.arrays import Floats, centred
from meanwise.base.dataframes import is_pandas
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels, as_floats
from meanwise.inference.samples import Samples, check_groups


class LinearModel:
    """A mean for each group, at the covariates' overall mean, and common slopes."""

    def __init__(self, sizes: Sequence[int], covariates: Floats | None) -> None:
        self.groups, self.edges = len(sizes), np.cumsum([0, *sizes])
        self.design = np.repeat(np.eye(self.groups), sizes, axis=0)
        if covariates is not None:
            self.design = np.hstack([self.design, standardised(covariates)])
        # In a simulated replicate, a category may be missing.
        left, spreads, right = np.linalg.svd(self.design, full_matrices=False)
        kept = spreads > 1e-12 * spreads[0]
        self.q = left[:, kept]
        self.solver: Floats = right[kept].T / spreads[kept] @ self.q.T  # From rows to coefficients.
        room = 1 - (self.q**2).sum(axis=1)
        # A row that is alone in its category is fitted exactly, and says nothing about spread.
        self.stretch: Floats = np.where(room > 1e-9, 1 / np.sqrt(np.maximum(room, 1e-9)), 0.0)

    def means(self, values: Floats) -> Floats:
        """Each group's adjusted mean."""
        return self.solver[: self.groups] @ values

    def residuals(self, values: Floats) -> Floats:
        """The values less their fit."""
        return values - self.q @ (self.q.T @ values)

    def errors(self, values: Floats) -> Floats:
        """Residuals corrected for the covariates' leverage, and centred in each group."""
        stretched = np.split(self.residuals(values) * self.stretch[:, None], self.edges[1:-1])
        return np.concatenate([(g - g.mean(axis=0)) * np.sqrt(1 - 1 / len(g)) for g in stretched])

    def adjusted(self, values: Floats) -> Floats:
        """The values as they would be if every row had the mean covariates."""
        return values - self.design[:, self.groups :] @ (self.solver[self.groups :] @ values)


def standardised(covariates: Floats) -> Floats:
    """Centred, and scaled to at most one; a constant column becomes zero."""
    shifted = centred(covariates)
    scale = np.abs(shifted).max(axis=0)
    return shifted / np.where(scale > 0, scale, 1.0)


def check_covariates(samples: Samples, covariates: Floats, names: Sequence[str]) -> None:
    """Refuse, by name, a covariate whose effect cannot be told from the groups' or the others'."""
    n, k = len(covariates), len(samples.sizes)
    if covariates.shape[1] >= n - k:
        raise InputError(
            f"The covariates need {covariates.shape[1]} terms, too many for {n} rows in {k} "
            f"groups. Is '{max(names, key=list(names).count)}' an ID?"
        )
    columns, dummies = standardised(covariates), np.repeat(np.eye(k), samples.sizes, axis=0)
    with_groups = np.abs(np.diag(np.linalg.qr(np.hstack([dummies, columns]), "r")))[k:]
    alone = np.abs(np.diag(np.linalg.qr(columns, "r")))
    for j in np.flatnonzero(with_groups < 1e-8)[:1]:
        if not columns[:, j].any():
            cause = "has the same value in every row"
        elif alone[j] < 1e-8:
            cause = "repeats what the other covariates say"
        else:
            cause = "is confounded with the group: no data can tell its effect from the group's"
        raise InputError(f"The covariate '{names[j]}' {cause}. Leave it out.")


def with_covariates(
    groups: Sequence[Any], covariates: Sequence[Any] | None, nan_policy: str
) -> Samples:
    """Check groups and, if there are any, one array of numeric covariates for each."""
    if covariates is None:
        return check_groups(groups, nan_policy)
    if not isinstance(covariates, list | tuple) or len(covariates) != len(groups):
        raise InputError("covariates must be a list with one array for each group.")
    gaps, matched, notes = [], [], []
    for j, (group, given) in enumerate(zip(groups, covariates, strict=True), 1):
        own, terms = (np.atleast_1d(np.isnan(as_floats(x, f"Group {j}"))) for x in (group, given))
        if len(own) != len(terms) or not len(own):
            raise InputError(f"Group {j} has {len(own)} rows, and its covariates {len(terms)}.")
        rows = Labels.of(group).rows, Labels.of(given).rows
        order, remarks = row_order(*rows, f"group {j}'s covariates")
        matched.append(given.iloc[order] if is_pandas(given) else given)
        gaps.append(np.c_[own, terms[order]].any(axis=1) & (nan_policy == "omit"))
        notes += remarks
    samples = check_groups(groups, nan_policy, gaps=gaps)
    checked = check_groups(matched, nan_policy, gaps=gaps)
    names = checked.variables.names
    names = range(checked.values.shape[1]) if names is None else names
    check_covariates(samples, checked.values, list(map(str, names)))
    return replace(samples, covariates=checked.values, notes=(*samples.notes, *notes))
