"""Checking the covariates that a test is given."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from meanwise.base.aligning import row_order
from meanwise.base.arrays import ArrayLike, centred
from meanwise.base.dataframes import is_pandas
from meanwise.base.errors import InputError, listing
from meanwise.base.labels import Labels, as_floats
from meanwise.design.design import Design
from meanwise.design.linear_model import scaled, standardised
from meanwise.inference.samples import Samples, check_groups


def check_covariates(design: Design, names: Sequence[str]) -> None:
    """Refuse, by name, a covariate whose effect cannot be told from the cells' or the others'."""
    sizes, covariates = design.sizes, design.covariates
    n, k = len(covariates), len(sizes)
    if covariates.shape[1] >= n - k:
        units = f"{n} subjects"
        if not design.kind.paired:
            units = f"{n} {design.kind.unit}s in {k} {'cells' if design.factorial else 'groups'}"
        raise InputError(
            f"The covariates need {covariates.shape[1]} terms, too many for {units}. "
            f"Is '{max(names, key=list(names).count)}' an ID?"
        )
    columns, dummies = standardised(covariates), np.repeat(np.eye(k), sizes, axis=0)
    for j in design.uncentred:  # A change that is the same in all differs by its rounding.
        columns[:, j] = centred(scaled(covariates[:, j]))
    with_groups = np.abs(np.diag(np.linalg.qr(np.hstack([dummies, columns]), "r")))[k:]
    alone = np.abs(np.diag(np.linalg.qr(columns, "r")))
    for j in np.flatnonzero(with_groups < 1e-8)[:1]:
        if j in design.uncentred and alone[j] < 1e-8:
            cause = (
                "changes alike in every subject, or as the other covariates do, so no data can "
                "tell its effect from that of the occasion"
            )
        elif not columns[:, j].any():
            cause = "has the same value in every row"
        elif alone[j] < 1e-8:
            cause = "repeats what the other covariates say"
        elif design.factorial:
            between = listing(repr(own.name) for own in design.factors if not own.within)
            cause = f"is confounded with {between}: no data can tell their effects apart"
        else:
            cause = "is confounded with the group: no data can tell its effect from the group's"
        raise InputError(f"The covariate '{names[j]}' {cause}. Leave it out.")


def with_covariates(
    groups: Sequence[ArrayLike], covariates: Sequence[ArrayLike] | None, nan_policy: str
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
    design = replace(samples.design, covariates=checked.values)
    check_covariates(design, list(map(str, names)))
    return replace(
        samples, design=design, hypothesis=design.equal_groups, notes=(*samples.notes, *notes)
    )
