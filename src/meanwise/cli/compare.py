"""``meanwise compare``."""

from dataclasses import replace
from typing import Any

import click

from meanwise.analysis.specs import CompareSpec
from meanwise.cli import options
from meanwise.cli.output import Outputs, advising, progress_bar

_out = click.option("--out", metavar="FILE.csv", help="Write a scan: a row for each part.")


@click.command(short_help="Compare groups: whether, where and by how much they differ.")
@options.analysis(CompareSpec, _out)
def compare(**typed: Any) -> None:
    """Test whether the groups in FILE have the same mean, and find where they differ.

    FILE is a table with a row for each sample: CSV, TSV, a spreadsheet, Parquet, SPSS, Stata, SAS,
    a GEO series matrix, BIOM, qza or h5ad; or - for standard input. Several files are stacked, with
    the column "file".
    """
    outputs = Outputs.checked(typed, options.input_files(CompareSpec, typed))
    from meanwise.analysis.compare.compare import run_comparison

    table, spec = options.read(typed), options.specified(CompareSpec, typed)
    with advising(), progress_bar("Checking the size", spec.check_size) as progress:
        result = run_comparison(table, replace(spec, progress=progress), outputs.out is not None)
    outputs.deliver(result)
