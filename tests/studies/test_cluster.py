"""Real processes: a Dask cluster on loopback, and what can go wrong with it."""

import json
import signal
import socket

import distributed
from support import skewed, wait_for

import meanwise as mw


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
