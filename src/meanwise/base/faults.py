"""Any exception, as one message that names its cause."""

import os
import traceback

from meanwise.base.errors import InputError


def describe_fault(error: Exception) -> str:
    """The message for any exception. With MEANWISE_TRACEBACK set, its traceback is shown too."""
    if os.environ.get("MEANWISE_TRACEBACK"):
        traceback.print_exception(error)
    return " ".join([_cause(error), *getattr(error, "__notes__", ())])


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Choose fewer rows, parts or resamples."
    if path := _damaged_bytecode(error):
        return f"Python's compiled file {path} is damaged. Delete it, and it will be made again."
    if isinstance(error, ImportError):
        kind = "A library cannot be loaded, for want of memory or because it is badly installed"
    elif isinstance(error, OSError):
        kind = "The system refused"
    else:
        kind = f"An unexpected {type(error).__name__}"
    cause = " ".join(str(error).split()).rstrip(".")
    return f"{kind}: {cause}. To see where, run again with MEANWISE_TRACEBACK=1."


def _damaged_bytecode(error: Exception) -> str | None:
    """The compiled file that Python was loading, if that is what raised this error."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        if frame.f_code.co_name == "_compile_bytecode":
            return frame.f_locals.get("bytecode_path")
    return None
