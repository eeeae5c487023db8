"""One tab's state, and the changes that its controls make.

The browser keeps the state, and sends it with each change. So no two tabs share anything.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from meanwise.app.choices import READING_FLAGS, SPECS, TABLE, Choices, flags_of
from meanwise.app.parts import NOTHING, words_for
from meanwise.app.plan import Plan, plan_of
from meanwise.app.runs import Run, Runs
from meanwise.app.uploads import EXAMPLE, Uploads
from meanwise.base.seeds import as_seed
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare.outline import columns_named
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import column_names

_FLAGS = flags_of(*SPECS.values(), ReadSpec)
_OF_GROUPS = "groups", "reference"
_OF_THE_EXAMPLE = {"group": ["type"], "groups": ["WinF", "WinNF", "Veh"], "parts": ["Na..Ca"]}


@dataclass
class State:
    """It travels as JSON. Files and the run are named by their keys."""

    command: str = ""  # Until one is chosen, the table suggests it.
    words: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    groups_of: str = ""  # The column whose levels the options about groups name.
    search: str = ""
    run: str = ""
    seed: int = field(default_factory=partial(as_seed, None))  # So only a choice changes an answer.


def _are_texts(words: Any) -> bool:
    return isinstance(words, list) and all(isinstance(word, str) for word in words)


class Tab:
    """Its methods that begin with `on_` are all that a request can do."""

    def __init__(self, state: State, uploads: Uploads, runs: Runs) -> None:
        self.state, self._uploads, self._runs = state, uploads, runs
        self._check()

    def _check(self) -> None:
        """Our own page sends nothing else. Above all, no word may stand for a file."""
        state = self.state
        if state.command not in ("", *SPECS) or not _are_texts([state.search, state.run]):
            raise ValueError("The state is not one that the page makes.")
        for name, words in state.words.items():
            if not (_FLAGS[name].takes_words and words and _are_texts(words)):
                raise ValueError(f"The option {name} cannot take these words.")
        for word in state.words.get("geometry", ()):
            GEOMETRIES.find(word)
        for role, key in state.files.items():
            if key not in self._uploads or not (role == TABLE or _FLAGS[role].takes_file):
                raise ValueError(f"There is no such file for {role}.")

    @property
    def choices(self) -> Choices:
        """As they now stand. Groups that were chosen in another column wait for it to return."""
        state = self.state
        files = {role: self._uploads[key] for role, key in state.files.items()}
        choices = Choices(state.command, dict(state.words), files)
        if state.groups_of != choices.word("group"):
            return choices.changed(dict.fromkeys(_OF_GROUPS, ()))
        return choices

    @property
    def plan(self) -> Plan:
        """What the library makes of them."""
        return plan_of(self.choices)

    @property
    def run(self) -> Run | None:
        """The latest."""
        return self._runs.get(self.state.run)

    def change(self, do: str, **details: Any) -> None:
        """Make one change."""
        before = self.choices
        getattr(self, f"on_{do}")(**details)
        self._check()
        after = self.choices
        is_reread = after.only(READING_FLAGS) != before.only(READING_FLAGS)
        parts = before.words.get("parts")
        if is_reread and parts and after.words.get("parts") == parts:
            self._keep_ticks(plan_of(before), self.plan)

    def _keep_ticks(self, old: Plan, new: Plan) -> None:
        """In a table that is arranged otherwise, a range would hold other columns."""
        if old.table is None or new.table is None or not old.parts.columns:
            return
        names = list(map(column_names(old.table).typed, old.parts.columns))
        columns = set(columns_named(new.table, names))
        if len(columns) == len(names) and columns != set(new.parts.columns):
            self.on_set(words_for(new.table, sorted(columns), self.state.words.get("exclude", [])))

    def on_file(self, role: str, key: str | None) -> None:
        """A table with another name begins afresh, though its metadata may still serve."""
        state, earlier = self.state, self.state.files.get(role)
        if key is None:
            state.files.pop(role, None)
            return
        if key == EXAMPLE:
            self.on_cancel()
            self.state = State(words=dict(_OF_THE_EXAMPLE), groups_of="type")
        elif role == TABLE and earlier and self._uploads[earlier].name != self._uploads[key].name:
            self.on_cancel()
            self.state = State(files={k: own for k, own in state.files.items() if k == "metadata"})
        self.state.words.pop(role, None)
        self.state.files[role] = key

    def on_set(self, words: dict[str, list[str]]) -> None:
        """Give options these words."""
        group = self.choices.changed(words).word("group")
        if words.keys() & set(_OF_GROUPS) and self.state.groups_of != group:
            self.state.groups_of, words = group, {name: [] for name in _OF_GROUPS} | words
        for name, own in words.items():
            if own:
                self.state.words[name] = own
                self.state.files.pop(name, None)
            else:
                self.state.words.pop(name, None)

    def on_word(self, on: bool, name: str, word: str) -> None:
        """Add one word to an option's, or take it away."""
        others = [own for own in self.state.words.get(name, []) if own != word]
        self.on_set({name: [*others, word] if on else others})

    def on_command(self, name: str) -> None:
        """Choose the analysis."""
        self.state.command = name

    def on_search(self, text: str) -> None:
        """List only the columns whose names hold this."""
        self.state.search = text

    def on_tick(self, on: bool, column: int, name: str) -> None:
        """Tick or untick one part, unless the table has changed since the click."""
        table = self.plan.table
        if table is not None and table.columns[column : column + 1] == (name,):
            self._tick({column}, on)

    def on_tick_found(self, on: bool) -> None:
        """Tick the columns of numbers that the search finds, or untick all that it does."""
        found = set(self.plan.columns_found(self.state.search))
        self._tick(found & set(self.plan.reading.numeric) if on else found, on)

    def _tick(self, columns: set[int], on: bool) -> None:
        plan = self.plan
        if plan.table is not None:
            ticked = {*plan.parts.columns} | columns if on else {*plan.parts.columns} - columns
            self.on_set(words_for(plan.table, sorted(ticked), self.state.words.get("exclude", [])))

    def on_group(self, on: bool, name: str) -> None:
        """Tick or untick one group."""
        plan = self.plan
        ticked = {*plan.groups, name} if on else {*plan.groups} - {name}
        groups = [own for own in plan.levels if own in ticked]
        self.on_set({"groups": [] if len(groups) == len(plan.levels) else groups or NOTHING})

    def on_run(self) -> None:
        """Begin, unless a question is open or the same analysis is under way."""
        plan, run = self.plan, self.run
        if run and run.running and not run.answer and run.choices == plan.choices:
            return
        if plan.is_ready:
            self.on_cancel()
            self.state.run = self._runs.start(plan.choices, self.state.seed).key

    def on_cancel(self) -> None:
        """Stop the analysis, or the making of a download."""
        if self.run:
            self._runs.cancel(self.run)

    def on_export(self, name: str) -> None:
        """Make a download."""
        if self.run:
            self._runs.export(self.run, name)
