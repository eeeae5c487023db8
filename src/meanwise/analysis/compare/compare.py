"""The whole comparison: whether groups differ, where, by how much, and whether to trust it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from meanwise.analysis.compare import wording
from meanwise.analysis.compare.balances import BALANCE_TESTS, partition
from meanwise.analysis.compare.main_test import main_test
from meanwise.analysis.compare.pairs import choose_pairs, pair_tests
from meanwise.analysis.compare.result import Comparison, Group
from meanwise.analysis.compare.sections import Sections
from meanwise.analysis.compare.verdict import verdict
from meanwise.base.arrays import Seed
from meanwise.base.errors import InputError, check_choice, check_fraction
from meanwise.base.labels import labelled
from meanwise.base.parallel import Progress
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.inference.corrections import CORRECTIONS
from meanwise.inference.intervals import INTERVALS
from meanwise.inference.means import METHODS, PAIRED_METHODS
from meanwise.inference.options import check_options
from meanwise.prepare.parts import Merges
from meanwise.prepare.route import SHARED_OPTIONS, prepare


def compare(
    data: Any,
    *,
    group: str,
    parts: Sequence[str] | str | None = None,
    groups: Sequence[Any] | str | None = None,
    where: Mapping[str, Any] | None = None,
    geometry: str = "logratio",
    test: str | None = None,
    calibration: str | None = None,
    zeros: str = "auto",
    limits: Any = None,
    merge: Merges | None = None,
    min_prevalence: float | None = None,
    subject: str | None = None,
    adjust_for: Sequence[str] | str | None = None,
    reference: Any = None,
    sbp: Any = None,
    balance_test: str = "welch",
    interval: str | None = None,
    correction: str = "holm",
    alpha: float = 0.05,
    check_size: bool = False,
    n_resamples: int = 9999,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: Progress = None,
) -> Comparison:
    """Test whether the groups in a table have the same mean, and find where they differ.

    Parameters
    ----------
    data : DataFrame, path, or what `read_table` returns
    group : str
        The column of groups. `groups` chooses and orders them; `where` keeps only the rows in
        which other columns have given values.
    parts : list of str, or "A,B,C", or "FIRST..LAST", optional
        By default, the columns that are plainly one composition.
    geometry : {"logratio", "linear", "real"}
        Compare geometric centres, arithmetic mean shares, or means of ordinary variables.
    test, calibration : str, optional
        By default bootstrap James, or its like for the design. "all" adds every test and
        calibration that suits the data.
    zeros : {"auto", "em", "robust-em", "multiplicative", "counts"}
        With `limits`, as in `coda.replace_zeros`. Limits are in each column's own unit.
    merge : mapping, optional
        New parts as sums of old ones: ``{"rest": ["Ba", "Fe"]}``.
    min_prevalence : float, optional
        Leave out the parts that are present in a smaller share of the rows.
    subject : str, optional
        The column of subjects, which are either paired across groups or nested in them.
    adjust_for : str or list of str, optional
        Covariates: columns of numbers or of categories.
    reference : str, optional
        Follow up each group against this one, instead of all pairs.
    sbp : array-like, optional
        A sequential binary partition for the balances, tested as `balance_test` says: "welch" or
        "pooled". By default it is derived from the parts' variation.
    interval : {"bootstrap-t", "percentile", "bca", "tilting", "t"}, optional
        For the parts' ratios. By default bootstrap-t, or t if a group has under eight rows.
    correction : {"holm", "bonferroni", "bh", "by"}
        For the p-values of the follow-ups.
    alpha : float
        The level of the verdicts; the intervals have the level 1 - alpha.
    check_size : bool
        Also simulate how often each test would wrongly reject for groups like these.
    n_resamples, rng, n_jobs
        As in `james_test`.
    progress : callable, optional
        Called during the size check with the replicates done and the replicates in all.

    Examples
    --------
    >>> glass = mw.load_example()
    >>> result = compare(glass, group="type", groups="WinF,WinNF", parts="Na,Al,Si,Ca", rng=1)
    >>> result.verdict, round(result.test.statistic, 2)
    ('differ', 28.48)
    """
    given = dict(locals())
    if test not in (None, "all"):
        check_choice("The test", test, dict.fromkeys([*METHODS, *PAIRED_METHODS, "all"]))
    check_choice("correction", correction, CORRECTIONS)
    check_choice("balance_test", balance_test, BALANCE_TESTS)
    check_choice("interval", interval or "t", INTERVALS)
    alpha, seed = check_fraction("alpha", alpha), as_seed(rng)
    options = check_options(n_resamples, seed, n_jobs, confidence_level=1 - alpha, alpha=alpha)
    prepared = prepare(data, **{name: given[name] for name in SHARED_OPTIONS})
    response, design, dataset = prepared.response, prepared.response.design, prepared.data
    pairs = choose_pairs(design.groups, reference)
    if sbp is not None:
        if not response.geometry.takes_logs:
            raise InputError(
                "A partition gives balances, which exist only in the log-ratio geometry."
            )
        partition(sbp, dataset.parts, prepared.filled)  # A bad one stops the work now.
    choice, result = main_test(
        response, None if test == "all" else test, calibration, options, alpha
    )
    job = Sections(prepared, choice, options, result, alpha)
    job.attempt(
        "pairs",
        pair_tests,
        response.samples,
        design,
        pairs,
        choice,
        options,
        result,
        correction,
        alpha,
    )
    job.follow_parts(pairs, interval, sbp, balance_test, correction)
    job.classical()
    if test == "all":
        job.attempt("tests", job.side_by_side)
    if check_size:
        job.attempt("size_check", job.size_check, seed, progress)
    report = job.sensitivity()
    centres = response.geometry.centre(np.concatenate(response.means))
    comparison = Comparison(
        verdict=verdict(result, alpha),
        hypothesis=wording.hypothesis(
            response.geometry, design.kind, prepared.covariates, choice.procedure.method.ranks
        ),
        geometry=geometry,
        design=design.kind.name,
        group=dataset.group,
        subject=prepared.subject,
        covariates=prepared.covariates,
        parts=tuple(dataset.parts),
        groups=tuple(
            Group(name, n, labelled(centre, dataset.parts))
            for name, n, centre in zip(dataset.names, design.group_sizes, centres, strict=True)
        ),
        alpha=alpha,
        test=result,
        correction=correction,
        zeros=report,
        reading=dataset.reading(),
        not_computed=job.reasons,
        notes=tuple(dict.fromkeys(job.notes)),
        seed=seed,
        command=python_call(compare, given, seed),
        coordinates=tuple(response.adjusted.by_group()),
        **job.found,
    )
    return replace(
        comparison,
        answer=wording.answer(comparison),
        findings=wording.findings(comparison),
        assumptions=wording.assumptions(comparison),
    )
