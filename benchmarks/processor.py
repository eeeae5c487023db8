"""Running as a processor without AVX-512 would."""

from numba.core.codegen import get_host_cpu_features
from numpy._core._multiarray_umath import __cpu_dispatch__


def without_avx512() -> dict[str, str]:
    """The environment that holds our kernels to AVX2, and the peers' NumPy and BLAS too."""
    features = (
        f"-{feature[1:]}" if feature[1:].startswith(("avx512", "avx10", "evex")) else feature
        for feature in get_host_cpu_features().split(",")
    )
    numpys = (name for name in __cpu_dispatch__ if name.startswith(("AVX512", "X86_V4")))
    return {
        "NUMBA_CPU_FEATURES": ",".join(features),
        "NPY_DISABLE_CPU_FEATURES": " ".join(numpys),
        "OPENBLAS_CORETYPE": "Haswell",
    }
