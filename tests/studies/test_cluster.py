"""Real processes: a Dask cluster on loopback, and what can go wrong with it."""

import json
import multiprocessing
import os
import signal
import socket
import subprocess
from concurrent.futures import ProcessPoolExecutor

import distributed
import pytest
from support import ENDLESS, copy_of_meanwise, skewed, wait_for

import meanwise as mw

pytestmark = pytest.mark.long

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
# A survivor that is fetching from a dead worker would otherwise stall for 30 s.
IMPATIENT = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "2s"}
# A scheduler that fails on a client's first question, as a real old one does.
OLD_DASK = """
import distributed
begin = distributed.Scheduler.__init__
def begin_old(self, *arguments, **options):
    begin(self, *arguments, **options)
    self.handlers["identity"] = lambda unknown_argument: None
    self.handlers["versions"] = lambda: {"packages": {"distributed": "2020.1"}}
distributed.Scheduler.__init__ = begin_old
"""


class Cluster:
    def __init__(self, start, folder, **environment):
        self.start, file = start, folder / "scheduler.json"
        words = "scheduler", "--port", 0, "--scheduler-file", file
        self.scheduler = self.dask(*words, **environment)
        wait_for(file)
        self.address = json.loads(file.read_text())["address"]

    def dask(self, *words, **environment):
        return self.start("dask", *words, *LOOPBACK, env=os.environ | IMPATIENT | environment)

    def add_worker(self, **environment):
        return self.dask("worker", self.address, "--nthreads", 1, "--no-nanny", **environment)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)


@pytest.fixture
def cluster(start, tmp_path):
    return Cluster(start, tmp_path)


def test_a_cluster_that_loses_a_worker_gives_the_local_results(cluster, run):
    options = {"replicates": 800, "rng": 1}
    local = mw.simulate("univariate-tiny", **options)
    workers = [cluster.add_worker() for _ in range(2)]

    def kill_one(done, total):
        if done > total / 4:
            workers[0].kill()

    with cluster.client() as client:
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
    assert run(power, "--scheduler", cluster.address) == run(power)


def test_an_unreachable_scheduler_is_a_clear_error(run, monkeypatch):
    monkeypatch.setattr("meanwise.cli.cluster._CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert "Cannot reach a Dask scheduler" in run(
            "scan glass.csv --group type --scheduler", address, status=2
        )


@pytest.mark.parametrize(
    ("lost", "message"),
    [("worker", "lost its last worker"), ("scheduler", "scheduler has stopped")],
)
def test_the_command_ends_and_keeps_its_checkpoint(cluster, start, tmp_path, lost, message):
    processes = {"worker": cluster.add_worker(), "scheduler": cluster.scheduler}
    with cluster.client() as client:
        client.wait_for_workers(1, timeout=90)
    out = tmp_path / "study"
    words = "--replicates", ENDLESS, "--out", out, "--scheduler", cluster.address
    patience = os.environ | {"MEANWISE_MAX_WORKER_SECONDS": "3"}
    command = start(
        "meanwise", "simulate", "univariate-tiny", *words, stderr=subprocess.PIPE, env=patience
    )
    wait_for(out / "checkpoint.json")
    processes[lost].kill()
    said = command.communicate(timeout=60)[1].decode()
    assert said.count("\n") == 1, said
    done = json.loads((out / "checkpoint.json").read_text())["state"]["done"]
    assert (command.returncode, message in said, f"keeps {done:,} " in said) == (2, True, True)

    def stop(now, _):
        assert now == done + 100
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mw.simulate("univariate-tiny", replicates=ENDLESS, out=out, progress=stop)


def test_a_late_worker_of_another_version_is_named(cluster, tmp_path):
    (copy_of_meanwise(tmp_path / "site") / "version.py").write_text('__version__ = "9.9"')
    late = []

    def add_late_worker(*_):
        if not late:
            late.append(cluster.add_worker(PYTHONPATH=str(tmp_path / "site")))

    cluster.add_worker()
    named = rf"A worker has meanwise 9\.9 .* this is meanwise {mw.__version__}"
    with cluster.client() as client, pytest.raises(mw.InputError, match=named):
        mw.simulate("univariate-tiny", replicates=50_000, executor=client, progress=add_late_worker)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda copy: (copy / "base/remote.py").unlink(), "the first release of meanwise, 0.1.0"),
        (lambda copy: (copy / "new.py").write_text("# An edit."), r"has meanwise .* \(source "),
    ],
)
def test_any_executor_is_checked(tmp_path, monkeypatch, change, message):
    change(copy_of_meanwise(tmp_path))
    x, y = skewed(0, (10, 12), 3)
    mw.scan(x, y)  # Loads our own modules, before the path changes for the workers.
    monkeypatch.syspath_prepend(tmp_path)
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(mw.InputError, match=message):
        mw.scan(x, y, executor=pool)


def test_a_scheduler_of_another_dask_is_named(start, tmp_path, run):
    (tmp_path / "sitecustomize.py").write_text(OLD_DASK)
    address = Cluster(start, tmp_path, PYTHONPATH=str(tmp_path)).address
    said = run("scan glass.csv --group type --scheduler", address, status=2)
    assert f"has Dask 2020.1, and this is {distributed.__version__}" in said
