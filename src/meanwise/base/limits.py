"""Limits on the size of the input and on waiting, each raised by an environment variable."""

import os

from meanwise.base.errors import InputError

DEFAULTS = {
    "FILE_BYTES": 1_000_000_000,
    "UNPACKED_BYTES": 1_000_000_000,
    "CELLS": 100_000_000,
    "GROUPS": 100,
    "DIMENSIONS": 200,
    "PRODUCTS": 250_000_000,
    "RESAMPLES": 10_000_000,
    "REPLICATES": 10_000_000,
    "GRAM_ROWS": 5_000,
    "EXACT_PAIRS": 100_000,
    "WORKER_SECONDS": 30,
}


def limit(name: str) -> int:
    """The limit in force."""
    text = os.environ.get(f"MEANWISE_MAX_{name}")
    try:
        return DEFAULTS[name] if text is None else int(float(text))
    except (ValueError, OverflowError):
        raise InputError(f"MEANWISE_MAX_{name} must be a number, not {text!r}.") from None


def check_limit(name: str, amount: int, what: str, advice: str = "") -> None:
    """Refuse an amount past its limit. `what` begins the message: 'The number of groups'."""
    if amount > limit(name):
        raise InputError(
            f"{what} ({amount:,}) is past the limit of {limit(name):,}. {advice}{advice and ' '}"
            f"To raise the limit, set the environment variable MEANWISE_MAX_{name}."
        )
