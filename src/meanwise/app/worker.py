"""A worker's process. It reads pickled jobs, and writes each one's stages and then its outcome."""

import gc
import os
import pickle
import shutil
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from meanwise import kernels


def _receive(jobs: SimpleQueue[Any], folder: str) -> None:
    """The pipe closes if the server is killed outright, which leaves its folder to us."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


def main(folder: str) -> None:
    """The library is loaded at once, while the user is still choosing."""
    to_server, sending = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)  # Whatever a library prints must stay out of the pipe.
    gc.set_threshold(200_000, 20, 20)
    from meanwise.app.jobs import JOBS

    def send(kind: str, content: Any) -> None:
        with sending, suppress(OSError):
            to_server.write(pickle.dumps((kind, content)))
            to_server.flush()

    stage = ""

    def tell(name: str, *count: int) -> None:
        nonlocal stage
        stage = name
        send("stage", (name, *count))

    def compiling() -> None:
        send("stage", (f"{stage}, after compiling for this computer, which is done only once",))

    kernels.on_compile.append(compiling)
    jobs: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_receive, args=(jobs, folder), daemon=True).start()
    while True:
        name, arguments = jobs.get()
        send("outcome", JOBS[name](*arguments, tell))


if __name__ == "__main__":
    main(sys.argv[1])
