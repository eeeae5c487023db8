"""Holding BLAS to one thread while our own threads do the work."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

_holder = threading.Lock()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Set the limit, unless another job holds it.

    The limit is the whole process's, so a second job would take 1 for the number to restore. Nor
    can it be left to lift the first one's: threadpoolctl lets only the thread that set it do that.
    """
    if not _holder.acquire(blocking=False):
        yield
        return
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        _holder.release()
