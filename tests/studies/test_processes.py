"""Real processes: a study that is killed, or stopped with Ctrl-C."""

import json
import signal
import subprocess

import pytest
from support import ENDLESS, wait_for

import meanwise as mw
from meanwise.studies import simulate as running


def run_past(folder, replicates, **options):
    """Run the endless study until more than so many replicates are done; list its progress."""
    calls = []

    def interrupt(done, total):
        calls.append(done)
        if done > replicates:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mw.simulate(
            "univariate-tiny", replicates=ENDLESS, out=folder, progress=interrupt, **options
        )
    return calls


@pytest.mark.parametrize(
    ("stop", "status"), [(signal.SIGKILL, -signal.SIGKILL), (signal.SIGINT, 130)]
)
def test_a_stopped_command_resumes(start, tmp_path, monkeypatch, stop, status):
    def allow_interrupts():
        signal.signal(signal.SIGINT, signal.default_int_handler)

    stopped, unbroken = (tmp_path / name / "checkpoint.json" for name in ("stopped", "unbroken"))
    command = "meanwise", "simulate", "univariate-tiny", "--replicates", ENDLESS, "--out"
    process = start(*command, stopped.parent, stderr=subprocess.PIPE, preexec_fn=allow_interrupts)
    wait_for(stopped)
    process.send_signal(stop)
    assert b"Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == status

    state = json.loads(stopped.read_text())["state"]
    done = state["done"]
    monkeypatch.setattr(running, "_SECONDS_BETWEEN_CHECKPOINTS", -1)
    assert run_past(stopped.parent, done + 200) == [done + 100, done + 200, done + 300]
    run_past(unbroken.parent, done + 200, rng=state["seed"])
    assert stopped.read_bytes() == unbroken.read_bytes()
