"""What the library makes of the choices so far: the table, the parts, the sizes, or a question."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from meanwise.analysis.scan import choice as of_scans
from meanwise.app.choices import SPECS, TABLE, Choices, flags_of, words_of
from meanwise.app.messages import Message, Offer, PageVoice, title_of
from meanwise.app.preview import Preview, preview
from meanwise.app.reading import Reading, reading_of
from meanwise.base.errors import InputError
from meanwise.base.remedies import Question
from meanwise.base.text import sentence
from meanwise.base.voice import speaking
from meanwise.coda.geometries import GEOMETRIES
from meanwise.prepare import outline
from meanwise.prepare.dataset import LeftOut
from meanwise.prepare.long_rows import conditions_on_long_rows, with_long_rows_chosen
from meanwise.prepare.route import select
from meanwise.prepare.spec import DataSpec
from meanwise.tables.asking import as_typed
from meanwise.tables.doubts import Doubt, doubts_in
from meanwise.tables.guessing import numeric_columns
from meanwise.tables.names import UnknownNameError
from meanwise.tables.table import Table, column_names


@dataclass
class Plan:
    """Filled in as far as the choices allow. Its own `choices` have the page's suggestions too."""

    choices: Choices
    table: Table | None = None
    unread: Message | None = None  # Then the table, if any, is the main file alone.
    reading: list[Message] = field(default_factory=list)
    preview: Preview | None = None
    doubts: list[Doubt] = field(default_factory=list)
    numeric: list[int] = field(default_factory=list)
    roles: list[int] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)
    other_parts: list[Offer] = field(default_factory=list)  # Where the guess was between sets.
    levels: dict[str, int] = field(default_factory=dict)
    groups: list[str] = field(default_factory=list)  # The levels that are ticked, in their order.
    problem: Message | None = None
    sizes: outline.Sizes | None = None
    analysed: list[str] = field(default_factory=list)  # The parts, once merged, ranked or thinned.
    left_out: list[LeftOut] = field(default_factory=list)
    account: list[Message] = field(default_factory=list)
    cautions: list[Message] = field(default_factory=list)

    @property
    def is_ready(self) -> bool:
        """Whether it can be run."""
        return self.sizes is not None and self.problem is None


@lru_cache(maxsize=4)
def plan_of(choices: Choices) -> Plan:
    """No fault is raised: each becomes a message."""
    reading = reading_of(choices.of_reading()) if TABLE in choices.files else Reading()
    # The geometry is always named, so that the one that is shown is the one that is run.
    choices = choices.changed({"geometry": [choices.word("geometry") or reading.geometry]})
    choices = replace(choices, command=choices.command or reading.command)
    plan = Plan(choices, reading.table, numeric=reading.numeric)
    with speaking(voice := PageVoice(choices)):
        if reading.fault is not None:
            plan.unread = voice.of_error(reading.fault)
        elif reading.table is not None:
            try:
                _outline(plan, reading.table, voice)
            except Exception as error:
                plan.problem = voice.of_error(error)
        if plan.table is not None:
            _look_at_cells(plan, plan.table, voice)
    return plan


def _look_at_cells(plan: Plan, table: Table, voice: PageVoice) -> None:
    as_labels = outline.columns_named(
        table, (plan.choices.words.get(name) for name in ("group", "by", "subject"))
    )
    numeric = sorted({*plan.numeric} - {*as_labels})
    geometry = plan.choices.word("geometry")
    compositional = geometry in GEOMETRIES and GEOMETRIES.find(geometry).compositional
    plan.preview = preview(table, numeric, plan.parts)
    plan.doubts = list(doubts_in(table, numeric, plan.parts, compositional))
    plan.reading = [*map(voice.message, table.notes), *map(voice.of_note, table._cautions)]


def _outline(plan: Plan, table: Table, voice: PageVoice) -> None:
    spec = plan.choices.data_spec()
    if conditions_on_long_rows(table, spec):
        plan.table = table = with_long_rows_chosen(table, spec)
        plan.numeric = numeric_columns(table, ())[0]
    plan.roles = outline.columns_with_roles(table, spec)
    for column in outline.columns_named(table, [spec.group])[:1]:
        plan.levels = outline.rows_by_level(table, column)
        plan.groups = outline.levels_named(list(plan.levels), spec.groups)
    _find_parts(plan, table, spec)
    if spec.group is None:
        return
    if spec.parts is not None and not any(spec.parts):
        plan.problem = Message(("No column is ticked. Tick those to compare.",))
        return
    by_column, spec = plan.choices.command == "scan", plan.choices.spec()
    selected = select(table, spec, by_column, of_scans.least_rows(spec) if by_column else 2)
    data = selected.data
    plan.sizes, plan.analysed, plan.left_out = outline.sizes_of(selected), data.parts, data.left_out
    plan.account = [voice.message(own) for own in data.account if own not in table.notes]
    plan.cautions = [voice.of_note(own) for own in data.notes if own not in table._cautions]
    plan.problem = _options_not_taken(plan.choices)


def _find_parts(plan: Plan, table: Table, spec: DataSpec) -> None:
    """A column that is given a role is no longer a part. In doubt, the likeliest set is ticked."""
    by_column = plan.choices.command == "scan"
    if spec.parts is not None and not spec.merge:
        try:
            named = column_names(table).find_all(spec.parts, ranges=True)
        except InputError:  # The analysis will say which name is at fault.
            named = []
        if set(named) & set(plan.roles):
            others = [j for j in named if j not in plan.roles]
            plan.choices = plan.choices.changed({"parts": [as_typed(table, others)]})
            spec = replace(spec, parts=plan.choices.words["parts"])
    try:
        plan.parts = outline.parts_of(table, spec, by_column)
    except Question as question:
        sets = [own for own in question.remedies if own.options.keys() == {"parts"}]
        if spec.parts is None and sets and sets[0] is question.remedies[0]:
            plan.choices = plan.choices.changed(words_of(sets[0].options))
            plan.other_parts = [
                Offer(sentence(own.action), words_of(own.options)) for own in sets[1:]
            ]
            _find_parts(plan, table, replace(spec, **sets[0].options))
    except UnknownNameError:  # It may be a merge's new name.
        words = (word for own in spec.parts or () for word in own.split(","))
        plan.parts = outline.columns_named(table, words)
    except InputError:
        return


def _options_not_taken(choices: Choices) -> Message | None:
    """Sampling weights, say, must not be passed over in silence by a scan."""
    taken = flags_of(SPECS[choices.command])
    for name, flag in flags_of(DataSpec).items():
        if name in choices.words and name not in taken:
            title = title_of(name, flag)
            remedy = Offer(f"Do without '{title}'", {name: []})
            return Message((f"A {choices.command} cannot take the option '{title}'.",), (remedy,))
    return None
