"""Work in a process of its own, so that it can be cancelled at any point and spoil nothing."""

import gc
import multiprocessing
import os
import shutil
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from meanwise import kernels

Tell = Callable[..., None]
"""Takes the fields of a `Stage`."""


class Stage(NamedTuple):
    """What is being done; and how much of it is done, if it can be counted."""

    name: str
    done: int = 0
    total: int | None = None


def _end_with_server(folder: Path) -> None:
    """A server that is killed outright can neither stop us nor remove its folder."""
    server = multiprocessing.parent_process()
    assert server is not None
    server.join()
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def _work(connection: Any, folder: Path) -> None:
    for name in "SIGINT", "SIGHUP":  # They reach every process of a terminal. The server acts.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    threading.Thread(target=_end_with_server, args=[folder], daemon=True).start()
    gc.set_threshold(200_000, 20, 20)
    import_module("meanwise.app.jobs")  # While the user is still choosing.
    sending = threading.Lock()

    def tell(*stage: Any) -> None:
        with sending:
            connection.send(Stage(*stage))

    kernels.on_compile.append(lambda: tell("Compiling for this computer, which is done only once"))
    try:
        while True:
            job = connection.recv()
            connection.send(job(tell))
    except (EOFError, ConnectionError):
        _end_with_server(folder)


class _Worker:
    def __init__(self, folder: Path) -> None:
        context = multiprocessing.get_context("spawn")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_work, args=(theirs, folder), daemon=True)
        self.process.start()
        theirs.close()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()


@dataclass(eq=False)
class Task:
    """Its `state` is "running", "done", "cancelled", or "lost" if its process died."""

    state: str = "running"
    stage: Stage = field(default=Stage("Starting"))
    outcome: Any = None
    began: float = field(default_factory=time.monotonic)


class Workers:
    """One for each task that is running, and one that waits with the library loaded."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._busy: dict[Task, _Worker] = {}
        self._spare: _Worker | None = _Worker(folder)

    def start(self, job: Callable[[Tell], Any]) -> Task:
        """The job must pickle, and raise nothing."""
        task = Task()
        with self._lock:
            worker, self._spare = self._spare, None
            if worker is None or not worker.process.is_alive():
                worker = _Worker(self._folder)
            self._busy[task] = worker
        threading.Thread(target=self._attend, args=(task, worker, job), daemon=True).start()
        return task

    def _attend(self, task: Task, worker: _Worker, job: Callable[[Tell], Any]) -> None:
        try:
            worker.connection.send(job)
            while isinstance(message := worker.connection.recv(), Stage):
                task.stage = message
            state, task.outcome = "done", message
        except (EOFError, OSError):
            state = "lost"
        with self._lock:
            if self._busy.pop(task, None) is None:  # It was cancelled.
                return
            task.state = state
            if self._spare is None and state == "done":
                self._spare = worker
            else:
                worker.stop()

    def cancel(self, task: Task) -> None:
        """At once. It is no fault if it has just finished."""
        with self._lock:
            if (worker := self._busy.pop(task, None)) is not None:
                worker.stop()
                task.state = "cancelled"
                self._spare = self._spare or _Worker(self._folder)

    def close(self) -> None:
        """Stop them all."""
        with self._lock:
            for worker in filter(None, [self._spare, *self._busy.values()]):
                worker.stop()
            self._busy.clear()
