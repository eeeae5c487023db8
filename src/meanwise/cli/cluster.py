"""Connecting to a Dask scheduler that the user has started."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from meanwise.base.errors import InputError

_CONNECT_SECONDS, _WORKER_SECONDS = 5, 30


@contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    """A client of the scheduler, or None for threads."""
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs an extra: pip install 'meanwise[dask]'.") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise ValueError
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(
            f"Cannot reach a Dask scheduler at '{address}'. Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None
    with client:
        _check_workers(client, address)
        try:
            yield client
        except (CancelledError, OSError, distributed.KilledWorker) as error:
            raise InputError(f"The cluster at '{address}' failed: {error}") from None


def _check_workers(client: Any, address: str) -> None:
    """Results are identical only if every worker runs this same version."""
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The scheduler has no worker. Start one with 'dask worker {address}'."
        ) from None
    ours = version("meanwise")
    for worker, theirs in client.run(version, "meanwise", on_error="return").items():
        if theirs != ours:
            raise InputError(
                f"The worker {worker} does not have meanwise {ours}. Install it there."
            )
