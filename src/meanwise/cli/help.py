"""A command's --help, with its options grouped by what they are for."""

import click

from meanwise.base.flag_groups import GROUP_OF

_COLUMN = 24  # The same in every group, so that all the descriptions line up.


class GroupedHelp(click.Command):
    """Every option must have its place in a group."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {}
        for option in self.get_params(ctx):
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                records[min(option.opts, key=len)] = record
        groups: dict[str, list[tuple[str, str]]] = {}
        for flag in sorted(records, key=list(GROUP_OF).index):
            groups.setdefault(GROUP_OF[flag], []).append(records[flag])
        for title, rows in groups.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(_COLUMN), text) for name, text in rows], _COLUMN)
