"""Real processes in a broken environment: the answer, or one message, and never a traceback."""

from pathlib import Path

import pytest
from support import copy_of_meanwise, shell

SCAN = "scan glass.csv --group type --groups WinF,WinNF --seed 1"


def broken(library, code):
    """Put a module of this name first on the path."""
    Path("broken").mkdir()
    Path(f"broken/{library}.py").write_text(code)
    return f"PYTHONPATH=broken meanwise {SCAN}"


@pytest.mark.parametrize(
    "line",
    [
        f"meanwise {SCAN} 2>&-",
        f"NUMBA_CACHE_DIR=new meanwise {SCAN} 2>/dev/full",
        f"NUMBA_NUM_THREADS=many meanwise {SCAN}",
    ],
)
def test_the_answer_is_still_given(run, line):
    done = shell(line)
    assert (done.returncode, done.stdout, "Traceback" in done.stderr) == (0, run(SCAN), False)


def test_settings_of_matplotlib_do_not_stop_a_report(run):
    Path("matplotlibrc").write_text("text.usetex: True")
    done = shell(f"meanwise {SCAN} --report r.html", MPLBACKEND="absent")
    assert (done.returncode, "<img" in Path("r.html").read_text()) == (0, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"NUMBA_DISABLE_JIT=1 meanwise {SCAN}", "NUMBA_DISABLE_JIT is set"),
        (f"NUMBA_NUM_THREADS=0 meanwise {SCAN}", "Number of threads"),
        ("meanwise scan - --group type <&-", "standard input is empty"),
        ("mkdir gone; cd gone; rmdir ../gone; meanwise example", "Cannot write glass.csv"),
    ],
)
def test_one_message_names_the_cause(run, line, message):
    done = shell(line)
    assert (done.returncode, done.stderr.count("\n"), message in done.stderr) == (2, 1, True)


def test_a_broken_library_is_one_message_unless_more_is_asked_for(run):
    line = broken("numba", "raise ImportError('Numba needs an older NumPy')")
    done = shell(line)
    assert (done.returncode, done.stderr.count("\n"), "older NumPy" in done.stderr) == (2, 1, True)
    assert "Traceback" in shell(line, MEANWISE_TRACEBACK=1).stderr


def test_a_library_that_the_command_starts_with_is_one_message(run):
    done = shell(broken("click", r"raise ImportError('no click\x1b')"))
    assert "\x1b" not in done.stderr
    assert (done.returncode, done.stderr.count("\n"), "no click" in done.stderr) == (2, 1, True)


def test_pythons_compiled_files_are_not_cut_short_and_are_named_if_they_were(run):
    copy_of_meanwise("site")
    writing = {"PYTHONPATH": "site", "PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": ""}
    assert shell("ulimit -f 8; meanwise example --help", **writing).returncode == 0
    assert shell("meanwise example --help", **writing).returncode == 0

    (compiled,) = Path("site/meanwise/cli/__pycache__").glob("options.*.pyc")
    compiled.write_bytes(compiled.read_bytes()[:4096])
    done = shell("meanwise example", **writing)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert f"{compiled} is damaged" in done.stderr
    compiled.unlink()
    assert shell("meanwise example --help", **writing).returncode == 0


def test_a_library_that_only_figures_need_does_not_cost_the_answer(run):
    done = shell(broken("matplotlib", "raise ImportError('no libpng')") + " --report r.html")
    assert (done.returncode, done.stdout) == (2, run(SCAN))
    assert done.stderr.startswith("Error: Cannot write r.html. A library cannot be loaded")


def test_an_interrupt_inside_a_callback_stops_the_command(run):
    code = "import ctypes\ndef hit(): raise KeyboardInterrupt\nctypes.CFUNCTYPE(None)(hit)()"
    done = shell(broken("numba", code))
    assert (done.returncode, done.stderr.strip()) == (130, "Interrupted.")
