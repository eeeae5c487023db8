"""A result as terminal text, or as an HTML page. Both are drawn from one document."""

import sys
from typing import Any

from meanwise.report import comparison, inference, scan, studies  # noqa: F401  (They register.)
from meanwise.report.document import describe
from meanwise.report.terminal import render_text


def as_text(result: Any, verbose: bool = False) -> str:
    """For a terminal: about a screen, or with `verbose` everything."""
    return render_text(describe(result), verbose)


def as_printed(result: Any, verbose: bool = False) -> str:
    """The same, in the characters that standard output has."""
    return render_text(describe(result), verbose, getattr(sys.stdout, "encoding", None))


def as_page(result: Any) -> str:
    """One self-contained HTML page, with figures."""
    from meanwise.report.page import render_page

    return render_page(describe(result), result)


def as_fragment(result: Any) -> str:
    """HTML for a notebook: what the terminal would show."""
    from meanwise.report.page import render_fragment

    return render_fragment(describe(result))
