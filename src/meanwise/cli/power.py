"""``meanwise power``."""

from typing import Any

import click

from meanwise.base.errors import InputError
from meanwise.cli import options
from meanwise.cli.cluster import cluster
from meanwise.cli.output import Outputs, advising, progress_bar


@click.command(short_help="From pilot data, find the sample size that a study needs.")
@options.selection
@options.design
@options.testing("As in compare. Default: james.", 299)
@click.option(
    "--effect",
    multiple=True,
    metavar="MULTIPLE | PART=CHANGE",
    help="A multiple of the observed effect; or how a part of the last group differs, as a "
    "ratio for log-ratios and otherwise a difference.",
)
@click.option(
    "--sizes", metavar="N1,N2,...", help="Rows in each group. Default: until the target is passed."
)
@click.option("--target", type=float, metavar="POWER", help="Default: 0.8.")
@click.option("--replicates", type=int, metavar="N", help="At each size. Default: 1000.")
@options.pages
@options.scheduler
@options.running
@options.reading
def power(scheduler: str | None, **given: Any) -> None:
    """Estimate power over sample size, by resampling the pilot groups in FILE."""
    outputs = Outputs.take(given, options.input_files(given))
    table, arguments = options.library_arguments(given)
    if "effect" in arguments:
        arguments["effect"] = options.numbers_by_part("--effect", arguments["effect"])
    if "sizes" in arguments:
        try:
            arguments["sizes"] = [int(n) for n in arguments["sizes"].split(",")]
        except ValueError:
            raise InputError(
                f"--sizes takes whole numbers, as in 20,40,80, not '{given['sizes']}'."
            ) from None

    from meanwise.analysis.power.power import power

    with advising(), cluster(scheduler) as executor, progress_bar("Simulating") as progress:
        result = power(table, executor=executor, progress=progress, **arguments)
    outputs.deliver(result)
