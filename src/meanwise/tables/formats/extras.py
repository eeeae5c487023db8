"""The libraries that only some formats need."""

from importlib import import_module
from typing import Any

from meanwise.base.errors import InputError


def library(module: str, extra: str, what: str) -> Any:
    """The module; or an error that names the extra that installs it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"Reading {what} needs an extra: pip install 'meanwise[{extra}]'."
        ) from None
