"""One tab's state, and the changes that its controls make.

The browser keeps the state, and sends it with each change. So no two tabs share anything.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from meanwise.app.choices import SPECS, TABLE, Choices, flags_of, takes_file, takes_words
from meanwise.app.plan import Plan, plan_of
from meanwise.app.runs import Run, Runs
from meanwise.app.uploads import EXAMPLE, Uploads
from meanwise.base.seeds import as_seed
from meanwise.prepare.outline import columns_named
from meanwise.prepare.spec import DataSpec
from meanwise.tables.asides import range_without_asides
from meanwise.tables.asking import as_typed
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import Table, column_names

_FLAGS = flags_of(*SPECS.values(), ReadSpec)
_OF_THE_EXAMPLE = {"group": ["type"], "groups": ["WinF", "WinNF", "Veh"], "parts": ["Na..Ca"]}


@dataclass
class State:
    """It travels as JSON. Files and the run are named by their keys."""

    command: str = ""  # Until one is chosen, the table suggests it.
    words: dict[str, list[str]] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    search: str = ""
    run: str = ""
    seed: int = field(default_factory=partial(as_seed, None))  # So only a choice changes an answer.


class Tab:
    """Its methods that begin with `on_` are all that a request can do."""

    def __init__(self, state: State, uploads: Uploads, runs: Runs) -> None:
        self.state, self._uploads, self._runs = state, uploads, runs
        self._check()

    def _check(self) -> None:
        """Our own page sends nothing else. Above all, no word may stand for a file."""
        state = self.state
        sound = [state.command in ("", *SPECS), isinstance(state.search, str)]
        sound.append(isinstance(state.run, str))
        for name, words in state.words.items():
            sound += takes_words(_FLAGS[name]), isinstance(words, list), bool(words)
            sound += (isinstance(word, str) for word in words)
        for role, key in state.files.items():
            sound += role == TABLE or takes_file(_FLAGS[role]), key in self._uploads
        if not all(sound):
            raise ValueError("The state is not one that the page makes.")

    @property
    def plan(self) -> Plan:
        """For the choices as they now stand."""
        files = {role: self._uploads[key] for role, key in self.state.files.items()}
        return plan_of(Choices(self.state.command, dict(self.state.words), files))

    @property
    def run(self) -> Run | None:
        """The latest."""
        return self._runs.get(self.state.run)

    def change(self, do: str, **details: Any) -> None:
        """Make one change."""
        getattr(self, f"on_{do}")(**details)
        self._check()

    def on_file(self, role: str, key: str | None) -> None:
        """Another table begins afresh, unless it is a corrected copy or metadata came first."""
        state, earlier = self.state, self.state.files.get(role)
        if key is None:
            state.files.pop(role, None)
            return
        is_another = earlier and self._uploads[earlier].name != self._uploads[key].name
        if role == TABLE and (is_another or key == EXAMPLE):
            self.on_cancel()
            self.state = state = State(words=dict(_OF_THE_EXAMPLE) if key == EXAMPLE else {})
        state.words.pop(role, None)
        state.files[role] = key

    def on_set(self, words: dict[str, list[str]]) -> None:
        """Give options these words. What names a group goes, when the column of groups does."""
        if "group" in words:
            words = {"groups": [], "reference": []} | words
        for name, own in words.items():
            if own:
                self.state.words[name] = own
                self.state.files.pop(name, None)
            else:
                self.state.words.pop(name, None)

    def on_command(self, name: str) -> None:
        """Options of the third step that the new command does not have go, with their controls."""
        kept = flags_of(SPECS[name], DataSpec, ReadSpec).keys() | {TABLE}
        self.state.command = name
        self.state.words = {k: own for k, own in self.state.words.items() if k in kept}
        self.state.files = {k: own for k, own in self.state.files.items() if k in kept}

    def on_search(self, text: str) -> None:
        """List only the columns whose names hold this."""
        self.state.search = text

    def on_tick(self, on: bool, column: int | None = None) -> None:
        """Tick or untick one part; or with none named, all that the search finds."""
        plan = self.plan
        if (table := plan.table) is None:
            return
        columns = set(could_be_parts(plan, self.state.search) if column is None else [column])
        parts = sorted({*plan.parts} | columns if on else {*plan.parts} - columns)
        self.on_set({"parts": [_as_typed_exactly(table, parts)]})
        if on and (excluded := self.state.words.get("exclude")):
            self.on_set({"exclude": _without(table, excluded, columns)})

    def on_group(self, on: bool, name: str) -> None:
        """Tick or untick one group."""
        plan = self.plan
        ticked = {*plan.groups, name} if on else {*plan.groups} - {name}
        groups = [own for own in plan.levels if own in ticked]
        self.on_set({"groups": [] if len(groups) == len(plan.levels) else groups or [""]})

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


def could_be_parts(plan: Plan, search: str) -> list[int]:
    """The columns of numbers that have no other role, and whose names hold the search."""
    assert plan.table is not None
    columns, wanted = (
        sorted({*plan.numeric, *plan.parts} - {*plan.roles}),
        search.strip().casefold(),
    )
    return [j for j in columns if wanted in plan.table.columns[j].casefold()]


def _as_typed_exactly(table: Table, parts: list[int]) -> str:
    """A range would skip a column of errors, so one that is ticked is named apart."""
    plain = range_without_asides(table, parts)[0] if parts else []
    apart = map(column_names(table).typed, sorted({*parts} - {*plain}))
    return ",".join(filter(None, [as_typed(table, plain), *apart]))


def _without(table: Table, excluded: list[str], columns: set[int]) -> list[str]:
    named = columns_named(table, excluded)
    if not columns & set(named):
        return excluded
    return list(filter(None, [as_typed(table, [j for j in named if j not in columns])]))
