"""``meanwise app``."""

import threading
from contextlib import suppress
from importlib.util import find_spec

import click

from meanwise.base.errors import InputError


@click.command(short_help="Do the whole analysis on a page, in your browser.")
@click.argument("file", required=False)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default a free one."
)
def app(file: str | None, no_browser: bool, port: int) -> None:
    """Open a page on which to read a table, choose an analysis, and get its report.

    It begins with FILE, if one is given. The page is served to this computer alone, and no data
    leave it.
    """
    if not all(map(find_spec, ("flask", "waitress"))):
        raise InputError("The app needs an extra: pip install 'meanwise[app]'.")
    import webbrowser  # It is slow to load, and no other command needs it.

    from meanwise.app.server import serve

    def ready(address: str) -> None:
        click.echo(f"meanwise is at {address}")
        click.echo("Leave this window open while you work. Ctrl-C here stops it.")
        if not no_browser:  # Some browsers hold the call until they are closed.
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

    serve(file, port, ready)
    with suppress(OSError):  # The terminal may be gone.
        click.echo("Stopped. The copies of your files are removed.")
