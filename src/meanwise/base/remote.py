"""Work sent to other processes: they must run this same meanwise, and they may be lost."""

import pickle
import time
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.limits import limit
from meanwise.base.sources import source_digest
from meanwise.version import __version__

_SECONDS_BETWEEN_LOOKS = 1.0
_SAME = "Install the same one there: only then are the results those of a local run."


@cache
def _release() -> str:
    return f"meanwise {__version__} (source {source_digest(Path(__file__).parent.parent)[:8]})"


def run_if_same(release: str, call: bytes) -> Any:
    """Run a pickled call in a worker. Every version keeps this function, to be told from others."""
    if release != _release():
        raise InputError(f"A worker has {_release()}, and this is {release}. {_SAME}")
    function, piece = pickle.loads(call)
    return function(piece)


@dataclass(frozen=True)
class _Parcel:
    """A call that is made by unpickling it, so that no part of it is loaded before the check."""

    call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return run_if_same, (_release(), self.call)


class Remote:
    """A user's executor, or Dask client, for the length of one job."""

    def __init__(self, executor: Any) -> None:
        if not hasattr(executor, "submit"):
            raise InputError("executor must be a Dask client or a concurrent.futures executor.")
        self._executor = executor
        self._is_dask = hasattr(executor, "scheduler_info")
        # A cluster that has had no worker yet may be waiting in a batch queue.
        self._had_worker = self._is_dask and self._has_worker()

    def submit(self, function: Callable[[Any], Any], piece: Any) -> Any:
        """Start a call, and return its future."""
        if isinstance(self._executor, futures.ThreadPoolExecutor):
            return self._executor.submit(function, piece)
        parcel = pickle.dumps(_Parcel(pickle.dumps((function, piece))))
        # Dask would otherwise hash every argument to look for repeated work.
        options = {"pure": False} if self._is_dask else {}
        return self._executor.submit(pickle.loads, parcel, **options)

    def result(self, future: Any) -> Any:
        """Wait for a call's value."""
        try:
            return self._watch(future) if self._is_dask else future.result()
        except ModuleNotFoundError as error:
            if error.name == "meanwise":
                theirs = "no meanwise"
            elif error.name == __name__:
                theirs = "the first release of meanwise, 0.1.0"
            else:
                raise
            raise InputError(f"A worker has {theirs}, and this is {_release()}. {_SAME}") from None

    def _has_worker(self) -> bool:
        try:
            return bool(self._executor.nthreads(callback_timeout=10))
        except OSError:  # The scheduler does not answer.
            return False

    def _watch(self, future: Any) -> Any:
        """Dask would wait for good for a worker to take the place of the last one."""
        patience, last_seen = limit("WORKER_SECONDS"), time.monotonic()
        # A timeout on the future itself would break off the transfer of a large result.
        waiter = futures.ThreadPoolExecutor(1)
        try:
            value = waiter.submit(future.result)
            while not futures.wait([value], _SECONDS_BETWEEN_LOOKS).done:
                if self._has_worker():
                    self._had_worker, last_seen = True, time.monotonic()
                elif self._had_worker and time.monotonic() - last_seen > patience:
                    raise InputError(
                        f"The cluster has lost its last worker, and none came within {patience} s "
                        "(MEANWISE_MAX_WORKER_SECONDS). Start one, and run again."
                    )
            self._had_worker = True
            return value.result()
        finally:
            waiter.shutdown(wait=False)
