"""Connecting to a Dask scheduler that the user has started."""

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.limits import limit

_CONNECT_SECONDS = 5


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
    for log in "distributed", "distributed.client":
        logging.getLogger(log).setLevel(logging.CRITICAL)
    with _connect(address) as client:
        try:
            _wait_for_worker(client, address)
            yield client
        except (InputError, MemoryError):
            raise
        except Exception as error:
            if (mismatch := _mismatch(address)) is not None:
                cause = f"{mismatch} It gave {error!r}."
            elif isinstance(error, distributed.KilledWorker):
                cause = "The same piece of work ended several workers, perhaps for want of memory."
            elif isinstance(error, CancelledError | OSError) or client.status != "running":
                cause = "Its scheduler has stopped, or cannot be reached. Start it, and run again."
            else:
                raise
            words = [f"The cluster at '{address}' failed.", cause, *getattr(error, "__notes__", ())]
            raise InputError(" ".join(words)) from None


def _connect(address: str) -> Any:
    import distributed

    try:
        if not address.strip():  # Dask would start a cluster of its own.
            raise OSError
        return distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except Exception as error:
        if not isinstance(error, OSError) and (mismatch := _mismatch(address)) is not None:
            raise InputError(f"Cannot use the cluster at '{address}'. {mismatch}") from None
        raise InputError(
            f"Cannot reach a Dask scheduler at '{address}'. Start one with 'dask scheduler', "
            "and give the address that it prints."
        ) from None


def _mismatch(address: str) -> str | None:
    """What to say if the scheduler runs another Dask, to which a client may fail to connect."""
    import asyncio

    import distributed

    async def ask() -> Any:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as scheduler:
            return await asyncio.wait_for(scheduler.versions(), _CONNECT_SECONDS)

    try:
        theirs, ours = asyncio.run(ask())["packages"]["distributed"], version("distributed")
    except Exception:  # Whatever is there cannot say.
        return None
    if theirs == ours:
        return None
    return f"Its scheduler has Dask {theirs}, and this is {ours}. Install the same one in both."


def _wait_for_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=limit("WORKER_SECONDS"))
    except TimeoutError:
        raise InputError(
            f"The scheduler has no worker. Start one with 'dask worker {address}'."
        ) from None
