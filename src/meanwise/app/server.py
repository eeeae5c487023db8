"""Starting the server on loopback, and leaving nothing behind when it stops."""

import logging
import os
import secrets
import signal
import socket
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import waitress

from meanwise.app.guard import Guard
from meanwise.app.routes import create_app
from meanwise.app.runs import Runs
from meanwise.app.uploads import Uploads, own_file
from meanwise.app.workers import Workers
from meanwise.base.errors import InputError
from meanwise.base.limits import limit

_LOOPBACK = "127.0.0.1"
_LEAST_BODY = 2**24  # The choices must get through, however low the limit on files.


@contextmanager
def _private_folder() -> Iterator[Path]:
    """Only this user can enter it. The server's own buffers of uploads go into it too."""
    with tempfile.TemporaryDirectory(prefix="meanwise-", ignore_cleanup_errors=True) as folder:
        usual, tempfile.tempdir = tempfile.tempdir, folder
        try:
            yield Path(folder)
        finally:
            tempfile.tempdir = usual


def _stop_cleanly_on_signals() -> None:
    """A `kill`, or closing the terminal, does as Ctrl-C does. One that is ignored stays so."""
    names = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]

    def stop(*_: object) -> None:
        for number in numbers:  # A second must not cut the tidying short.
            signal.signal(number, signal.SIG_IGN)
        raise KeyboardInterrupt

    for number in numbers:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)


def serve(file: str | None, port: int, ready: Callable[[str], None]) -> None:
    """Serve until interrupted. `ready` is given the address, once it answers."""
    first = None if file is None else own_file(file)
    most_bytes = max(limit("FILE_BYTES") + 1, _LEAST_BODY)
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(f"Cannot listen on port {port}: {cause}. Choose another.") from None
    token = secrets.token_urlsafe(24)
    logging.getLogger("waitress").setLevel(logging.ERROR)
    _stop_cleanly_on_signals()
    with listener, _private_folder() as folder, closing(Workers(folder)) as workers:
        app = Guard(create_app(Uploads(folder, first), Runs(folder, workers)), token)
        server = waitress.create_server(
            app, sockets=[listener], threads=8, max_request_body_size=most_bytes
        )
        with suppress(KeyboardInterrupt):
            ready(f"http://{_LOOPBACK}:{server.effective_port}/{token}/")
            server.run()
