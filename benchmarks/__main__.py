"""Run every benchmark, or those named: ``python -m benchmarks bootstrap scan``."""

import os
import platform
import subprocess
import sys
from importlib.metadata import version

NAMES = (
    "bootstrap",
    "scan",
    "omics",
    "reading",
    "scaling",
    "commands",
    "simplex",
    "default_path",
    "designs",
    "counts",
    "moderated",
    "outliers",
)

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba", "pandas"))
print(
    f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
    f"{libraries}",
    flush=True,
)
# A peer must have its BLAS at full speed, whatever the machine's settings hold it to.
environment = {
    name: value for name, value in os.environ.items() if not name.startswith("OPENBLAS_")
}
for name in sys.argv[1:] or NAMES:
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], env=environment, check=True)
