"""What a user's path stands for: a home folder, an open stream, or another path's file."""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

from meanwise.base.errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]

_MOST_LINKS = 40  # Linux follows no more.


def as_path(path: PathLike) -> Path:
    """With a leading ~ expanded, as no shell does in quotes, in Python or on Windows."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} cannot be the name of a file.")
    return Path(path if os.path.lexists(path) else os.path.expanduser(path))


def would_overwrite(target: Path, source: PathLike) -> bool:
    """Whether these are, or would be, one file. A source of "-" is standard input."""
    try:
        written = target.stat()
    except FileNotFoundError:
        return os.path.realpath(target) == os.path.realpath(as_path(source))
    try:
        read = os.fstat(sys.stdin.fileno()) if source == "-" else as_path(source).stat()
    except (OSError, AttributeError):  # No such file, or no standard input.
        return False
    return stat.S_ISREG(written.st_mode) and os.path.samestat(written, read)


def open_descriptor(path: Path) -> int | None:
    """The descriptor, if the path names one (/dev/stdout) or is the file that output goes to."""
    descriptors = os.path.realpath("/dev/fd")
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == descriptors:
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    for descriptor in 1, 2:
        with suppress(OSError):
            if path.is_file() and os.path.samestat(path.stat(), os.fstat(descriptor)):
                return descriptor
    return None
