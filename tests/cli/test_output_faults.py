"""Real processes whose output goes wrong: the answer is given, or one message, and nothing lost."""

from pathlib import Path

import pytest
from support import GLASS, shell

pytestmark = pytest.mark.usefixtures("run")

OPTIONS = "--group type --groups WinF,WinNF --seed 1"
SCAN = f"meanwise scan glass.csv {OPTIONS}"
HEADER = "feature,"


@pytest.mark.parametrize("flag", ["--out", "--report"])
def test_the_file_on_standard_input_is_not_replaced(flag):
    done = shell(f"meanwise scan - {OPTIONS} {flag} glass.csv < glass.csv")
    assert (done.returncode, "would overwrite the file on standard input" in done.stderr) == (
        2,
        True,
    )
    assert Path("glass.csv").read_bytes() == GLASS.read_bytes()


@pytest.mark.parametrize("ending", ["/dev/stdout >> log", "/dev/fd/3 3>> log", "log >> log"])
def test_a_log_is_added_to(ending):
    Path("log").write_text("yesterday\n")
    assert shell(f"{SCAN} --out {ending}").returncode == 0
    assert Path("log").read_text().startswith(f"yesterday\n{HEADER}")
