"""The command: options in, text out. Each command loads the library only when it runs."""

import gc
import os
from typing import Any

import click

from meanwise.base.errors import InputError
from meanwise.base.faults import describe_fault
from meanwise.base.voice import speaking
from meanwise.cli.app import app
from meanwise.cli.compare import compare
from meanwise.cli.example import example
from meanwise.cli.faults import fail, flush_streams, prepare_streams, shorten_asides, tell
from meanwise.cli.options import RunningCommand
from meanwise.cli.output import announce_compiling
from meanwise.cli.power import power
from meanwise.cli.progress import showing_progress
from meanwise.cli.scan import scan
from meanwise.cli.simulate import simulate
from meanwise.version import __version__


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with speaking(RunningCommand()), announce_compiling(), showing_progress():
                return super().invoke(ctx)
        except (InputError, MemoryError) as error:
            fail(describe_fault(error))
        except KeyboardInterrupt:
            tell("", "Interrupted.")
            ctx.exit(130)


@click.group(
    cls=_Commands,
    commands=[compare, scan, simulate, power, app, example],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="meanwise")
def command() -> None:
    """Do these groups differ in their means, where, by how much, and can I trust the answer?

    \b
    To begin:
      meanwise example
      meanwise compare glass.csv --group type --groups WinF,WinNF,Veh --parts Na..Ca

    \b
    Or choose on a page, in your browser:
      meanwise app
    """


def _run() -> None:
    try:
        # On Windows click would expand *, ~ and %NAME% in every argument, such as --missing "*".
        command(prog_name="meanwise", windows_expand_args=False)
    except Exception as error:
        fail(describe_fault(error))


def main() -> None:
    """Run the command as a process of its own."""
    prepare_streams()
    shorten_asides()
    # No figure is ever shown, and a backend that is not installed would stop matplotlib's import.
    os.environ.pop("MPLBACKEND", None)
    # Loading the libraries makes many lasting objects, and little for the collector to find.
    gc.set_threshold(200_000, 20, 20)
    try:
        _run()
    except SystemExit as stop:
        flush_streams()
        if stop.code == 130:  # Files are whole by now; do not wait for threads to end their pieces.
            os._exit(130)
        gc.freeze()  # Spares the exit a last search through all of them.
        raise
