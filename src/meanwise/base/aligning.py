"""Matching the rows or the columns of two labelled inputs."""

from typing import Any

from meanwise.base.arrays import Ints
from meanwise.base.errors import InputError
from meanwise.base.labels import Labels
from meanwise.base.notes import Note
from meanwise.base.notes.data import RowsMatchedInOrder


def is_numbering(index: Any) -> bool:
    """Whether these labels are only the 0, 1, 2, ... that pandas gives unasked."""
    return index.dtype.kind in "iu" and list(index) == list(range(len(index)))


def reordering(ours: Any, theirs: Any) -> Ints | None:
    """Where each of our labels is among theirs, if they are the same ones, each once."""
    if len(ours) != len(theirs) or not (ours.is_unique and theirs.is_unique):
        return None
    places = theirs.get_indexer(ours)
    return places if (places >= 0).all() else None


def column_order(ours: Labels, theirs: Labels) -> Ints | slice | None:
    """What puts their columns in the order of ours; None if the names differ."""
    if ours.names is None or theirs.names is None or ours.names.equals(theirs.names):
        return slice(None)
    from_other_library = ours.headers is not None or theirs.headers is not None
    if from_other_library and (is_numbering(ours.names) or is_numbering(theirs.names)):
        return slice(None)
    return reordering(ours.names, theirs.names)


def row_order(ours: Any, theirs: Any, what: str) -> tuple[Ints | slice, list[Note]]:
    """What puts the rows of `what` in the order of the data's, and a note if that was a guess."""
    if ours is None or theirs is None or ours.equals(theirs):
        return slice(None), []
    if (places := reordering(ours, theirs)) is not None:
        return places, []
    if is_numbering(ours) or is_numbering(theirs):
        return slice(None), [RowsMatchedInOrder(what)]
    raise InputError(
        f"The index of {what} is not the data's, or has repeats in another order. Give both the "
        "same index, or pass .to_numpy() to match the rows in order."
    )
