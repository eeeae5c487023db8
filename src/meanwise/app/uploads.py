"""The files that the page can use. A request names one by a random key, and never by a path."""

import io
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import meanwise
from meanwise.base.errors import InputError
from meanwise.base.files import explained
from meanwise.base.limits import check_limit
from meanwise.base.paths import as_path

EXAMPLE, FIRST = "example", "first"
"""The keys of the example, and of the file that was named when the app was started."""

_LONGEST_NAME = 255


@dataclass(frozen=True)
class Upload:
    """A file's `name` is only ever shown. Its content is at `path`."""

    name: str
    path: Path
    is_copy: bool = True
    modified: int = 0  # So that what was read of an earlier version is not used again.

    @property
    def typed(self) -> str:
        """As a command or a call would name it."""
        word = self.name if self.is_copy else str(self.path)
        return f"./{word}" if word.startswith("-") else word

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """What the library's readers take. Their messages then give the user's own name for it."""
        if not self.is_copy:
            yield self.path
            return
        with io.FileIO(self.path) as file:
            file.name = self.name
            yield file


def own_file(typed: str) -> Upload:
    """One that is read where it lies."""
    path = as_path(typed)
    with explained(f"read {path}"):
        if typed == "-" or not path.is_file():
            raise InputError(f"There is no file {path}. Check the path, or choose it on the page.")
    return Upload(path.name, path, is_copy=False)


class Uploads:
    """Each is kept until the server stops."""

    def __init__(self, folder: Path, first: Upload | None) -> None:
        glass = Path(meanwise.__file__).with_name("data") / "glass.csv"
        self._folder, self._files = folder, {EXAMPLE: Upload(glass.name, glass)}
        if first is not None:
            self._files[FIRST] = first

    def __contains__(self, key: str) -> bool:
        return key in self._files

    def __getitem__(self, key: str) -> Upload:
        upload = self._files[key]
        with suppress(OSError):  # Reading it will name the fault.
            upload = replace(upload, modified=upload.path.stat().st_mtime_ns)
        return upload

    def add(self, name: str, size: int, content: IO[bytes]) -> str:
        """Keep a copy, and return its key."""
        name = name.rpartition("/")[2][-_LONGEST_NAME:] or "table"
        check_limit("FILE_BYTES", size, f"The size of {name} in bytes")
        key = secrets.token_hex(16)
        with explained(f"keep a copy of {name}"), (self._folder / key).open("xb") as copy:
            shutil.copyfileobj(content, copy)
        self._files[key] = Upload(name, self._folder / key)
        return key
