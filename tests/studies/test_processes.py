"""Real processes: a Dask cluster on loopback, a kill, and Ctrl-C."""

import json
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import distributed
import pytest
from support import skewed

import meanwise as mw
from meanwise.studies import simulate as running

# Far too many to finish, so that a signal finds the study under way however fast the machine is.
ENDLESS = 10_000_000


@pytest.fixture
def start():
    with ExitStack() as stack:

        def module(*words, **options):
            process = stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-m", *map(str, words)],
                    **{"stderr": subprocess.DEVNULL} | options,
                )
            )
            stack.callback(process.kill)
            return process

        yield module


def wait_for(path):
    deadline = time.monotonic() + 120
    while not (path.exists() and path.stat().st_size):
        assert time.monotonic() < deadline, f"{path} never appeared"
        time.sleep(0.05)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(start, tmp_path, run, glass):
    options = {"replicates": 800, "rng": 1}
    local, file = mw.simulate("univariate-tiny", **options), tmp_path / "scheduler.json"
    quiet = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    start("dask", "scheduler", "--port", 0, "--scheduler-file", file, *quiet)
    wait_for(file)
    address = json.loads(file.read_text())["address"]
    workers = [
        start("dask", "worker", address, "--nthreads", 1, "--no-nanny", *quiet) for _ in range(2)
    ]

    def kill_one(done, total):
        if done > total / 4:
            workers[0].kill()

    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=90)
        remote = mw.simulate("univariate-tiny", executor=client, progress=kill_one, **options)
        assert (remote.to_dict(), workers[0].wait(5)) == (local.to_dict(), -signal.SIGKILL)
        x, y = skewed(0, (10, 12), 1500)
        scan = {
            "calibration": "bootstrap",
            "correction": "westfall-young",
            "n_resamples": 99,
            "rng": 1,
        }
        assert mw.scan(x, y, executor=client, **scan).to_dict() == mw.scan(x, y, **scan).to_dict()
    power = (
        "power glass.csv --group type --groups WinF,Veh --parts Na,Si,Ca --sizes 20 "
        "--replicates 200 --seed 1 --json"
    )
    assert run(power, "--scheduler", address) == run(power)


def test_an_unreachable_scheduler_is_a_clear_error(run, monkeypatch):
    monkeypatch.setattr("meanwise.cli.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in run(
            "scan glass.csv --group type --scheduler", address, status=2
        )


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
