"""``meanwise compare``."""

from typing import Any

import click

from meanwise.cli import options
from meanwise.cli.output import Outputs, advising, progress_bar


@click.command(short_help="Compare groups: whether, where and by how much they differ.")
@options.selection
@options.design
@options.testing(
    "james (default), hotelling, el, eel, welch, wmw, wald, chen-qin, permanova; or all, side "
    "by side.",
    9999,
)
@click.option(
    "--reference", metavar="GROUP", help="Follow up each group against this one, not all pairs."
)
@click.option(
    "--sbp",
    metavar="FILE",
    help="A partition for the balances: rows of 1, -1 and 0 under the parts' names.",
)
@options.choice("--balance-test", "welch pooled", "The t-test of each balance. Default: welch.")
@options.choice(
    "--interval",
    "bootstrap-t percentile bca tilting t",
    "For each part. Default: bootstrap-t, or t in tiny groups.",
)
@options.choice(
    "--correction", "holm bonferroni bh by", "For the follow-ups' p-values. Default: holm."
)
@click.option(
    "--check-size",
    is_flag=True,
    help="Simulate how often each test would wrongly reject for groups like these.",
)
@options.pages
@options.running
@options.reading
def compare(**given: Any) -> None:
    """Test whether the groups in FILE have the same mean, and find where they differ.

    FILE is a table with a row for each sample: CSV, TSV, a spreadsheet, Parquet, a GEO series
    matrix or BIOM text; or - for standard input.
    """
    outputs = Outputs.take(given, options.input_files(given))
    table, arguments = options.library_arguments(given)

    from meanwise.analysis.compare.compare import compare
    from meanwise.tables.partition import read_partition

    if "sbp" in arguments:
        arguments["sbp"] = read_partition(arguments["sbp"])
    with advising(), progress_bar("Checking the size", given["check_size"]) as progress:
        result = compare(table, progress=progress, **arguments)
    outputs.deliver(result)
