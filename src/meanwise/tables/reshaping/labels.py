"""New columns of labels, each from a part of another column's text."""

import re
from collections.abc import Mapping, Sequence

from meanwise.base.errors import InputError, counted, listing
from meanwise.base.typed_words import assignments
from meanwise.base.voice import option
from meanwise.tables.names import fold
from meanwise.tables.rearranging import noted, with_labels
from meanwise.tables.table import Table, column_names

_JOINTS = " _.,;:#-"
_BRACKET = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_REPLICATE = re.compile(
    r"(?<![^\W\d_])(?:(?:biol?(?:ogical)?|tech(?:nical)?)[ _.\-]*)?"
    r"(?:(?:replicate|repeat|rep|sample|no)[ _.#\-]*|[bt]?r)(?:\d+|(?<=[ _.\-])[a-z])$",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"\d+$")
_LETTER = re.compile(r"(?<=[\d _.\-])[A-Za-z]$")
_ENDING = 60  # Characters in which a mark is looked for.


def stem(label: str) -> str:
    """Without its trailing number, replicate mark or bracket.

    >>> [stem(label) for label in ("liver_07", "day 3, rep2", "IL6 (b)", "KO rep1 [RNA]", "T12a")]
    ['liver', 'day 3', 'IL6', 'KO', 'T12']
    """

    def without(mark: re.Pattern[str], text: str) -> str:
        found = mark.search(text, max(0, len(text) - _ENDING))
        return text[: found.start()].rstrip(_JOINTS) or text if found else text

    if (bare := without(_BRACKET, label)) != label:
        return without(_REPLICATE, bare)
    stems = (without(mark, label) for mark in (_REPLICATE, _NUMBER, _LETTER))
    return next((own for own in stems if own != label), label)


def as_rules(labels: Mapping[str, str] | Sequence[str] | str | None) -> dict[str, str]:
    """From a mapping, or from words written NEW=COLUMN[:REGEX]."""
    if isinstance(labels, Mapping):
        return {str(name): str(rule) for name, rule in labels.items()}
    words = [labels] if isinstance(labels, str) else labels or ()
    return assignments(option("labels"), "NEW=COLUMN[:REGEX]", words)


def column_and_pattern(table: Table, rule: str) -> tuple[str, str]:
    """A column's name may itself hold a colon, as C16:0 does."""
    names, words = column_names(table), rule.split(":")
    size = next((n for n in range(len(words), 1, -1) if names.matches(":".join(words[:n]))), 1)
    return ":".join(words[:size]), ":".join(words[size:])


def labels_by(texts: Sequence[str], pattern: str) -> list[str]:
    """The first capture, or the whole match; blank with no match. With no pattern, the `stem`."""
    try:
        regex = re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"'{pattern}' is not a regular expression: {error}.") from None

    def label(text: str) -> str:
        if not pattern:
            return stem(text)
        found = regex.search(text)
        return next(filter(None, found.groups() or [found[0]]), "").strip() if found else ""

    labels = {text: label(text) for text in set(texts)}
    return [labels[text] for text in texts]


def with_label(table: Table, name: str, rule: str) -> Table:
    """With the column `name`, by a rule written COLUMN[:REGEX]."""
    if fold(name) in map(fold, table.columns):
        raise InputError(f"{table.source} has a column '{name}'. Give the new one another name.")
    column, pattern = column_and_pattern(table, rule)
    texts = table.text(column)
    labels = labels_by(texts, pattern)
    unmatched = [text for text, label in zip(texts, labels, strict=True) if text and not label]
    if not any(labels):
        raise InputError(
            f"'{pattern}' finds nothing in '{column}', which holds {listing(map(repr, texts), 3)}."
        )
    levels = listing(map(repr, filter(None, dict.fromkeys(labels))), 6)
    note = f"Made '{name}' from '{column}': {levels}."
    if unmatched:
        note += (
            f" It is blank in {counted(len(unmatched), 'row')} that the pattern does not fit: "
            f"{listing(map(repr, unmatched), 3)}."
        )
    return noted(with_labels(table, name, labels, as_text=False), note)
