"""Run the tests on the lowest and on the newest dependencies that pyproject.toml allows.

Each set gets a temporary environment. `python tests/versions.py lowest` runs one of them, and a
requirement such as `numba==0.65.*` runs the newest set that goes with it.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
SHOWN = "numba", "llvmlite", "numpy", "scipy", "pandas", "matplotlib", "narwhals", "distributed"


def uv(*words):
    command = [sys.executable, "-m", "uv", "--quiet", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def install(choice, folder, base_python):
    """Make the environment, and return its Python."""
    uv("venv", "--python", base_python, folder / "venv")
    python = folder / "venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    pins = folder / "pins.txt"
    if choice == "lowest":  # Of what users install. The tools that test it stay new.
        extras = [f"--extra={name}" for name in ("app", "dask", "hdf5", "parquet", "readstat")]
        lowest = "--resolution", "lowest-direct", "--only-binary", ":all:"
        uv("pip", "compile", "pyproject.toml", "--python", python, *extras, *lowest, "-o", pins)
    else:
        pins.write_text("" if choice == "newest" else choice)
    uv("pip", "install", "--python", python, "--constraints", pins, "--editable", ".[dev]")
    return python


def passes(choice, base_python):
    with tempfile.TemporaryDirectory() as folder:
        python = install(choice, Path(folder), base_python)
        show = (
            "import sys; from importlib.metadata import version; "
            f"print('Python', sys.version.split()[0], *(f'{{n}} {{version(n)}}' for n in {SHOWN}))"
        )
        print(f"== {choice}", flush=True)
        subprocess.run([python, "-c", show], check=True)
        pytest = "-m", "pytest", "-q", "--numprocesses", "auto", "--maxprocesses", "4"
        return subprocess.run([python, *pytest], cwd=ROOT, check=False).returncode == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("choices", nargs="*", default=["lowest", "newest"])
    parser.add_argument("--python", default=sys.executable, help="The Python to test on.")
    given = parser.parse_args()
    if failed := [choice for choice in given.choices if not passes(choice, given.python)]:
        sys.exit(f"Failed: {', '.join(failed)}")
