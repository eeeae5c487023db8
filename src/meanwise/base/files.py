"""Writing files whole or not at all, and CSV text that no spreadsheet will run."""

import csv
import io
import math
import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from meanwise.base.errors import InputError
from meanwise.base.paths import PathLike, as_path, open_descriptor, would_overwrite
from meanwise.base.text import printable


@contextmanager
def explained(action: str) -> Iterator[None]:
    """Give the system's refusal as our error: 'Cannot write x.csv: No space left on device.'"""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot {action}: {error.strerror or error}.") from None


def check_output(path: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    target = as_path(path)
    with explained(f"write {target}"):
        if target.is_dir():
            raise InputError(f"Cannot write {target}: it is a folder. Name a file.")
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
        for source in inputs:
            if source is not None and would_overwrite(target, source):
                name = "the file on standard input" if source == "-" else source
                raise InputError(f"Writing {target} would overwrite {name}. Choose another name.")
        if open_descriptor(target) is not None or _is_pipe_or_device(target):
            return
        # A rename would replace a protected file: it needs only leave to change the folder.
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {target}: it is read-only. Choose another name.")
        if not os.access(folder := os.path.dirname(os.path.realpath(target)), os.W_OK):
            raise InputError(f"Cannot write {target}: the folder {folder} is read-only.")


def _is_pipe_or_device(path: Path) -> bool:
    try:
        return not stat.S_ISREG(path.stat().st_mode)
    except FileNotFoundError:
        return False


def make_folder(path: PathLike) -> Path:
    """Make a folder for outputs, if it is not there."""
    folder = as_path(path)
    with explained(f"make the folder {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
    return folder


def write_whole(path: PathLike, content: str | bytes) -> None:
    """Replace a file whole, or leave it as it was. A stream is added to instead."""
    check_output(path)
    data = content.encode("utf-8", "replace") if isinstance(content, str) else content
    target = as_path(path)
    with explained(f"write {target}"):
        if (descriptor := open_descriptor(target)) is not None:
            _append(descriptor, data)
        elif _is_pipe_or_device(target):
            target.write_bytes(data)
        else:
            _replace(Path(os.path.realpath(target)), data)


def _append(descriptor: int, data: bytes) -> None:
    for printed in filter(None, (sys.stdout, sys.stderr)):
        printed.flush()
    with open(descriptor, "wb", closefd=False) as stream:
        stream.write(data)


def _replace(target: Path, data: bytes) -> None:
    """Write beside the target, and rename only once the disk holds every byte."""
    draft = target.with_name(f".meanwise-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                draft.chmod(target.stat().st_mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        text = printable(value)
        return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) else text
    return "" if isinstance(value, float) and math.isnan(value) else value


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Write a CSV file, with control characters spelt out and a quote before any formula."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    write_whole(path, text.getvalue())
