"""Python's own compiled files, which it keeps even if the disk took only their beginning.

Every later import of such a module fails, until the file is deleted.
"""

import sys

_AMPLE_BYTES = 2**22


def write_none_if_files_are_limited() -> None:
    """Under a small `ulimit -f`, keep Python from leaving files that are cut short."""
    if sys.platform != "win32":
        import resource

        limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
        if limit != resource.RLIM_INFINITY and limit < _AMPLE_BYTES:
            sys.dont_write_bytecode = True
