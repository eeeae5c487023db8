"""``meanwise scan``."""

from typing import Any

import click

from meanwise.cli import options
from meanwise.cli.cluster import cluster
from meanwise.cli.output import Outputs, advising, progress_bar


@click.command(short_help="Test every column, and adjust for their number.")
@options.selection
@options.testing("welch (default), wmw, el, eel, or another of compare's.", 9999)
@options.choice(
    "--alternative", "two-sided less greater", "How the first group's mean stands to the second's."
)
@options.choice(
    "--correction",
    "bh by holm bonferroni westfall-young",
    "For the number of features. Default: bh.",
)
@click.option("--out", metavar="FILE.csv", help="Write a row for each feature.")
@options.pages
@options.scheduler
@options.running
@options.reading
def scan(scheduler: str | None, **given: Any) -> None:
    """Test each column of FILE for a difference between groups.

    Without --parts, it takes every numeric column but the group and the ID.
    """
    outputs = Outputs.take(given, options.input_files(given))
    table, arguments = options.library_arguments(given)

    from meanwise.analysis.scan.scan import scan

    with advising(), cluster(scheduler) as executor, progress_bar("Scanning") as progress:
        result = scan(table, executor=executor, progress=progress, **arguments)
    outputs.deliver(result)
