"""What the processor offers the kernels."""

import os

from numba.core import config
from numba.core.codegen import get_host_cpu_features

from meanwise.base.errors import check_choice

_INSTRUCTION_SETS = {"avx512f": "AVX-512", "avx2": "AVX2", "neon": "NEON", "sse2": "SSE2"}


def instruction_set() -> str:
    """The widest that Numba compiles for: the processor's own, or `NUMBA_CPU_FEATURES`."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    offered = (
        name for flag, name in _INSTRUCTION_SETS.items() if f"+{flag}" in features.split(",")
    )
    return next(offered, "generic")


def lane_count() -> int:
    """So many floats fill two registers, and a loop can then keep five sums without spilling.

    `MEANWISE_LANES` sets another number, which changes the speed and no answer.
    """
    asked = os.environ.get("MEANWISE_LANES") or ("16" if instruction_set() == "AVX-512" else "8")
    check_choice("MEANWISE_LANES", asked, ("4", "8", "16"))
    return int(asked)
