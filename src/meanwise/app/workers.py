"""Work in a process of its own, so that it can be cancelled at any point and spoil nothing."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple


class Stage(NamedTuple):
    """What is being done; and how much of it is done, if it can be counted."""

    name: str
    done: int = 0
    total: int | None = None


class _Worker:
    """It is in a group of its own, so that the terminal's Ctrl-C reaches only the server."""

    def __init__(self, folder: Path) -> None:
        self.process: Any = subprocess.Popen(
            [sys.executable, "-P", "-m", "meanwise.app.worker", str(folder)],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def messages(self, job: tuple[str, Any]) -> Iterator[tuple[str, Any]]:
        """They stop if the process does."""
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            self.process.stdin.write(pickle.dumps(job))
            self.process.stdin.flush()
            while True:
                yield pickle.load(self.process.stdout)

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()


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

    def start(self, job: str, *arguments: Any) -> Task:
        """Begin one of the `JOBS`, which the server itself need never load."""
        task = Task()
        with self._lock:
            worker, self._spare = self._spare, None
            if worker is None or worker.process.poll() is not None:
                worker = _Worker(self._folder)
            self._busy[task] = worker
        messages = worker.messages((job, arguments))
        threading.Thread(target=self._attend, args=(task, worker, messages), daemon=True).start()
        return task

    def _attend(self, task: Task, worker: _Worker, messages: Iterator[tuple[str, Any]]) -> None:
        state = "lost"
        for kind, content in messages:
            if kind == "outcome":
                state, task.outcome = "done", content
                break
            task.stage = Stage(*content)
        with self._lock:
            if self._busy.pop(task, None) is None:  # It was cancelled.
                return
            task.state = state
            if self._spare is None and state == "done":
                self._spare = worker
            else:
                self._retire(worker)

    def _retire(self, worker: _Worker) -> None:
        worker.stop()
        self._spare = self._spare or _Worker(self._folder)

    def cancel(self, task: Task) -> None:
        """At once. It is no fault if it has just finished."""
        with self._lock:
            if (worker := self._busy.pop(task, None)) is not None:
                task.state = "cancelled"
                self._retire(worker)

    def close(self) -> None:
        """Stop them all."""
        with self._lock:
            for worker in filter(None, [self._spare, *self._busy.values()]):
                worker.stop()
            self._busy.clear()
