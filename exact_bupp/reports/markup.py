"""A page's blocks in each form. Whatever a user named stays text, and long numbers go in notes."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.model.display import printable
from exact_bupp.reports.formatting import Block, Figure, Lines, Table
from exact_bupp.reports.latex import latex

_LONGEST_IN_A_CELL = 60


def _cells(table: Table, show: Callable[[str], str]) -> tuple[list[list[str]], list[Fraction]]:
    """The header and rows, and the numbers that were too long to stand in them."""
    notes: dict[Fraction, int] = {}

    def cell(text: str) -> str:
        if isinstance(text, Figure) and len(text) > _LONGEST_IN_A_CELL:
            text = f"~ {rounded(text.number):g} [{notes.setdefault(text.number, len(notes) + 1)}]"
        return show(text)

    rows = [table.header, *table.rows] if table.header else table.rows
    return [list(map(cell, row)) for row in rows], list(notes)


def _footnotes(numbers: Iterable[Fraction]) -> list[str]:
    return [f"[{k}] {to_text(number)}" for k, number in enumerate(numbers, 1)]


def _block_as_text(block: Block) -> str:
    if not isinstance(block, Table):
        return "\n".join(map(printable, block.lines if isinstance(block, Lines) else [block]))
    rows, notes = _cells(block, printable)
    widths = [
        max((len(cell) for cell in column if len(cell) <= _LONGEST_IN_A_CELL), default=0)
        for column in zip(*rows, strict=True)
    ]
    lines = ["  ".join(map(str.ljust, row, widths)) for row in rows]
    return "\n".join(f"  {line}".rstrip() for line in [*lines, *_footnotes(notes)])


def _markdown_text(text: str) -> str:
    escaped = re.sub(
        r"[\\`*_\[\]#|~$!@:]|^[-+=]|(?<=www)\.|(?<=^\d)[.)](?= )",
        r"\\\g<0>",
        printable(text).strip(),
    )
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _block_as_markdown(block: Block) -> str:
    if isinstance(block, Lines):
        return "\n".join(f"    {printable(line)}".rstrip() for line in block.lines)
    if isinstance(block, str):
        return _markdown_text(block)
    rows, notes = _cells(
        block, lambda text: text if isinstance(text, Figure) else _markdown_text(text)
    )
    width = len(rows[0]) if rows else 1
    head = rows.pop(0) if block.header else [""] * width
    table = "\n".join(f"| {' | '.join(row)} |" for row in (head, ["---"] * width, *rows))
    return "\n\n".join([table, *_footnotes(notes)])


def _csv_cell(text: str) -> str:
    if isinstance(text, Figure):
        return to_text(text.number)
    safe = printable(text).strip()
    return f"'{safe}" if safe.startswith(("=", "+", "-", "@")) else safe  # never a formula


def _block_as_csv(block: Block) -> str:
    if isinstance(block, Table):
        rows = [block.header, *block.rows] if block.header else block.rows
    else:
        rows = [[line] for line in (block.lines if isinstance(block, Lines) else [block])]
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return stream.getvalue().rstrip("\n")


def _page_writer(write: Callable[[Block], str]) -> Callable[[Iterable[Block]], str]:
    return lambda blocks: "\n\n".join(map(write, blocks))


WRITERS: dict[str, Callable[[Iterable[Block]], str]] = {
    "text": _page_writer(_block_as_text),
    "markdown": _page_writer(_block_as_markdown),
    "latex": latex,
    "csv": _page_writer(_block_as_csv),
}
