"""The page's controls, made from the specs' flags and the table's columns."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass
from functools import cached_property

from meanwise.app.choices import SPECS, flags_of, takes_file, takes_words
from meanwise.app.messages import title_of
from meanwise.app.plan import Plan
from meanwise.app.tab import could_be_parts
from meanwise.base.errors import InputError
from meanwise.base.flag_groups import GROUP_OF
from meanwise.base.spec import Flag
from meanwise.base.voice import COMMAND
from meanwise.prepare.spec import DataSpec
from meanwise.tables.spec import ReadSpec
from meanwise.tables.table import column_names

MOST_LISTED = 120
"""Columns, in one list. A search finds the others."""


@dataclass(frozen=True)
class Control:
    """An option's `words`, which are typed unless it has a `menu` or is a switch."""

    name: str
    flag: Flag
    words: Sequence[str]
    default: str = ""
    menu: Sequence[str] = ()
    hints: Sequence[str] = ()  # Offered while one types.
    file: str = ""

    @property
    def title(self) -> str:
        return title_of(self.name, self.flag)

    @property
    def is_switch(self) -> bool:
        return self.flag.parse is bool

    @property
    def is_set(self) -> bool:
        return bool(self.words or self.file)

    @property
    def takes_file(self) -> bool:
        return takes_file(self.flag)

    @property
    def slots(self) -> list[str]:
        """A field for each word, and an empty one while another word can be added."""
        if not takes_words(self.flag):
            return []
        return [*self.words, ""] if self.flag.repeatable or not self.words else [self.words[0]]


class Controls:
    """Those of one plan. The page places some by name, and folds the rest away."""

    def __init__(self, plan: Plan, search: str) -> None:
        self._plan, self._search, self._choices = plan, search.strip().casefold(), plan.choices
        own = SPECS[plan.choices.command]
        self._flags = flags_of(DataSpec, own, ReadSpec)
        self._defaults = {name: own for name, own, _ in (*DataSpec.flags(), *own.flags())}

    def of(self, name: str) -> Control:
        """The control of this option."""
        flag, default = self._flags[name], self._defaults.get(name)
        words, file = self._choices.words.get(name, ()), self._choices.files.get(name)
        menu, hints = list(flag.choices or flag.menu), []
        if name == "sheet" and len(self.sheets) > 1:
            menu = [*self.sheets, "all"]
        elif flag.metavar == "GROUP":
            menu = self._plan.groups[:MOST_LISTED]
        elif flag.metavar == "COLUMN" and name in flags_of(ReadSpec):
            hints = self._columns_as_read
        elif flag.metavar == "COLUMN":
            menu, words = self._columns_for_roles, self._each_column(words)
        shown = "" if default in (None, (), MISSING) else str(default)
        return Control(name, flag, words, shown, menu, hints, file.name if file else "")

    def folded(self, step: int, placed: Collection[str]) -> dict[str, list[Control]]:
        """The other options of a step, under the headings that --help gives them."""
        reading, data = flags_of(ReadSpec).keys(), flags_of(DataSpec).keys()
        names = (reading, data, self._flags.keys() - reading - data)[step - 1] - set(placed)
        by_flag = {COMMAND.name(name): name for name in names}
        groups: dict[str, list[Control]] = {}
        for flag, heading in GROUP_OF.items():
            if flag in by_flag:
                groups.setdefault(heading, []).append(self.of(by_flag[flag]))
        return groups

    @property
    def sheets(self) -> Sequence[str]:
        """Of the workbook, if it is one."""
        return self._plan.table._origin.table._sheets if self._plan.table else ()

    @cached_property
    def parts(self) -> list[int]:
        """All the columns that could be ticked, and that the search finds."""
        return could_be_parts(self._plan, self._search)

    @cached_property
    def ticked(self) -> set[int]:
        """Those that are."""
        return set(self._plan.parts)

    @cached_property
    def _columns_as_read(self) -> list[str]:
        table = self._plan.table
        return list(table._origin.table.columns[:MOST_LISTED]) if table else []

    @cached_property
    def _columns_for_roles(self) -> list[str]:
        """Those of labels first. Of many others, the ones that are found, or are at either end."""
        table, numeric = self._plan.table, self._plan.numeric
        assert table is not None
        labels = sorted(set(range(len(table.columns))) - set(numeric))
        labels.sort(key=lambda j: j == table._id)
        found: Iterable[int] = [*labels[-MOST_LISTED:], *numeric]
        if len(numeric) > MOST_LISTED:
            found = [*labels[-MOST_LISTED:], *numeric[:10], *numeric[-10:]]
        if self._search and len(table.columns) > MOST_LISTED:
            wanted = (j for j, own in enumerate(table.columns) if self._search in own.casefold())
            found = [*list(wanted)[:MOST_LISTED], *found]
        return list(map(column_names(table).typed, dict.fromkeys(found)))

    def _each_column(self, words: Sequence[str]) -> Sequence[str]:
        """A remedy may have joined several by commas."""
        if self._plan.table is not None and any("," in word for word in words):
            with suppress(InputError):
                names = column_names(self._plan.table)
                return list(map(names.typed, names.find_all(words)))
        return words
