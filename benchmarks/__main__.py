"""Run every benchmark, or those named: ``python -m benchmarks bootstrap scan``.

On a processor with AVX-512, those of the kernels' speed are run again with it turned off.
"""

import os
import platform
import subprocess
import sys
from importlib.metadata import version

from benchmarks.processor import without_avx512
from meanwise.kernels.processor import instruction_set

NAMES = (
    "bootstrap",
    "scan",
    "commands",
    "threads",
    "scaling",
    "widths",
    "omics",
    "reading",
    "simplex",
    "default_path",
    "designs",
    "counts",
    "moderated",
    "outliers",
)
AT_BOTH_WIDTHS = "bootstrap", "scan", "commands"

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "pandas"))
print(
    f"{platform.machine()}, {os.cpu_count()} CPUs, Python {platform.python_version()}, {libraries}"
)
# A peer must have its BLAS at full speed, whatever the machine's settings hold it to.
native = {name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")}
for name in sys.argv[1:] or NAMES:
    environments = {instruction_set(): native}
    if "AVX-512" in environments and name in AT_BOTH_WIDTHS:
        environments["AVX2, with AVX-512 turned off"] = native | without_avx512()
    for instructions, environment in environments.items():
        print(f"\n## {name}: {instructions}", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], env=environment, check=True)
