"""What every analysis of a table reports: what was read, the zeros, and how to reproduce it."""

from collections.abc import Sequence
from typing import Any

from meanwise.base.choices import ZERO_METHODS
from meanwise.base.errors import counted, listing
from meanwise.base.numbers import p_is, p_value
from meanwise.base.voice import option
from meanwise.prepare.dataset import Reading
from meanwise.prepare.zeros import ZeroReport
from meanwise.report.document import BRIEF, PAGE, VERBOSE, Document
from meanwise.report.inference import patterns_table


def add_zeros(document: Document, zeros: ZeroReport | None) -> None:
    """What was replaced, how, and whether the verdict depends on it."""
    if zeros is None:
        return
    where = listing(
        (part for part, n in zip(zeros.patterns.parts, zeros.patterns.zeros, strict=True) if n), 4
    )
    text = (
        f"Replaced {counted(zeros.n_replaced, 'zero')} in {where} by "
        f"{ZERO_METHODS[zeros.method]} ({zeros.reason})."
    )
    if zeros.assumed_limits:
        text += (
            f" With no limit given for {listing(zeros.assumed_limits, 4)}, the smallest "
            "observed value stood in."
        )
    if zeros.sensitivity:
        text += (
            " The main test gives "
            + listing(f"{p_is(c.pvalue)} with {c.change}" for c in zeros.sensitivity)
            + "."
        )
    document.add("text", text)
    rows = ((check.change, check.verdict, p_value(check.pvalue)) for check in zeros.sensitivity)
    document.table(
        "The main test under other replacements", ("With", "Verdict", "p"), rows, PAGE, labels=2
    )
    patterns_table(document, zeros.patterns, VERBOSE)


def add_reading(
    document: Document, reading: Reading | None, groups: int, parts: Sequence[Any], noun: str
) -> None:
    """The rows, groups and parts read, and what was left out."""
    if reading is None:
        return
    document.add("heading", "What was read", VERBOSE)
    cells = [counted(reading.n_below, "non-detect")] * bool(reading.n_below)
    cells += [counted(reading.n_missing, "missing value")] * bool(reading.n_missing)
    named = f" ({', '.join(map(str, parts))})" if len(parts) <= 16 else ""
    found = listing([counted(groups, "group"), counted(len(parts), noun) + named, *cells])
    text = (
        f"Read {reading.source}: used {reading.n_used:,} of {counted(reading.n_rows, 'row')}, "
        f"with {found}."
    )
    if reading.left_out:
        lost = (
            f"{counted(out.n, 'row')} {out.reason}" + f": {listing(out.rows, 3)}" * bool(out.rows)
            for out in reading.left_out
        )
        text += f" Left out {'; '.join(lost)}."
    document.add("text", " ".join([text, *reading.notes]), BRIEF)
    many = (out for out in reading.left_out if out.n > 4 and out.rows)
    document.items((f"Rows {out.reason}: {listing(out.rows, 200)}." for out in many), VERBOSE)


def add_reproduction(document: Document, result: Any, more: bool = True) -> None:
    """The command, the seed and the version."""
    summary = f"Seed {result.seed}."
    if more:
        summary += f" For more, use {option('verbose')} or {option('report')}."
    document.summary(summary)
    document.add("heading", "To reproduce this", VERBOSE)
    document.add("text", f"meanwise {result.version}, with the seed {result.seed}.", VERBOSE)
    document.add("code", getattr(result, "command", ""), VERBOSE)
