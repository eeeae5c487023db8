"""Documents for single tests and for the classical analyses."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from meanwise.base.errors import listing
from meanwise.base.numbers import number, p_is, p_value
from meanwise.base.text import sentence, without_article
from meanwise.coda.patterns import ZeroPatterns
from meanwise.inference.diagnostics.canonical import CanonicalVariates
from meanwise.inference.diagnostics.lattice import STEPS, LatticeResult
from meanwise.inference.diagnostics.radii import RadiiResult
from meanwise.inference.means.manova import ManovaResult
from meanwise.inference.means.permanova import PermanovaResult
from meanwise.inference.results import TestResult
from meanwise.report.document import BRIEF, PAGE, Document, describe


def _name(test: TestResult) -> str:
    return sentence(without_article(test.title))


def _df(df: Any) -> str:
    return "" if df is None else ", ".join(number(value, 5) for value in np.atleast_1d(df))


def evidence(test: TestResult) -> str:
    """The statistic and how its p-value was found."""
    parts = [f"statistic {number(test.statistic)}"] + [f"df {_df(test.df)}"] * (test.df is not None)
    if test.effect_size is not None:
        parts.append(f"{test.effect_measure} {number(test.effect_size, 3)}")
    if test.n_resamples:
        every = test.calibration == "permutation" and test.monte_carlo_error == 0
        error = f"Monte Carlo error {number(test.monte_carlo_error, 1)}"
        parts.append(
            f"all {test.n_resamples:,} arrangements"
            if every
            else f"{test.n_resamples:,} resamples ({error})"
        )
        parts += [f"{test.n_degenerate:,} with no solution"] * bool(test.n_degenerate)
    return sentence("; ".join(parts + [f"status '{test.status}'"] * (test.status != "ok"))) + "."


def results_table(
    document: Document, caption: str, tests: Iterable[TestResult], level: int = BRIEF
) -> None:
    """Tests side by side."""
    rows = [
        (
            _name(t),
            t.calibration,
            number(t.statistic, 5),
            _df(t.df),
            p_value(t.pvalue) if t.status == "ok" or t.pvalue >= 0 else t.status,
        )
        for t in tests
    ]
    document.table(caption, ("Test", "Calibration", "Statistic", "df", "p"), rows, level, labels=2)


def manova_table(document: Document, result: ManovaResult, title: str, level: int = BRIEF) -> None:
    """The four statistics."""
    rows = [
        (
            _name(t),
            number(t.statistic),
            number(t.f),
            _df(t.df),
            p_value(t.pvalue) + " (a lower bound)" * t.bound,
        )
        for t in (result.wilks, result.pillai, result.hotelling_lawley, result.roy)
    ]
    caption = f"{title}: {result.between_share:.1%} of the total variance lies between groups"
    document.table(caption, ("", "Statistic", "F", "df", "p"), rows, level)


def canonical_table(
    document: Document, result: CanonicalVariates, caption: str, level: int = BRIEF
) -> None:
    """Each variate's coefficients."""
    coefficients = np.asarray(result.coefficients)[:6].T
    names = getattr(result.coefficients, "columns", range(len(coefficients)))
    header = ["", *(f"CV{i + 1} ({share:.0%})" for i, share in enumerate(result.explained[:6]))]
    document.table(
        caption,
        header,
        ([name, *map(number, row)] for name, row in zip(names, coefficients, strict=True)),
        level,
    )


def patterns_table(document: Document, result: ZeroPatterns, level: int = BRIEF) -> None:
    """The commonest patterns of zeros."""
    gaps = bool(result.missing.any())
    rows = (
        [listing(p.zero, 6) or "none", *[listing(p.missing, 6) or "none"] * gaps, f"{p.n:,}"]
        for p in result.patterns
    )
    document.table(
        "Patterns of zeros", ["Zero", *["Missing"] * gaps, "Rows"], rows, level, 1 + gaps, most=15
    )


def _start(title: str, answer: str, result: Any) -> Document:
    document = Document(title)
    document.opening(answer, getattr(result, "warnings", ()))
    return document


@describe.register
def _test(result: TestResult) -> Document:
    side = "" if result.alternative == "two-sided" else f", alternative '{result.alternative}'"
    document = _start(
        _name(result),
        f"{_name(result)} ({result.calibration}{side}): {p_is(result.pvalue)}",
        result,
    )
    document.add("text", f"Hypothesis: {result.hypothesis}")
    document.add(
        "text", f"Sizes {listing(result.sizes)}; dimension {result.dimension}. {evidence(result)}"
    )
    if result.estimate is not None and np.ndim(result.estimate) < 2:
        values = np.atleast_1d(result.estimate)
        names = (
            [f"{name} " for name in result.estimate.index]
            if hasattr(result.estimate, "index")
            else [""] * len(values)
        )
        text = listing(name + number(value) for name, value in zip(names, values, strict=True))
        if (ends := result.confidence_interval) is not None:
            text += (
                f" ({100 * (result.confidence_level or 0):g}% interval {number(ends.low)} to "
                f"{number(ends.high)})"
            )
        what = (
            "Share of pairs with the first larger"
            if result.name == "wmw"
            else "Mean"
            if len(result.sizes) == 1
            else "First mean less second"
        )
        document.add("text", f"{what}: {text}.")
    if isinstance(result, PermanovaResult) and result.dispersion is not None:
        document.add("text", f"Equal dispersion: {p_is(result.dispersion.pvalue)}.")
    document.add("figures", "", PAGE)
    return document


@describe.register
def _manova(result: ManovaResult) -> Document:
    document = _start("MANOVA", f"MANOVA (Wilks): {p_is(result.wilks.pvalue)}", result)
    manova_table(document, result, "MANOVA")
    return document


@describe.register
def _radii(result: RadiiResult) -> Document:
    document = _start(
        "Radii tests",
        f"Normality (radii, Anderson-Darling): {p_is(result.anderson_darling.pvalue)}",
        result,
    )
    results_table(document, "", (result.anderson_darling, result.cramer_von_mises, result.watson))
    return document


@describe.register
def _lattice(result: LatticeResult) -> Document:
    document = _start(
        "The lattice", f"What differs, at level {result.alpha:g}: {result.conclusion}.", result
    )
    results_table(document, "", (getattr(result, name) for name in STEPS))
    return document


@describe.register
def _canonical(result: CanonicalVariates) -> Document:
    document = _start(
        "Canonical variates",
        f"The first canonical variate carries {result.explained[0]:.0%} of the separation.",
        result,
    )
    canonical_table(document, result, "Coefficients")
    return document


@describe.register
def _patterns(result: ZeroPatterns) -> Document:
    document = _start(
        "Zeros",
        f"Cells in {result.n:,} rows: {result.zeros.sum():,} zero, {result.missing.sum():,} "
        "missing.",
        result,
    )
    patterns_table(document, result)
    return document
