"""From the words typed after a flag to the value that the library takes."""

from collections.abc import Iterable, Sequence

from meanwise.base.errors import InputError


def assignments(flag: str, form: str, words: Iterable[str]) -> dict[str, str]:
    """Words written NAME=VALUE. After NAME!= the value may be blank, and several add up."""
    values: dict[str, str] = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not (equals and name.strip() and (value.strip() or name.endswith("!"))):
            raise InputError(f"{flag} takes the form {form}, not '{word}'.")
        if name.endswith("!") and name.strip() in values:
            value = f"{values[name.strip()]},{value}"
        elif name.strip() in values:
            raise InputError(f"{flag} names '{name}' twice.")
        values[name.strip()] = value
    return values


def numbers_by_part(flag: str, words: Sequence[str]) -> float | dict[str, float]:
    """One number, or PART=NUMBER any number of times, singly or joined by commas."""
    items = [
        item for word in words for item in (word.split(",") if word.count("=") > 1 else [word])
    ]
    try:
        if len(items) == 1 and "=" not in items[0]:
            return float(items[0])
        return {part: float(x) for part, x in assignments(flag, "PART=NUMBER", items).items()}
    except ValueError:
        raise InputError(
            f"{flag} takes a number or PART=NUMBER, not '{' '.join(words)}'."
        ) from None


def whole_numbers(flag: str, word: str) -> list[int]:
    """Joined by commas."""
    try:
        return [int(n) for n in word.split(",")]
    except ValueError:
        raise InputError(f"{flag} takes whole numbers, as in 20,40,80, not '{word}'.") from None
