"""Telling one state of the source from another, which a version number alone cannot."""

import hashlib
from pathlib import Path

from meanwise.version import __version__


def source_digest(folder: Path) -> str:
    """A digest of the version and the Python files under a folder, the same on every system."""
    digest = hashlib.sha256(__version__.encode())
    for path in sorted(folder.rglob("[!.]*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
