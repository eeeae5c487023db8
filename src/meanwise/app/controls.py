"""The page's controls, made from the specs' flags and the table's columns."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass
from functools import cached_property

from meanwise.app.choices import DATA_FLAGS, READING_FLAGS, SPECS, flags_of
from meanwise.app.messages import Message, PageVoice, title_of
from meanwise.app.parts import MOST_LISTED
from meanwise.app.plan import Plan
from meanwise.base.errors import InputError
from meanwise.base.flag_groups import GROUP_OF
from meanwise.base.spec import Flag
from meanwise.base.voice import COMMAND
from meanwise.prepare.spec import DataSpec
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import column_names


@dataclass(frozen=True)
class Tick:
    """A column's box. Its `label` tells namesakes apart. If it is in a merge, it is fixed."""

    column: int
    name: str
    label: str
    on: bool
    merged_into: str


@dataclass(frozen=True)
class Control:
    """An option's `words`, which are typed unless it has a `menu` or is a switch."""

    name: str
    flag: Flag
    help: Message
    words: Sequence[str]
    default: str = ""
    menu: Sequence[str] = ()
    hints: Sequence[str] = ()  # Offered while one types.
    file: str = ""

    @property
    def title(self) -> str:
        return title_of(self.name, self.flag)

    @property
    def is_set(self) -> bool:
        return bool(self.words or self.file)

    @property
    def slots(self) -> list[str]:
        """A field for each word, and an empty one while another word can be added."""
        if not self.flag.takes_words:
            return []
        return [*self.words, ""] if self.flag.repeatable or not self.words else [self.words[0]]


class Controls:
    """Those of one plan. The page places some by name, and folds the rest away."""

    def __init__(self, plan: Plan, search: str) -> None:
        self._plan, self._search, self._choices = plan, search, plan.choices
        self._voice = PageVoice(plan.choices)
        spec = SPECS[plan.choices.command]
        self._flags = flags_of(DataSpec, spec, ReadSpec)
        self._defaults = {name: default for name, default, _ in spec.flags()}

    def of(self, name: str) -> Control:
        """The control of this option."""
        flag, default = self._flags[name], self._defaults.get(name)
        words, file = self._choices.words.get(name, ()), self._choices.files.get(name)
        menu, hints = list(flag.choices or flag.menu), []
        if name == "sheet" and len(sheets := self._plan.reading.sheets) > 1:
            menu = [*sheets, "all"]
        elif flag.metavar == "GROUP":
            menu = self._plan.groups[:MOST_LISTED]
        elif flag.metavar == "COLUMN" and name in READING_FLAGS:
            hints = self._columns_as_read
        elif flag.metavar == "COLUMN":
            menu, words = self._columns_for_roles, self._each_column(words)
        shown = "" if default in (None, (), MISSING) else str(default)
        explained = self._voice.message(flag.help)
        return Control(name, flag, explained, words, shown, menu, hints, file.name if file else "")

    def folded(self, step: int, placed: Collection[str]) -> dict[str, list[Control]]:
        """The other options of a step, under the headings that --help gives them."""
        of_steps = {1: READING_FLAGS, 2: DATA_FLAGS, 3: self._choices.flags_of_the_test}
        by_flag = {COMMAND.name(name): name for name in of_steps[step] if name not in placed}
        groups: dict[str, list[Control]] = {}
        for flag, heading in GROUP_OF.items():
            if flag in by_flag:
                groups.setdefault(heading, []).append(self.of(by_flag[flag]))
        return groups

    @cached_property
    def listed(self) -> list[int]:
        """All the columns that could be ticked, and that the search finds."""
        return self._plan.columns_found(self._search)

    @cached_property
    def ticks(self) -> list[Tick]:
        """For the first of them."""
        assert self._plan.table is not None
        names, parts = column_names(self._plan.table), self._plan.parts
        ticked = set(parts.columns)
        return [
            Tick(j, names.names[j], names.typed(j), j in ticked, parts.merged.get(j, ""))
            for j in self.listed[:MOST_LISTED]
        ]

    @cached_property
    def _columns_as_read(self) -> list[str]:
        table = self._plan.table
        return list(table._origin.table.columns[:MOST_LISTED]) if table else []

    @cached_property
    def _columns_for_roles(self) -> list[str]:
        """Those of labels first. Of many others, the ones that are found, or are at either end."""
        table, numeric = self._plan.table, self._plan.reading.numeric
        assert table is not None
        labels = sorted(set(range(len(table.columns))) - set(numeric))
        labels.sort(key=lambda j: j == table._id)
        found = []
        if len(table.columns) > MOST_LISTED and (wanted := self._search.strip().casefold()):
            found = [j for j, name in enumerate(table.columns) if wanted in name.casefold()]
        if len(numeric) > MOST_LISTED:
            numeric = [*numeric[:10], *numeric[-10:]]
        columns = dict.fromkeys([*found[:MOST_LISTED], *labels[-MOST_LISTED:], *numeric])
        return list(map(column_names(table).typed, columns))

    def _each_column(self, words: Sequence[str]) -> Sequence[str]:
        """A remedy may have joined several by commas."""
        if self._plan.table is not None and any("," in word for word in words):
            with suppress(InputError):
                names = column_names(self._plan.table)
                return list(map(names.typed, names.find_all(words)))
        return words
