"""Compiled kernels on disk, kept so that the cache can change the speed and nothing else.

Numba's own cache numbers its files and finds them through an index, so a failed or concurrent write
can leave one code in another's place. Here a file is named by a digest of all that decides its
code, and begins with a checksum of that name and its content. Any other file is passed over.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import config, serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.misc.appdirs import AppDirs

from meanwise.base.errors import InputError
from meanwise.base.files import make_folder, write_whole
from meanwise.base.sources import source_digest
from meanwise.kernels import on_unsaved
from meanwise.kernels.lanes import WIDTH

_KERNELS = Path(__file__).parent
# Of every kernel file, because a kernel's code holds that of the helpers that it calls.
_SOURCES = source_digest(_KERNELS)
_CHECKSUM_BYTES = hashlib.sha256().digest_size
_COMPILER_SETTINGS = (
    "BOUNDSCHECK",
    "DEBUG_JIT",
    "DEBUGINFO_DEFAULT",
)


def _folders() -> list[Path]:
    """Where files are looked for, and written if they can be, in order."""
    if config.CACHE_DIR:
        return [Path(config.CACHE_DIR, "meanwise")]
    users_own = AppDirs(appname="numba", appauthor=False).user_cache_dir
    return [_KERNELS / "__pycache__", Path(users_own, "meanwise")]


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _read(path: Path) -> bytes | None:
    """The code, if the file is whole and was written under this name."""
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    return code if checksum == _checksum(path.name, code) else None


def _write(name: str, code: bytes) -> None:
    for folder in _folders():
        try:
            write_whole(make_folder(folder) / name, _checksum(name, code) + code)
            return
        except InputError as error:
            reason = str(error)
    for callback in on_unsaved:
        callback(reason)


class KernelCache(NullCache):
    """One kernel's files, behind the two methods that Numba's dispatcher calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._kernel = f"{function.__module__.rpartition('.')[2]}.{function.__qualname__}"

    def _file_name(self, argument_types: Any, codegen: Any) -> str:
        key = (
            _SOURCES,
            WIDTH,
            str(argument_types),
            codegen.magic_tuple(),  # The system, the processor and its features.
            sys.implementation.cache_tag,
            [library.__version__ for library in (numba, llvmlite, np)],
            [getattr(config, setting) for setting in _COMPILER_SETTINGS],
        )
        return f"{self._kernel}-{hashlib.sha256(repr(key).encode()).hexdigest()[:32]}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The kernel compiled for these argument types, or None."""
        name = self._file_name(sig, target_context.codegen())
        for folder in _folders():
            if (code := _read(folder / name)) is not None:
                return CompileResult._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        """Keep what was just compiled, unless it would be wrong in another process."""
        upgraded_meanwhile = source_digest(_KERNELS) != _SOURCES
        if not (upgraded_meanwhile or compiled.library.has_dynamic_globals):
            _write(self._file_name(sig, compiled.codegen), serialize.dumps(compiled._reduce()))
