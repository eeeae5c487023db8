"""The package's one exception and one warning, and the checks and wording that raise them."""

import copyreg
import difflib
import numbers
import re
from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any

_IN_A_MESSAGE, _LONGEST_LISTING = 40, 600  # Items, and their characters.
_LINEAGE = re.compile(r"[^;|(,]{1,60}[;|] ?[^;|,]{1,99}[;|]")
_LONGEST_LINEAGE = 44


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the remedy."""

    __module__ = "meanwise"

    def __reduce__(self) -> tuple[Any, ...]:
        # By default the message would be passed to __init__, where a subclass takes other things.
        return copyreg.__newobj__, (type(self), *self.args), vars(self)  # type: ignore[attr-defined]


class MeanwiseWarning(UserWarning):
    """A result that needs care. Its text is also in the result's `warnings`."""

    __module__ = "meanwise"


def without_ancestry(name: str, most: int = _LONGEST_LINEAGE) -> str:
    """A long lineage, such as 'k__Bacteria;p__Firmicutes;...', as its last ranks alone."""
    if len(name) <= most or not _LINEAGE.match(name):
        return name
    quote, starts = "'" if name[0] == "'" else "", [m.end() for m in re.finditer("[;|] *", name)]
    start = next((at for at in starts if len(name) - at <= most), starts[-1])
    return f"{quote}…{name[start:]}"


def listing(items: Iterable[Any], most: int = 8, last: str = "and") -> str:
    """Join items as a sentence would, counting those after the first `most`."""
    words = [without_ancestry(str(item)) for item in items]
    if most <= _IN_A_MESSAGE:  # A message must fit a screen.
        lengths = accumulate(map(len, words[:most]))
        most = max(1, sum(length <= _LONGEST_LISTING for length in lengths))
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def counted(n: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{n:,} {noun}{'' if n == 1 else 's'}"


def suggestion(wrong: str, choices: Sequence[str]) -> str:
    """' Did you mean ...?' if one of the choices is close, and otherwise nothing."""
    folded = {choice.casefold(): choice for choice in choices[:20_000] if len(choice) < 200}
    close = difflib.get_close_matches(wrong.casefold()[:200], folded, n=1)
    return f" Did you mean '{folded[close[0]]}'?" if close else ""


def check_choice(name: str, value: Any, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of the choices."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        options = listing(map(repr, choices), 20, "or")
        raise InputError(
            f"{name} must be {options}, not {value!r}.{suggestion(str(value), choices)}"
        )


def check_count(name: str, value: Any, least: int = 1) -> int:
    """Refuse a value that is not a whole number from `least` up."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def check_fraction(name: str, value: Any) -> float:
    """Refuse a value that is not strictly between 0 and 1."""
    if not isinstance(value, numbers.Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} must lie between 0 and 1, not {value!r}.")
    return float(value)
