"""A kernel and all its helpers, optimised and turned into machine code once, as a whole.

Left to itself, Numba does both for each helper, and again in every function that calls it. That
took over half of the first run.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding as llvm
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target

_IDLE_STAGES = {"InlineClosureLikes", "NopythonRewrites", "InlineOverloads"}
"""They are for closures and array expressions, which no kernel has, and for what LLVM inlines."""


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout


class _HelperLibrary(_Unoptimised):
    """It holds a helper's LLVM code until a kernel links it, and is never run."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(_Unoptimised):
    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":  # A helper, which nothing outside calls.
                function.linkage = "internal"
        # Unrolling would make the first run a tenth longer, and gains the loops next to nothing.
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_unrolling = False
        tuning.loop_vectorization = True
        tuning.slp_vectorization = False
        builder = llvm.create_pass_builder(self.codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _LoopCompiler(compiler.Compiler):
    """Those of Numba's stages that plain loops need."""

    def define_pipelines(self) -> list[Any]:
        (stages,) = super().define_pipelines()
        stages.passes = [own for own in stages.passes if own[0].__name__ not in _IDLE_STAGES]
        stages.finalize()
        return [stages]


class KernelCompiler(_LoopCompiler):
    """It ends in a library of ours."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        """Compile a kernel."""
        self.state.library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


def compile_helper(function: Callable[..., Any], argument_types: Any, inline: bool) -> Any:
    """Numba's result for a function that has no Python wrapper and no machine code of its own."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", inline
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = _HelperLibrary(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        typing, target, function, argument_types, None, flags, {}, library, _LoopCompiler
    )
