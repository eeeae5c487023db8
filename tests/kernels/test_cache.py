"""Real processes with a cache that has gone wrong. The answer must stay the same."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from support import copy_of_meanwise, shell, skewed

import meanwise as mw
from meanwise.kernels.lanes import WIDTH

pytestmark = pytest.mark.long

X, Y = (group[:, 0].tolist() for group in skewed(0, (30, 34), 1))
SCRIPT = f"""
import gc; gc.disable()
import json, sys, numba, meanwise as mw
from meanwise import kernels
compiled = []
kernels.on_compile.append(lambda: compiled.append(1))
test = getattr(mw, sys.argv[1] + "_test")
result = test({X}, {Y}, **json.loads(sys.argv[2]))
print(json.dumps([result.statistic, result.pvalue, bool(compiled)]))
"""
# Room for an index, and not for any code. The unit is 512 bytes.
NEARLY_FULL = "ulimit -f 20;"


def check(test, before="", **environment):
    """Run a test in a new process, check its answer, and say whether it compiled anything."""
    settings = {"NUMBA_CACHE_DIR": "cache", "PYTHONPATH": "site"} | environment
    options = {} if test == "wmw" else {"calibration": "bootstrap", "rng": 1}
    done = shell(f"{before} python script.py {test} '{json.dumps(options)}'", **settings)
    assert (done.returncode, done.stderr) == (0, "")
    *answer, compiled = json.loads(done.stdout)
    expected = getattr(mw, f"{test}_test")(X, Y, **options)
    assert answer == pytest.approx([expected.statistic, expected.pvalue], rel=1e-9)
    return compiled


def cached_files():
    return sorted(path for path in Path("cache").rglob("*") if path.is_file())


@pytest.fixture(autouse=True)
def kernels(tmp_path, monkeypatch):
    """A new installation, and the folder of its kernels."""
    monkeypatch.chdir(tmp_path)
    Path("script.py").write_text(SCRIPT)
    return copy_of_meanwise("site") / "kernels"


def test_a_failed_write_and_first_runs_at_once_leave_each_test_its_own_code(kernels, monkeypatch):
    # These processes have another vector width than this one, and must still give its answers.
    monkeypatch.setenv("MEANWISE_LANES", "8" if WIDTH == 4 else "4")
    check("el")
    for source in kernels.glob("*.py"):
        source.touch()
    check("james", NEARLY_FULL)
    with ThreadPoolExecutor() as pool:
        james, eel, james_too = pool.map(check, ["james", "eel", "james"])
    assert eel
    assert james or james_too
    assert not any(map(check, ["james", "eel", "el"]))


def test_emptied_torn_changed_and_swapped_files_are_compiled_again():
    check("wmw")
    files = cached_files()
    contents = [path.read_bytes() for path in files]
    for damaged in (
        [b"", contents[1][:-100], contents[2][:9000] + b"\xff\0\xff" + contents[2][9003:]],
        [*contents[1:], contents[0]],
    ):
        for path, content in zip(files, damaged, strict=True):
            path.write_bytes(content)
        assert check("wmw")
        assert all(path.read_bytes() != old for path, old in zip(files, damaged, strict=True))
    assert not check("wmw")


def test_code_is_not_shared_across_machines_versions_or_edits(kernels):
    check("wmw")
    assert check("wmw", NUMBA_CPU_NAME="generic")
    assert not check("wmw")

    Path("script.py").write_text(
        SCRIPT.replace("compiled = []", 'numba.__version__ += ".1"\ncompiled = []')
    )
    assert check("wmw")
    Path("script.py").write_text(SCRIPT)
    with (kernels / "algebra.py").open("a") as helpers:
        helpers.write("# An edit.\n")
    assert check("wmw")


def test_an_installation_that_cannot_be_written_uses_the_users_cache(kernels):
    (kernels / "__pycache__").touch()  # Permissions would not stop root.
    home = {"NUMBA_CACHE_DIR": "", "HOME": Path("cache").resolve(), "XDG_CACHE_HOME": "cache"}
    assert check("wmw", **home)
    assert cached_files()
    assert not check("wmw", **home)


@pytest.mark.parametrize("fault", [NEARLY_FULL, "touch cache;"])
def test_the_command_says_once_that_nothing_could_be_kept(run, fault):
    words = "scan glass.csv --group type --groups WinF,Veh --test wmw --seed 1"
    done = shell(f"{fault} meanwise {words}", NUMBA_CACHE_DIR="cache")
    assert (done.returncode, done.stdout) == (0, run(words))
    assert done.stderr.count("The next run will compile again") == 1
    assert cached_files() == []
