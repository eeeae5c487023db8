"""What a note is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, dataclass_transform


@dataclass_transform(frozen_default=True)
class Note(ABC):
    """Something that needs care. Its fields are the facts, and `str` words them.

    The `code` is published in the JSON, and never changes. The words may.
    """

    code: ClassVar[str]

    def __init_subclass__(cls, code: str | None = None) -> None:
        dataclass(frozen=True)(cls)
        if code is not None:
            cls.code = code

    @abstractmethod
    def __str__(self) -> str: ...
