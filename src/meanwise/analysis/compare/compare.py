"""The whole comparison: whether groups differ, where, by how much, and whether to trust it."""

from dataclasses import replace
from typing import Any

from meanwise.analysis.compare import crossed_wording, wording
from meanwise.analysis.compare.analysed_rows import analysed_rows
from meanwise.analysis.compare.assumptions import assumptions
from meanwise.analysis.compare.cautions import cautions
from meanwise.analysis.compare.centres import cells_of, groups_of, weights_by_group
from meanwise.analysis.compare.checks import Checks
from meanwise.analysis.compare.crossed_findings import crossed_findings
from meanwise.analysis.compare.findings import findings
from meanwise.analysis.compare.followups import FollowUps
from meanwise.analysis.compare.main_test import ChosenTest, main_test
from meanwise.analysis.compare.result import Comparison
from meanwise.analysis.compare.terms import term_tests
from meanwise.analysis.compare.unusual import find_unusual
from meanwise.analysis.specs import CompareSpec
from meanwise.base.blas import one_blas_thread
from meanwise.base.errors import check_choice
from meanwise.base.records import python_call
from meanwise.base.seeds import as_seed
from meanwise.base.spec import keywords_of
from meanwise.base.stages import announce
from meanwise.inference.means import METHODS, PAIRED_METHODS
from meanwise.inference.options import check_options
from meanwise.inference.results import verdict
from meanwise.prepare.route import prepare
from meanwise.tables.reading import as_table
from meanwise.tables.table import Table


@keywords_of(CompareSpec)
def compare(data: Any, *, spec: CompareSpec) -> Comparison:
    """Test whether the groups in a table have the same mean, and find where they differ.

    Parameters
    ----------
    data : DataFrame, AnnData object, path, or what `read_table` returns
    group : str
        The column of groups. `groups` chooses and orders them; `where` keeps only the rows in
        which other columns have given values, or with "!" after a column's name, the other rows.
    by : str or list of str, optional
        Further factors, crossed with the group. Every main effect and interaction is tested.
    weights : str, optional
        The column of sampling weights. Strata and sampling clusters are not modelled.
    total : float, optional
        Print centres and differences out of this total, such as 1440, and not in percent.
    parts : list of str, or "A,B,C", or "FIRST..LAST", optional
        By default, the columns that are plainly one composition.
    exclude : str or list of str, optional
        Columns to leave out of the parts. Of two that have one name, "Ni#2" is the second.
    geometry : {"logratio", "linear", "real"}
        Compare geometric centres, arithmetic mean shares, or means of ordinary variables.
    test, calibration : str, optional
        By default James's test by sign flips, or its like for the design; in groups too small for
        that, Chen and Qin's test or the rotation test. "all" adds every test and calibration that
        suits the data.
    adaptive : bool
        Though a test is named, give each pair the test that suits it, and take the default's second
        look. With no test or calibration named, both are always done.
    zeros : {"auto", "em", "robust-em", "multiplicative", "counts", "rarefy"}
        With `limits`, as in `coda.replace_zeros`. Limits are in each column's own unit. "rarefy"
        brings counts to one depth, and is what "auto" takes for them.
    merge : mapping, optional
        New parts as sums of old ones: ``{"rest": ["Ba", "Fe"]}``.
    min_prevalence : float, optional
        Leave out the parts that are present in a smaller share of the rows.
    rank : str, optional
        Sum the features of a taxonomy to this rank, such as "genus"; or where the table has rows
        for every rank, take those of this one.
    log2 : bool
        In the real geometry, take logarithms first. A zero is then missing.
    subject : str, optional
        The column of subjects, within which each factor either varies or does not.
    adjust_for : str or list of str, optional
        Covariates: columns of numbers or of categories.
    reference : str, optional
        Follow up each group against this one, instead of all pairs.
    sbp : array-like, optional
        A sequential binary partition for the balances, tested as `balance_test` says: "welch" or
        "pooled". By default it is derived from the parts' variation.
    interval : {"symmetric-t", "bootstrap-t", "percentile", "bca", "tilting", "t"}, optional
        For the parts' ratios. By default symmetric-t, or t if a group has under eight rows.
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

    Returns
    -------
    Comparison

    Examples
    --------
    >>> glass = mw.load_example()
    >>> result = compare(glass, group="type", groups="WinF,WinNF", parts="Na,Al,Si,Ca", rng=1)
    >>> result.verdict, round(result.test.statistic, 2)
    ('differ', 28.48)
    """
    return run_comparison(as_table(data), spec)


@one_blas_thread()
def run_comparison(table: Table, spec: CompareSpec, with_scan: bool = False) -> Comparison:
    """Prepare the data, test them, follow up, check the assumptions, and put it all in words.

    `with_scan` asks for a scan even where there are few parts.
    """
    if spec.test is not None:
        check_choice("The test", spec.test, dict.fromkeys([*METHODS, *PAIRED_METHODS, "all"]))
    seed = as_seed(spec.rng)
    options = check_options(spec.n_resamples, seed, spec.n_jobs, alpha=spec.alpha)
    prepared = prepare(table, spec)
    data, response, design = prepared.data, prepared.response, prepared.response.design
    follow_ups = FollowUps(prepared, spec)  # It checks `reference` and `sbp`, before any test runs.
    announce("Testing")
    main = main_test(response, spec, options)
    tested = term_tests(response, spec, main)
    checks = Checks(prepared, tested)
    terms = checks.terms()
    ranks, second_look = main.procedure.method.ranks, main.choice.second_look
    pairs = follow_ups.pairs(main) or ()
    ratios, named = follow_ups.ratios(main, pairs), _named(spec, main)
    rows = analysed_rows(prepared)
    subject = None if data.subject is None else table.columns[data.subject]
    comparison = Comparison(
        test=main.result,
        verdict=verdict(main.result, options.alpha),
        hypothesis=wording.hypothesis(data, design, ranks),
        geometry=response.geometry.name,
        design=design.kind.name,
        group=data.group,
        subject=subject,
        covariates=data.covariate_names,
        changing_covariates=design.changing_covariates,
        by=data.by_names,
        within_subjects=tuple(factor.name for factor in design.factors if factor.within),
        weights=data.weights_name,
        total=response.geometry.total,
        shows_amounts=response.geometry.shows_amounts,
        parts=tuple(data.parts),
        units=tuple(data.units),
        groups=groups_of(response, options.alpha),
        cells=cells_of(response, options.alpha),
        coordinate_weights=weights_by_group(design),
        coordinates=tuple(response.at_mean_covariates.by_group()),
        rows=rows,
        unusual=find_unusual(response, rows, subject, spec, options),
        alpha=options.alpha,
        correction=spec.correction,
        terms=terms,
        within=follow_ups.within(main) or (),
        interaction_ratios=follow_ups.interaction_ratios(main, terms),
        covariate_tests=follow_ups.covariate_tests(main) or (),
        pairs=pairs,
        ratios=ratios,
        separations=follow_ups.separations(main, pairs, ratios) or (),
        totals=follow_ups.totals(main),
        second_look=None if second_look is None else second_look.method.name,
        beside=terms[0].beside,
        balances=follow_ups.balances() or (),
        balance_test=follow_ups.balance_test,
        scan=follow_ups.scan(main, with_scan),
        permanova=checks.permanova(),
        manova=terms[0].manova,
        canonical=checks.canonical(),
        box_m=checks.box_m(),
        radii=checks.radii(),
        lattice=checks.lattice(),
        tests=checks.tests(spec) or (),
        size_check=checks.size_check(spec, seed) or (),
        zeros=checks.zeros(),
        depths=prepared.depths,
        reading=data.reading(),
        not_computed=follow_ups.not_computed | checks.not_computed,
        seed=seed,
        command=python_call("compare", replace(spec, **named), seed),
        _named=named,
    )
    comparison = comparison._with_notes(dict.fromkeys(cautions(comparison, prepared, tested)))
    return replace(
        comparison,
        answer=crossed_wording.answer(comparison) if data.by else wording.answer(comparison),
        findings=crossed_findings(comparison) if data.by else findings(comparison),
        assumptions=assumptions(comparison),
    )


def _named(spec: CompareSpec, main: ChosenTest) -> dict[str, Any]:
    """The options that give this result whatever the defaults of a later version."""
    choice = main.choice
    test, calibration = choice.procedure.names
    if spec.test == "all" and choice.notes and not spec.adapts:
        return {}  # The calibration that was asked for is what led to another test.
    named: dict[str, Any] = {"test": "all" if spec.test == "all" else test}
    design = choice.situation.design
    has_more_tests = len(design.groups) > 2 or design.factorial
    if spec.adapts and (has_more_tests or choice.second_look is not None or choice.notes):
        named["adaptive"] = True
    return named | {"calibration": calibration}
