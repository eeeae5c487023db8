"""How kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any, NoReturn

import numba
from numba.core import event

from meanwise.base.errors import InputError
from meanwise.kernels import on_compile
from meanwise.kernels.cache import KernelCache

# Kernels allocate nothing, and without reference counts they compile and run faster.
HELPER_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Mark an entry point: compiled at first use, cached on disk, and run without the GIL."""
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
    options = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def _refuse_to_interpret(*arguments: Any) -> NoReturn:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and meanwise runs only when compiled. Unset it, or set it to 0."
    )


def helper(function: Callable[..., Any]) -> Any:
    """Mark a function that only kernels call, and that so needs no Python wrapper."""
    return numba.njit(**HELPER_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """Mark a helper that belongs inside a hot loop."""
    return numba.njit(forceinline=True, **HELPER_OPTIONS)(function)


class _Announcer(event.Listener):
    def on_start(self, happened: Any) -> None:
        if happened.data["dispatcher"].py_func.__module__.startswith(__package__):
            for callback in on_compile:
                callback()

    def on_end(self, happened: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
