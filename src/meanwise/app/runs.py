"""The analyses that have been started. Each has a random key, which only its own tab knows."""

import secrets
from dataclasses import dataclass, field
from pathlib import Path

from meanwise.app.choices import Choices
from meanwise.app.downloads import DOWNLOADS, REPORT, Answer
from meanwise.app.messages import Message
from meanwise.app.workers import Task, Workers

_LOST = Message(
    ("The work stopped midway, most likely for want of memory. Choose fewer rows or parts.",)
)


@dataclass
class Run:
    """Its `tasks` are by the file that each makes, with the latest last."""

    key: str
    choices: Choices
    folder: Path
    tasks: dict[str, Task] = field(default_factory=dict)

    @property
    def running(self) -> Task | None:
        """The task that is under way, if any."""
        return next((own for own in list(self.tasks.values()) if own.state == "running"), None)

    @property
    def answer(self) -> Answer | None:
        """Once the report is there."""
        return self.tasks[REPORT].outcome if self.has(REPORT) else None

    @property
    def latest(self) -> Task:
        """The task that was started last."""
        return list(self.tasks.values())[-1]

    @property
    def fault(self) -> Message | None:
        """Why the latest task failed, if it did."""
        task = self.latest
        if task.state == "done" and isinstance(task.outcome, Message):
            return task.outcome
        return _LOST if task.state == "lost" else None

    def has(self, name: str) -> bool:
        """Whether this file is whole."""
        task = self.tasks.get(name)
        return task is not None and task.state == "done" and not isinstance(task.outcome, Message)


class Runs:
    """Each is kept until the server stops."""

    def __init__(self, folder: Path, workers: Workers) -> None:
        self._folder, self._workers = folder, workers
        self._runs: dict[str, Run] = {}

    def get(self, key: str) -> Run | None:
        """None for a key that was never given out."""
        return self._runs.get(key)

    def start(self, choices: Choices, seed: int) -> Run:
        """Begin the analysis, with this seed unless the choices name one."""
        key = secrets.token_hex(16)
        run = Run(key, choices, self._folder / key)
        run.folder.mkdir()
        seeded = choices.changed({"rng": [choices.word("rng") or str(seed)]})
        run.tasks[REPORT] = self._workers.start("analyse", seeded, run.folder)
        self._runs[key] = run
        return run

    def export(self, run: Run, name: str) -> None:
        """Begin to make a download, unless it is there or something else is being made."""
        if name in DOWNLOADS and run.answer and not (run.has(name) or run.running):
            run.tasks.pop(name, None)
            run.tasks[name] = self._workers.start("export", run.choices, run.folder, name)

    def cancel(self, run: Run) -> None:
        """Stop whatever it is doing."""
        if task := run.running:
            self._workers.cancel(task)
