"""A document as plain text."""

import shutil
import textwrap

from rich.cells import cell_len

from meanwise.base.text import encodable, printable, shortened
from meanwise.report.document import BRIEF, VERBOSE, Block, Document


def _table(block: Block, width: int, encoding: str | None) -> list[str]:
    """Aligned columns; those that do not fit go on below, with the labels repeated."""
    columns = [
        [encodable(shortened(cell, 60), encoding) for cell in column]
        for column in zip(*block.rows, strict=True)
    ]
    for j, column in enumerate(columns):
        size = max(map(cell_len, column))
        gaps = (" " * (size - cell_len(cell)) for cell in column)
        columns[j] = [
            cell + gap if j < block.labels else gap + cell
            for cell, gap in zip(column, gaps, strict=True)
        ]
    labels, rest, lines = columns[: block.labels], columns[block.labels :], list[str]()
    while not lines or rest:
        chosen = [*labels, *rest[:1]]
        rest = rest[1:]
        while rest and sum(cell_len(column[0]) + 2 for column in [*chosen, rest[0]]) <= width:
            chosen.append(rest.pop(0))
        lines += [""] * bool(lines) + [
            "  " + "  ".join(row).rstrip() for row in zip(*chosen, strict=True)
        ]
    return lines


def render_text(document: Document, verbose: bool, encoding: str | None = None) -> str:
    """No escape code or markup survives: every character is printable, and in the encoding."""
    width = max(40, min(100, shutil.get_terminal_size((100, 24)).columns))

    def wrap(text: str, first: str = "") -> list[str]:
        # A p-value stays on one line with its name.
        text = encodable(printable(text), encoding).replace("p = ", "p\0=\0")
        lines = textwrap.wrap(
            text,
            width,
            initial_indent=first,
            subsequent_indent="  " * bool(first),
            break_long_words=False,
            break_on_hyphens=False,
        )
        return [line.replace("\0", " ") for line in lines]

    lines: list[str] = []
    before = ""
    for block in document.shown(VERBOSE if verbose else BRIEF):
        apart = (
            {block.kind, before} & {"table", "list"}
            or block.kind == "heading"
            or before == "answer"
        )
        lines += [""] * bool(lines and apart and before != "heading")
        if block.kind == "table":
            lines += wrap(block.text) + _table(block, width, encoding)
        elif block.kind == "list":
            lines += [line for (item,) in block.rows for line in wrap(item, "- ")]
        elif block.kind == "heading":
            lines += [printable(block.text), "─" * cell_len(block.text)]
        elif block.kind == "code":
            lines.append("  " + printable(block.text))
        else:
            lines += wrap(block.text, "Caution: " * (block.kind == "caution"))
        before = block.kind
    return encodable("\n".join(lines), encoding)
