"""What the library makes of the choices so far: the table, the parts, the sizes, or a question."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from meanwise.analysis.scan.choice import least_rows
from meanwise.app.choices import DATA_FLAGS, READING_FLAGS, TABLE, Choices
from meanwise.app.messages import Message, Offer, PageVoice, Pointer, title_of
from meanwise.app.parts import NOTHING, Parts, parts_ticked
from meanwise.app.preview import Preview, preview
from meanwise.app.reading import Reading, reading_of
from meanwise.base.arrays import Flags
from meanwise.base.errors import InputError
from meanwise.base.remedies import Question
from meanwise.base.voice import speaking
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare import outline
from meanwise.prepare.dataset import LeftOut
from meanwise.prepare.long_rows import with_long_rows_chosen
from meanwise.prepare.route import select
from meanwise.tables.doubts import Doubt, doubts_in
from meanwise.tables.names import UnknownNameError
from meanwise.tables.table import Table

_OF_ROLES = [name for name, flag in DATA_FLAGS.items() if flag.metavar == "COLUMN"]
# Typed options that may hold a slip: none at first, then each likely one, and at last all.
_SLIPS: list[Collection[str]] = [
    (),
    ["where"],
    ["merge"],
    ["exclude"],
    DATA_FLAGS.keys() - {"parts", "geometry", *_OF_ROLES},
]


@dataclass
class Plan:
    """Filled in as far as the choices allow. Its own `choices` are those that would be run.

    They have what the page suggests, and lack the options of the other commands.
    """

    choices: Choices
    reading: Reading
    unread: Message | None = None
    notes: list[Message] = field(default_factory=list)  # On the reading.
    preview: Preview | None = None
    doubts: list[Doubt] = field(default_factory=list)
    roles: list[int] = field(default_factory=list)
    parts: Parts = field(default_factory=Parts)
    levels: dict[str, int] = field(default_factory=dict)  # Of the group, with their rows.
    groups: list[str] = field(default_factory=list)  # The levels that are ticked.
    problem: Message | None = None
    sizes: outline.Sizes | None = None
    analysed: list[str] = field(default_factory=list)  # The parts, once merged, ranked or thinned.
    in_use: Flags | None = None  # For each row.
    left_out: list[LeftOut] = field(default_factory=list)
    account: list[Message] = field(default_factory=list)
    cautions: list[Message] = field(default_factory=list)

    @property
    def table(self) -> Table | None:
        return self.reading.table

    @property
    def is_ready(self) -> bool:
        """Whether it can be run."""
        return self.sizes is not None and self.problem is None

    def columns_found(self, search: str) -> list[int]:
        """Those that could be parts, and whose names hold the search."""
        names, wanted = self.table.columns if self.table else (), search.strip().casefold()
        columns = {*self.reading.with_numbers, *self.parts.columns} - {*self.roles}
        return [j for j in sorted(columns) if wanted in names[j].casefold()]


def plan_of(chosen: Choices) -> Plan:
    """A fault in the choices is not raised: it becomes a message."""
    # The slow part is kept, and of the test's options only its name bears on that.
    plan = _plan_of_data(chosen.only([*READING_FLAGS, *DATA_FLAGS, "test"]))
    of_the_test = chosen.only(plan.choices.flags_of_the_test)
    words = {**plan.choices.words, **of_the_test.words}
    files = {**plan.choices.files, **of_the_test.files}
    choices = Choices(plan.choices.command, words, files)
    plan = replace(plan, choices=choices)
    if plan.is_ready:
        plan.problem = _fault_of_options(choices, plan.groups)
    return plan


def _fault_of_options(choices: Choices, groups: list[str]) -> Message | None:
    """Sampling weights, say, must not be passed over in silence by a scan."""
    if not_taken := choices.words.keys() - choices.flags.keys():
        name = min(not_taken)
        title = title_of(name, DATA_FLAGS[name])
        remedy = Offer(f"Do without '{title}'", {name: []})
        return Message((f"A {choices.command} cannot take the option '{title}'.",), (remedy,))
    if (reference := choices.word("reference")) and not outline.levels_named(groups, [reference]):
        remedy = Offer("Clear 'Reference'", {"reference": []})
        return Message((f"The reference, '{reference}', is not among the groups.",), (remedy,))
    with speaking(voice := PageVoice(choices)):
        try:
            choices.spec()
        except InputError as error:
            return voice.of_error(error)
    return None


@lru_cache(maxsize=4)
def _plan_of_data(choices: Choices) -> Plan:
    reading = Reading()
    if TABLE in choices.files:
        reading = reading_of(replace(choices.only(READING_FLAGS), command="compare"))
    # The geometry is always named, so that the one that is shown is the one that is run.
    choices = choices.changed({"geometry": [choices.word("geometry") or reading.geometry]})
    plan = Plan(replace(choices, command=choices.command or reading.command), reading)
    with speaking(voice := PageVoice(plan.choices)):
        if reading.fault is not None:
            plan.unread = voice.of_error(reading.fault)
        elif reading.table is not None:
            try:
                _outline(plan, reading.table, voice)
            except Exception as error:
                plan.problem = voice.of_error(error, *_ways_to_forget(error, plan, reading.table))
        if plan.table is not None:
            _look_at_cells(plan, plan.table, voice)
    if not plan.unread and "parts" not in choices.words and "group" in choices.words:
        _ask_before_guessing(plan)
    return plan


def _outline(plan: Plan, table: Table, voice: PageVoice) -> None:
    by_column = plan.choices.command == "scan"
    _find_groups(plan, table)
    _find_parts(plan, table)
    if "group" not in plan.choices.words:
        plan.choices.data_spec()  # A slip in typing is told at once.
        return
    if plan.choices.words.get("parts") == NOTHING and not plan.parts.columns:
        plan.problem = Message(("No column is ticked. Tick those to compare.",))
        return
    least = least_rows(plan.choices.spec()) if by_column else 2
    selected = select(table, plan.choices.data_spec(), by_column, least)
    data = selected.data
    plan.sizes, plan.analysed, plan.left_out = outline.sizes_of(selected), data.parts, data.left_out
    plan.in_use = np.bincount(data.rows, minlength=len(data.table)) > 0
    said = data.table.notes
    plan.account = [voice.message(line) for line in data.account if line not in said]
    plan.cautions = [voice.of_note(note) for note in data.notes if note not in table._cautions]


def _find_groups(plan: Plan, table: Table) -> None:
    for column in outline.columns_named(table, [plan.choices.word("group")])[:1]:
        plan.levels = outline.rows_by_level(table, column)
    plan.groups = list(plan.levels)
    if words := plan.choices.words.get("groups"):
        plan.groups = outline.levels_named(plan.groups, words)


def _find_parts(plan: Plan, table: Table) -> None:
    """A slip in one of the typed options must not take the ticks away. It is told afterwards."""
    for slip in _SLIPS:
        try:
            spec = plan.choices.only(DATA_FLAGS.keys() - set(slip)).data_spec()
            chosen = with_long_rows_chosen(table, spec)
            plan.roles = outline.columns_with_roles(chosen, spec)
            by_column, geometry = plan.choices.command == "scan", plan.reading.geometry
            plan.parts = parts_ticked(chosen, spec, plan.roles, by_column, geometry)
        except Question:
            return
        except InputError:
            continue
        if chosen is not table:
            plan.reading = plan.reading.of(chosen)
        words = {name: own for name, own in plan.parts.words.items() if name not in slip}
        plan.choices = plan.choices.changed(words)
        return


def _ways_to_forget(error: Exception, plan: Plan, table: Table) -> Iterator[Offer]:
    """For each option that names what is not there, as when another sheet is read."""
    if isinstance(error, UnknownNameError) and error.noun == "group":
        yield Offer("Tick every group", {"groups": []})
    for name, words in plan.choices.words.items():
        if name in ("parts", "exclude", *_OF_ROLES) and not outline.are_columns(table, words):
            label = f"Clear '{title_of(name, DATA_FLAGS[name])}'"
            yield Offer("Guess the parts again" if name == "parts" else label, {name: []})


def _look_at_cells(plan: Plan, table: Table, voice: PageVoice) -> None:
    words, parts = plan.choices.words, plan.parts.columns
    as_labels = outline.columns_named(table, map(words.get, ("group", "by", "subject")))
    numeric = sorted({*plan.reading.numeric} - {*as_labels})
    compositional = GEOMETRIES.find(plan.choices.word("geometry")).compositional
    plan.preview = preview(table, numeric, parts, compositional)
    plan.doubts = list(doubts_in(table, numeric, parts, compositional))
    plan.notes = [*map(voice.message, table.notes), *map(voice.of_note, table._cautions)]


def _ask_before_guessing(plan: Plan) -> None:
    """The guess passes over a column whose decimal mark is unclear, and any doubt may foil it."""
    for doubt in plan.doubts:
        is_open = not (doubt.default or doubt.option in plan.choices.words)
        if is_open and (doubt.option == "decimal" or not plan.parts.columns):
            link = Pointer("the question in step 1", f"doubt-{doubt.option}-1")
            plan.problem = Message(("The parts cannot be guessed until you answer ", link, "."))
            plan.sizes = None
            return
