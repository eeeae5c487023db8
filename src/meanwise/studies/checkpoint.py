"""A study's folder: one run at a time, and a checkpoint that is never trusted blindly."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError
from meanwise.base.files import write_whole

VERSION = 1
_FILE = "checkpoint.json"
_ELSEWHERE = "Nothing was changed. Choose another folder, or move this one away to start afresh."


def _checksummed(body: Any) -> tuple[str, str]:
    """One spelling of the JSON, and its checksum."""
    text = json.dumps(body, separators=(",", ":"), sort_keys=True)
    return text, hashlib.sha256(text.encode()).hexdigest()


@dataclass
class State:
    """The study's fingerprint and seed, the replicates done, and their tallies."""

    study: str
    seed: int
    done: int
    tallies: Ints

    def save(self, folder: Path) -> None:
        """Replace the checkpoint, whole."""
        text, checksum = _checksummed(vars(self) | {"tallies": self.tallies.tolist()})
        write_whole(
            folder / _FILE, f'{{"version":{VERSION},"checksum":"{checksum}","state":{text}}}'
        )


def _state_of(document: Any) -> State | None:
    """The state that a checkpoint holds, or None if it is of a later version."""
    if document["version"] > VERSION:
        return None
    if _checksummed(document["state"])[1] != document["checksum"]:
        raise ValueError("The checksum does not match.")
    return State(**document["state"])


def load(folder: Path, study: str, seed: int | None) -> State | None:
    """The state that this study reached in this folder, if it has run there."""
    path = folder / _FILE
    if not path.exists():
        if others := [name for name in ("results.csv", "report.html") if (folder / name).exists()]:
            raise InputError(f"{folder} holds a {others[0]} but no checkpoint. {_ELSEWHERE}")
        return None
    try:
        state = _state_of(json.loads(path.read_bytes()))
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"The checkpoint {path} is damaged. {_ELSEWHERE}") from None
    if state is None:
        raise InputError(
            f"The checkpoint {path} is from a later meanwise. Upgrade to go on with it."
        )
    if state.study != study:
        raise InputError(
            f"{folder} holds another study, or this one before it was changed. {_ELSEWHERE}"
        )
    if seed not in (None, state.seed):
        raise InputError(
            f"{folder} holds this study with the seed {state.seed}, not {seed}. {_ELSEWHERE}"
        )
    state.tallies = np.array(state.tallies)
    return state


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold the folder. The system lets go of the lock if the process is killed."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"Another run is using {folder}. Wait for it, or choose another folder."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()
