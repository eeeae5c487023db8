"""Every note can be worded, in both voices, and keeps what a user wrote."""

import pickle
from dataclasses import replace

import pytest
from support import all_notes

import meanwise as mw
from meanwise.base.notes import Advice
from meanwise.base.notes.data import LabelsMerged
from meanwise.base.voice import COMMAND, speaking

FACTS = {
    str: "a",
    int: 2,
    float: 0.5,
    bool: False,
    dict[str, object]: {"a": "b"},
    dict[str, str]: {"a": "b"},
    int | None: None,
    str | None: "f",
    tuple[str, ...]: ("a", "b"),
    tuple[tuple[str, int], ...]: (("empty", 2),),
    tuple[tuple[str, str, float], ...]: (("differ", "EM", 0.01),),
    tuple[tuple[str, str, str], ...]: (("Cu", "a", "b"),),
}


@pytest.mark.parametrize("kind", all_notes(), ids=lambda kind: kind.code)
def test_a_note_is_worded_for_either_reader(kind):
    note = kind(*(FACTS[own] for own in kind.facts.values()))
    assert {pickle.loads(pickle.dumps(note)), note} == {note}
    with speaking(COMMAND):
        for_the_command = str(note)
    assert not {"{", "}", "\n"} & set(for_the_command)
    assert "--" not in str(note)
    names_an_option = "{option:" in kind.words or issubclass(kind, Advice)
    assert ("--" in for_the_command) == names_an_option == (str(note) != for_the_command)


def test_codes_are_distinct():
    assert len({kind.code for kind in all_notes()}) == len(all_notes())


def test_a_users_text_is_never_a_template():
    label = "{option:test}  {0}"
    assert str(LabelsMerged(("a", "A"), label)).endswith(f"'{label}'.")


def test_warnings_are_still_a_field_of_plain_strings():
    with pytest.warns(mw.MeanwiseWarning, match="Groups 1 and 2: Every value is the same"):
        result = mw.pairwise_test([1, 1, 1], [1, 1, 1], test="welch")
    assert [note.code for note in result.notes] == ["constant"]
    assert [type(text) for text in result.warnings] == [str]
    for own in ("mine",), ():
        assert replace(result, warnings=own).warnings == own
