"""How kernels are compiled and cached."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NoReturn

import numba
from numba import types
from numba.core import event
from numba.extending import lower_builtin, type_callable

from meanwise.base.errors import InputError
from meanwise.kernels import on_compile
from meanwise.kernels.cache import KernelCache
from meanwise.kernels.linking import KernelCompiler, compile_helper


def kernel(function: Callable[..., Any]) -> Any:
    """Mark an entry point: compiled at first use, cached on disk, and run without the GIL."""
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
    # Kernels allocate nothing, and without reference counts they compile and run faster.
    options = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def _refuse_to_interpret(*arguments: Any) -> NoReturn:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, and meanwise runs only when compiled. Unset it, or set it to 0."
    )


def helper(function: Callable[..., Any]) -> Any:
    """Mark a function that only kernels call."""
    return dispatch(function, lambda *argument_types: function)


def inlined(function: Callable[..., Any]) -> Any:
    """Mark a helper that belongs inside a hot loop."""
    return dispatch(function, lambda *argument_types: function, inline=True)


def dispatch(name: Callable[..., Any], choose: Callable[..., Any], inline: bool = False) -> Any:
    """Let kernels call `name`, and run what `choose` gives for the arguments' types."""

    @cache
    def compiled(*argument_types: Any) -> Any:
        return compile_helper(choose(*argument_types), argument_types, inline)

    def result_type(*argument_types: Any) -> Any:
        return compiled(*argument_types).signature.return_type

    def call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        callee = compiled(*signature.args)
        context.add_linking_libs([callee.library])
        # A helper raises nothing, so its status need not be passed on.
        return context.call_internal_no_propagate(builder, callee.fndesc, signature, args)[1]

    result_type.pysig = inspect.signature(name)  # type: ignore[attr-defined]
    type_callable(name)(lambda context: result_type)
    lower_builtin(name, types.VarArg(types.Any))(call)
    return name


class _Announcer(event.Listener):
    def on_start(self, happened: Any) -> None:
        if happened.data["dispatcher"].py_func.__module__.startswith(__package__):
            for callback in on_compile:
                callback()

    def on_end(self, happened: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
