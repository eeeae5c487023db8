"""The library's errors and notes for a page, where an option that they name is a button."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from meanwise.app.choices import ON, Choices, words_of
from meanwise.base.faults import describe_fault
from meanwise.base.notes import Advice, Note
from meanwise.base.remedies import RemediableError
from meanwise.base.spec import Flag
from meanwise.base.text import sentence, shortened
from meanwise.base.voice import COMMAND, CommandVoice, Value
from meanwise.coda.geometries import GEOMETRIES


def title_of(name: str, flag: Flag) -> str:
    """What the page calls an option."""
    return flag.title or sentence(COMMAND.name(name).removeprefix("--").replace("-", " "))


@dataclass(frozen=True)
class Offer:
    """A button that gives some options these words."""

    label: str
    words: Mapping[str, list[str]]


@dataclass(frozen=True)
class Pointer:
    """A link to the control that has this ID."""

    label: str
    control: str


@dataclass(frozen=True)
class Message:
    """A sentence in `pieces`, and the remedies that follow it."""

    pieces: tuple[str | Offer | Pointer, ...]
    remedies: tuple[Offer, ...] = ()

    @property
    def names_an_option(self) -> bool:
        """By a button or by a link."""
        return bool(self.remedies) or len(self.pieces) > 1

    @property
    def has_offer(self) -> bool:
        """Whether a press of a button would answer it."""
        return bool(self.remedies) or any(isinstance(own, Offer) for own in self.pieces)


class PageVoice(CommandVoice):
    """It speaks as the command does, so a report is the command's; and recalls what it named."""

    def __init__(self, choices: Choices) -> None:
        self._choices, self._flags = choices, choices.flags
        self._named: dict[str, tuple[str, Value]] = {
            self.name(name): (name, None) for name in self._flags
        }

    def option(self, argument: str, value: Value, quoted: bool) -> str:
        text = super().option(argument, value, quoted)
        if argument in self._flags:
            self._named[text] = argument, value
        return text

    def rerun(self, options: Mapping[str, Any]) -> str:
        return self._choices.command_line(options)

    def message(self, text: str, remedies: tuple[Offer, ...] = ()) -> Message:
        """Of text that was worded in this voice. Beside tried `remedies`, it offers no others."""
        named = "|".join(map(re.escape, sorted(self._named, key=len, reverse=True)))
        pieces: list[Any] = re.split(rf"(?<![^ (])({named})(?![\w-])", text)
        pieces[1::2] = [self._mention(*self._named[own], not remedies) for own in pieces[1::2]]
        return Message(tuple(pieces), remedies)

    def of_error(self, error: Exception, *more: Offer) -> Message:
        """With those of its remedies that this command can take, and any `more`."""
        if not isinstance(error, RemediableError):
            return self.message(describe_fault(error), more)
        offers = (
            Offer(sentence(remedy.action), words_of(remedy.options))
            for remedy in error.remedies
            if remedy.options.keys() <= self._flags.keys()
        )
        return self.message(error.cause, (*offers, *more))

    def of_note(self, note: Note) -> Message:
        """Advice ends with a button, in the place of its command."""
        options = note.options if isinstance(note, Advice) else {}
        if not options or not options.keys() <= self._flags.keys():
            return self.message(str(note))
        words = words_of(options)
        label = "; ".join(self._setting(name, own) for name, own in words.items())
        return self.message(str(note).removesuffix(self.rerun(options)), (Offer(label, words),))

    def _setting(self, name: str, words: list[str]) -> str:
        title = title_of(name, self._flags[name])
        if name == "geometry" and words:
            return GEOMETRIES.find(words[0]).words.suits
        if self._flags[name].is_switch:
            return title if words else f"{title}: off"
        return f"{title}: {shortened(', '.join(words), 60) or 'not set'}"

    def _mention(self, name: str, value: Value, may_offer: bool) -> Offer | Pointer:
        flag, present = self._flags[name], list(self._choices.words.get(name, ()))
        if flag.is_switch:
            value = ON
        if value is None:
            return Pointer(title_of(name, flag), f"option-{name}")
        label = self._setting(name, [str(value)])
        is_placeholder = value in (flag.metavar or "").split(" | ")
        if not may_offer or is_placeholder or str(value) in present or not flag.takes_words:
            return Pointer(label, f"option-{name}")
        return Offer(label, {name: [*present, str(value)] if name == "missing" else [str(value)]})
