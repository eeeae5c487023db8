"""The error of a design that the rows do not make, and changes of options that might mend it."""

from collections.abc import Sequence
from typing import Any

from meanwise.base.remedies import RemediableError
from meanwise.prepare.spec import DataSpec


class DesignError(RemediableError):
    """The rows do not make the design asked for. `prepare` keeps only the remedies that work."""


def leaving_out(spec: DataSpec, column: str, values: Sequence[str]) -> dict[str, Any]:
    """The options that also leave out the rows with these values."""
    where, key = dict(spec.where or {}), f"{column}!"
    earlier = where.get(key, [])
    where[key] = [*([earlier] if isinstance(earlier, str) else earlier), *values]
    return {"where": where}
