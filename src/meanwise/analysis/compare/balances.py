"""Which balances differ."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from meanwise.analysis.compare.pair_errors import pair_errors
from meanwise.analysis.pairing import Pairs
from meanwise.base.arrays import Floats
from meanwise.base.dataframes import as_pandas, is_pandas
from meanwise.base.errors import InputError, without_ancestry
from meanwise.base.labels import as_floats
from meanwise.base.rounding import LOG_NOISE
from meanwise.base.text import shortened
from meanwise.coda.bases import sbp_basis
from meanwise.coda.summaries import ward_partition
from meanwise.inference.corrections import adjusted
from meanwise.prepare.response import Response
from meanwise.tables.names import Names


@dataclass(frozen=True)
class BalanceTest:
    """The t-test of one balance between a `group` and a `reference`."""

    group: str
    reference: str
    difference: float
    statistic: float
    df: float
    pvalue: float
    adjusted: float


@dataclass(frozen=True)
class Balance:
    """A log-ratio of two sets of parts: each group's mean and variance, and the `tests`."""

    name: str
    numerator: tuple[str, ...]
    denominator: tuple[str, ...]
    means: Floats
    variances: Floats
    tests: tuple[BalanceTest, ...]


def signs_of(balances: Sequence[Balance], parts: Sequence[str]) -> list[list[int]]:
    """The partition that the balances came from."""
    return [[(part in b.numerator) - (part in b.denominator) for part in parts] for b in balances]


def balance_in_full(balance: Balance) -> str:
    """'Na, Si / Ca', however long."""
    return f"{', '.join(balance.numerator)} / {', '.join(balance.denominator)}"


def balance_label(balance: Balance, width: int = 48) -> str:
    """'Na, Si / Ca', after any name that the user gave it. A side that is too long is cut short."""
    sides = balance.numerator, balance.denominator
    rooms = [max(width // 2, width - len(", ".join(other))) for other in sides[::-1]]
    label = " / ".join(map(_side, sides, rooms))
    return label if re.fullmatch(r"b\d+", balance.name) else f"{balance.name}: {label}"


def _side(parts: tuple[str, ...], room: int) -> str:
    names = [shortened(without_ancestry(part, 23), 24) for part in parts]
    if len(names) == 1 or len(", ".join(names)) <= room:
        return ", ".join(names)
    fitting = (n for n in range(len(names) - 1, 0, -1) if len(", ".join(names[:n])) <= room - 11)
    n = next(fitting, 1)
    return f"{', '.join(names[:n])} and {len(names) - n} more"


def partition(sbp: Any, parts: list[str], filled: Floats) -> tuple[Floats, list[str]]:
    """The user's partition with its columns in the parts' order, or else one derived; and names."""
    sbp = as_pandas(sbp)
    signs = ward_partition(filled) if sbp is None else as_floats(sbp, "The partition")
    names = [f"b{i + 1}" for i in range(len(signs))]
    if is_pandas(sbp) and sbp.ndim == 2 and sbp.columns.dtype.kind not in "iu":
        places = Names(parts, "part", "this comparison").find_all(list(sbp.columns))
        signs = signs[:, np.argsort(places)]
        names = names if sbp.index.dtype.kind in "iu" else list(map(str, sbp.index))
    if signs.ndim == 2 and signs.shape[1] != len(parts):
        raise InputError(
            f"The partition has {signs.shape[1]} columns, but there are {len(parts)} parts."
        )
    sbp_basis(signs if sbp is None else sbp)
    return signs, names


def balance_tests(
    response: Response, pairs: Pairs, signs: Floats, labels: list[str], test: str, correction: str
) -> tuple[Balance, ...]:
    """A t-test of each balance in each pair, corrected for all of them."""
    design, basis = response.design, sbp_basis(signs).T
    pooled = test == "pooled"
    if pooled and design.needs(design.equal_groups):
        raise InputError(
            "Pooled t-tests are for independent groups, with no covariates or weights."
        )
    differences, errors, df = pair_errors(response, pairs, basis=basis, pooled=pooled)
    t = differences / np.where(errors > LOG_NOISE, errors, np.nan)
    pvalues = 2 * special.stdtr(df, -np.abs(t))
    fields = np.array([differences, t, df, pvalues, adjusted(pvalues, correction)]).T.tolist()
    means, variances = response.group_means @ basis, _variances(response, basis)
    parts = np.array(response.parts, object)
    balances, names = [], [(design.groups[a], design.groups[b]) for a, b in pairs]
    for i, name in enumerate(labels):
        sides = tuple(parts[signs[i] > 0]), tuple(parts[signs[i] < 0])
        tests = (BalanceTest(*pair, *own) for pair, own in zip(names, fields[i], strict=True))
        balances.append(Balance(name, *sides, means[:, i], variances[:, i], tuple(tests)))
    return tuple(balances)


def _variances(response: Response, basis: Floats) -> Floats:
    """Of each group's balances, as (groups, balances): the mean of those in its cells."""
    design, variances = response.design, []
    cells = zip(response.at_mean_covariates.by_levels(), design.places.values(), strict=True)
    for rows, (_, cell) in cells:
        weights = None if design.weights is None else design.split(design.weights)[cell]
        variances.append(np.diag(np.atleast_2d(np.cov((rows @ basis).T, aweights=weights))))
    return np.reshape(variances, (len(design.groups), -1, basis.shape[1])).mean(axis=1)
