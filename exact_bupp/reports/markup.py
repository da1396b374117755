"""A page's blocks in each form. Whatever a user named stays text, and long numbers go in notes."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from fractions import Fraction

from exact_bupp.model.display import printable
from exact_bupp.model.numbers import rounded, to_text
from exact_bupp.reports.layout import Block, Figure, Lines, Table, decimal

_LONGEST_IN_A_CELL = 60
_LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "`": r"\textasciigrave{}",
}


def _cells(table: Table, show: Callable[[str], str]) -> tuple[list[list[str]], list[Fraction]]:
    """The header and rows, and the numbers that were too long to stand in them."""
    notes: dict[Fraction, int] = {}

    def cell(text: str) -> str:
        if isinstance(text, Figure) and len(text) > _LONGEST_IN_A_CELL:
            text = f"~ {rounded(text.number):g} [{notes.setdefault(text.number, len(notes) + 1)}]"
        return show(text)

    rows = [table.header, *table.rows] if table.header else table.rows
    return [list(map(cell, row)) for row in rows], list(notes)


def _notes(numbers: Iterable[Fraction]) -> list[str]:
    return [f"[{k}] {to_text(number)}" for k, number in enumerate(numbers, 1)]


def _text(block: Block) -> str:
    if not isinstance(block, Table):
        return "\n".join(map(printable, block.lines if isinstance(block, Lines) else [block]))
    rows, notes = _cells(block, printable)
    widths = [
        max((len(cell) for cell in column if len(cell) <= _LONGEST_IN_A_CELL), default=0)
        for column in zip(*rows, strict=True)
    ]
    lines = ["  ".join(map(str.ljust, row, widths)) for row in rows]
    return "\n".join(f"  {line}".rstrip() for line in [*lines, *_notes(notes)])


def _markdown_text(text: str) -> str:
    escaped = re.sub(
        r"[\\`*_\[\]#|~$!@:]|^[-+=]|(?<=www)\.|(?<=^\d)[.)](?= )",
        r"\\\g<0>",
        printable(text).strip(),
    )
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def _markdown(block: Block) -> str:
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
    return "\n\n".join([table, *_notes(notes)])


def _latex_text(text: str) -> str:
    if not isinstance(text, Figure):
        return "".join(_LATEX.get(c, c) for c in printable(text))
    top, _, bottom = to_text(abs(text.number)).partition("/")
    formula = "-" * (text.number < 0) + (rf"\frac{{{top}}}{{{bottom}}}" if bottom else top)
    if " " in text:
        near = re.sub(r"e\+?(-?\d+)", r" \\times 10^{\1}", decimal(text.number))
        formula += " " + near.replace("~", r"\approx")
    return f"${formula}$"


def _latex(block: Block) -> str:
    if not isinstance(block, Table):
        return "\n\n".join(map(_latex_text, block.lines if isinstance(block, Lines) else [block]))
    rows, notes = _cells(block, _latex_text)
    lines = [" & ".join(row) + r" \\" for row in rows]
    if block.header:
        lines.insert(1, r"\hline")
    table = [
        rf"\begin{{tabular}}{{{'l' * (len(rows[0]) if rows else 1)}}}",
        *lines,
        r"\end{tabular}",
    ]
    breakable = (re.sub(r"\d{10}", r"\g<0>\\allowbreak{}", note) for note in _notes(notes))
    return "\n\n".join(["\n".join(table), *(rf"{{\raggedright {note}\par}}" for note in breakable)])


def _csv_cell(text: str) -> str:
    if isinstance(text, Figure):
        return to_text(text.number)
    safe = printable(text).strip()
    return f"'{safe}" if safe.startswith(("=", "+", "-", "@")) else safe  # never a formula


def _csv(block: Block) -> str:
    if isinstance(block, Table):
        rows = [block.header, *block.rows] if block.header else block.rows
    else:
        rows = [[line] for line in (block.lines if isinstance(block, Lines) else [block])]
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(map(_csv_cell, row) for row in rows)
    return stream.getvalue().rstrip("\n")


WRITERS: dict[str, Callable[[Block], str]] = {
    "text": _text,
    "markdown": _markdown,
    "latex": _latex,
    "csv": _csv,
}
