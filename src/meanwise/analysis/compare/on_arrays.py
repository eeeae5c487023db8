"""The follow-ups of a comparison, each on its own, for groups that are given as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from meanwise.analysis.choice import Choice, default_choice, procedure_for, situation_of
from meanwise.analysis.compare.balances import Balance, balance_tests, partition
from meanwise.analysis.compare.pairs import PairTest, pair_tests
from meanwise.analysis.compare.ratios import PartRatios, part_ratios
from meanwise.analysis.pairing import choose_pairs
from meanwise.base.arrays import ArrayLike, Seed
from meanwise.base.choices import BALANCE_TESTS, CORRECTIONS, INTERVALS
from meanwise.base.errors import InputError, check_choice
from meanwise.base.labels import Labels, as_floats
from meanwise.base.limits import check_limit
from meanwise.base.notes import Note
from meanwise.base.notes.inference import FlatBalances, OfPair
from meanwise.base.records import Noted
from meanwise.coda.geometries.geometry import Geometry
from meanwise.coda.geometries.logratio import LOG_RATIO
from meanwise.coda.geometries.real import REAL
from meanwise.design.hypothesis import Hypothesis
from meanwise.inference.options import check_options
from meanwise.inference.results import announce
from meanwise.inference.samples import Samples, check_groups
from meanwise.prepare.response import Response


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FollowUpResult(Noted):
    """One of `pairs`, `ratios` and `balances`, in the form in which a `Comparison` holds it.

    The groups are named "1", "2", ... in the order given, and `sizes` are their rows. Parts
    without labels are named by their index. The other fields too are those of a `Comparison`.
    """

    geometry: str
    parts: tuple[str, ...]
    sizes: tuple[int, ...]
    correction: str
    pairs: tuple[PairTest, ...] = ()
    ratios: PartRatios | None = None
    balances: tuple[Balance, ...] = ()
    balance_test: str | None = None


def _names(samples: Samples) -> list[str]:
    width = samples.values.shape[1]
    names = samples.variables.names if samples.columns is None else samples.columns
    return list(map(str, range(width) if names is None else names))


def _compositions(groups: Sequence[ArrayLike], nan_policy: str) -> Samples:
    samples = check_groups(groups, nan_policy)
    if samples.values.shape[1] < 2:
        raise InputError("A composition needs at least two parts. Rows are samples.")
    for name, group in zip(samples.design.cells, groups, strict=True):
        values = as_floats(group, f"Group {name}")
        if (bad := values <= 0).any():
            raise InputError(
                f"Group {name} has {Labels.of(group).first(bad, values)}, and every part must be "
                "positive. Give compositions, not coordinates; coda.replace_zeros replaces zeros."
            )
    samples.need_rows(2, "a follow-up")
    return replace(samples, columns=_names(samples))


def _log_ratios(compositions: Samples) -> Response:
    y = LOG_RATIO.coordinates(compositions.values)[None]
    return Response(y, compositions.design, LOG_RATIO, compositions.columns)


def _result(samples: Samples, geometry: Geometry, *notes: Note, correction: str) -> FollowUpResult:
    parts, notes = tuple(_names(samples)), (*samples.notes, *notes)
    return FollowUpResult(
        geometry=geometry.name, parts=parts, sizes=samples.sizes, notes=notes, correction=correction
    )


def pairwise_test(
    *groups: ArrayLike,
    test: str | None = None,
    calibration: str | None = None,
    reference: int | str | None = None,
    correction: str = "holm",
    alpha: float = 0.05,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> FollowUpResult:
    """Test each pair of groups for equal means, by the test chosen and by Hotelling's.

    Parameters
    ----------
    *groups : array-like
        One for each group, (n,) or (n, d), in coordinates.
    test : str, optional
        Any that `compare` takes. By default each pair gets the one that suits it, as in `compare`'s
        real geometry: James's, if both groups have more rows than there are dimensions.
    calibration : str, optional
        One that the test takes. By default sign flips for James's test, and otherwise its own.
    reference : int, optional
        Test each group against this one, instead of all pairs. The first group is 1.
    correction : {"holm", "bonferroni", "bh", "by"}
        For the number of pairs.
    alpha : float
        The level of each pair's verdict.
    n_resamples, rng, n_jobs, nan_policy
        As in `james_test`.

    Returns
    -------
    FollowUpResult, with its `pairs`

    References
    ----------
    Martín-Fernández, Daunis-i-Estadella and Mateu-Figueras (2015). SORT 39, 231–252.

    Examples
    --------
    >>> x, y, z = [1, 2, 3, 4, 5], [2, 3, 4, 5, 7], [8, 9, 11, 12, 13]
    >>> [(p.first, p.second, p.verdict) for p in pairwise_test(x, y, z, test="welch").pairs]
    [('1', '2', 'no evidence'), ('1', '3', 'differ'), ('2', '3', 'differ')]
    """
    check_choice("correction", correction, CORRECTIONS)
    options = check_options(n_resamples, rng, n_jobs, alpha=alpha)
    samples = check_groups(groups, nan_policy)
    compared = choose_pairs(samples.design.groups, reference)

    def choose(pair: Samples, level: float) -> Choice:
        situation = situation_of(pair, REAL, level)
        if not (test or calibration):
            return default_choice(situation)
        return Choice(procedure_for(situation, test, calibration), situation)

    def samples_for(pair: Hypothesis) -> Samples:  # The notes are the result's, not each pair's.
        return replace(samples, hypothesis=pair, rows=None, notes=())

    adapts = not (test or calibration)
    pairs = pair_tests(samples_for, samples.design, compared, choose, options, correction, adapts)
    notes = (OfPair(p.first, p.second, note) for p in pairs for note in p.test.notes)
    return announce(replace(_result(samples, REAL, *notes, correction=correction), pairs=pairs))


def balance_test(
    *groups: ArrayLike,
    sbp: ArrayLike = None,
    test: str = "welch",
    reference: int | str | None = None,
    correction: str = "holm",
    nan_policy: str = "raise",
) -> FollowUpResult:
    """Test each balance for equal means in each pair of groups, by a t-test.

    Parameters
    ----------
    *groups : array-like
        One for each group, (n, D): compositions without zeros.
    sbp : array-like, optional
        A sequential binary partition. By default it is `coda.derive_sbp` of all the rows.
    test : {"welch", "pooled"}
        Whether the two groups' variances may differ.
    reference, correction, nan_policy
        As in `pairwise_test`. The correction is for all balances and pairs together.

    Returns
    -------
    FollowUpResult, with its `balances`

    References
    ----------
    Martín-Fernández, Daunis-i-Estadella and Mateu-Figueras (2015). SORT 39, 231–252.

    Examples
    --------
    >>> x = [[50, 30, 20], [55, 25, 20], [48, 34, 18], [52, 27, 21]]
    >>> y = [[40, 35, 25], [42, 36, 22], [38, 33, 29], [41, 38, 21]]
    >>> first = balance_test(x, y, sbp=[[1, -1, -1], [0, 1, -1]]).balances[0]
    >>> first.numerator, first.tests[0].adjusted < 0.01
    (('0',), True)
    """
    check_choice("The test", test, BALANCE_TESTS)
    check_choice("correction", correction, CORRECTIONS)
    samples = _compositions(groups, nan_policy)
    check_limit("DIMENSIONS", len(samples.columns) - 1, "The number of balances")
    pairs = choose_pairs(samples.design.groups, reference)
    signs, names = partition(sbp, samples.columns, samples.values)
    balances = balance_tests(_log_ratios(samples), pairs, signs, names, test, correction)
    flat = [b.name for b in balances if any(np.isnan(one.pvalue) for one in b.tests)]
    notes = [FlatBalances(tuple(flat))] if flat else []
    result = _result(samples, LOG_RATIO, *notes, correction=correction)
    return announce(replace(result, balances=balances, balance_test=test))


def ratio_intervals(
    *groups: ArrayLike,
    interval: str | None = None,
    reference: int | str | None = None,
    confidence_level: float = 0.95,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> FollowUpResult:
    """Each part's ratio between two groups' geometric centres, for each pair, with intervals.

    Parameters
    ----------
    *groups : array-like
        One for each group, (n, D): compositions without zeros.
    interval : {"bootstrap-t", "symmetric-t", "percentile", "bca", "tilting", "t"}, optional
        By default bootstrap-t, or t if a group has under eight rows. `compare` uses symmetric-t,
        which outlying rows mislead less.
    confidence_level : float
        The chance that all the intervals hold at once, by Bonferroni's correction.
    reference, n_resamples, rng, n_jobs, nan_policy
        As in `pairwise_test`. More resamples are drawn where the corrected level needs them.

    Returns
    -------
    FollowUpResult, with its `ratios`

    References
    ----------
    Martín-Fernández, Daunis-i-Estadella and Mateu-Figueras (2015). SORT 39, 231–252.

    Examples
    --------
    >>> x = [[50, 30, 20], [55, 25, 20], [48, 34, 18], [52, 27, 21]]
    >>> y = [[40, 35, 25], [42, 36, 22], [38, 33, 29], [41, 38, 21]]
    >>> first = ratio_intervals(x, y).ratios.rows[0]
    >>> first.group, first.reference, round(first.estimate, 2), first.differs
    ('2', '1', 0.79, True)
    """
    check_choice("interval", interval or "t", INTERVALS)
    options = check_options(n_resamples, rng, n_jobs, confidence_level=confidence_level)
    samples = _compositions(groups, nan_policy)
    alpha = round(1 - options.confidence_level, 15)  # As it would be typed.
    pairs = choose_pairs(samples.design.groups, reference)
    options = replace(options, alpha=alpha)
    ratios = part_ratios(_log_ratios(samples), pairs, interval, options, default="bootstrap-t")
    return announce(replace(_result(samples, LOG_RATIO, correction="bonferroni"), ratios=ratios))
