"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from meanwise.kernels import on_compile

# Numba's cache misses edits to a callee in another file, so each entry's name carries a digest
# of all the kernels.
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]

# Kernels allocate nothing, and without reference counts they compile and run faster.
HELPER_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Any:
    """Mark an entry point: compiled at first use, cached on disk, and run without the GIL."""
    function.__qualname__ += f"_{_DIGEST}"
    options = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the package nor the user's cache folder is writable.
        return numba.njit(**options)(function)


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
