"""A page in LaTeX that needs no package, and fits the text of the class `article`.

TeX is not at hand to measure, so widths are estimated. A table that is too wide wraps its cells,
and then continues its columns in further tables. A long one is a stack of short ones, between which
a page may break.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from exact_bupp.arithmetic.tex import WIDEST, Typeset, piece_widths, rational, scientific
from exact_bupp.reports.formatting import Block, Figure, Formula, Lines, Phrase, Table, decimal
from exact_bupp.reports.latex_text import NON_LATIN, escaped, word_widths

_LINE = 330
"""In points of a 10-point font, the shortest line of `article` at 10, 11 or 12 points."""
_GUTTER = 10
_NARROWEST = 60
"""A cell is not wrapped to less than this."""
_MOST_LINES, _LINES_IN_A_PART = 20, 5


class _SetCell(NamedTuple):
    latex: str
    widths: list[float]
    """Of the pieces between which a line may break."""


class _Footnotes:
    """The exact numbers that are too wide for their places, numbered through the page."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._written = 0

    def mark(self, note: str) -> str:
        return f"~[{self._numbers.setdefault(note, len(self._numbers) + 1)}]"

    def due(self) -> list[str]:
        """Those marked since the last call."""
        new, self._written = list(self._numbers.items())[self._written :], len(self._numbers)
        return [rf"{{\raggedright\footnotesize [{k}] {note}\par}}" for note, k in new]


def latex(blocks: Iterable[Block]) -> str:
    """The page, for the body of a document."""
    notes, after_text = _Footnotes(), False
    parts: list[str] = []
    for block in blocks:
        if isinstance(block, Table):
            if after_text:
                parts[-1] += r"\nopagebreak"
            parts += _tables(block, notes)
        elif isinstance(block, Lines):
            lines = (escaped(line).replace("  ", "~~") + r"\strut\par" for line in block.lines)
            parts.append("\n".join([r"{\raggedright\small\ttfamily", *lines, "}"]))
        else:
            parts.append(rf"{{\raggedright {_set_cell(block, notes).latex}\par}}")
        after_text = isinstance(block, str)
        if due := notes.due():
            parts.append("\n".join(due))
    page = "\n\n\\medskip\n".join(parts)
    return f"{NON_LATIN}\n{page}" if r"\nonlatin{" in page else page


def _set_cell(text: str, notes: _Footnotes, widest: float = WIDEST) -> _SetCell:
    if isinstance(text, Phrase):
        parts = [_set_cell(part, notes, widest) for part in text.parts]
        return _SetCell("".join(p.latex for p in parts), [w for p in parts for w in p.widths])
    if not isinstance(text, Figure | Formula):
        return _SetCell(escaped(text), word_widths(text))
    formula, note = text.typeset() if isinstance(text, Formula) else _set_figure(text, widest)
    widths = piece_widths(formula)
    widths[-1] += 18 * bool(note)
    return _SetCell(f"${formula}$" + (notes.mark(note) if note else ""), widths)


def _set_figure(text: Figure, widest: float) -> Typeset:
    exact = rational(text.number, widest)
    if exact.note or " " not in text:
        return exact
    near = scientific(decimal(text.number)).replace("~", r"\approx")
    return Typeset(f"{exact.formula} {near}")


def _tables(table: Table, notes: _Footnotes) -> Iterator[str]:
    """The table, or several that share its columns out and number its rows."""
    headed = bool(table.header)
    given = [table.header, *table.rows] if table.header else table.rows

    def set_out(notes: _Footnotes, widest: float) -> list[tuple[_SetCell, ...]]:
        cells = ([_set_cell(text, notes, widest) for text in row] for row in given)
        return list(zip(*cells, strict=True))

    # Moving more fractions to the notes is better than splitting the table.
    widest = next(
        (w for w in (WIDEST, _NARROWEST) if _fit_the_line(set_out(_Footnotes(), w))), WIDEST
    )
    columns = set_out(notes, widest)
    if not _fit_the_line(columns):
        labels = ["row"] * headed + [str(k + 1) for k in range(len(table.rows))]
        numbers = tuple(_set_cell(label, notes) for label in labels)
        group, used = [numbers], _least_width(numbers) + _GUTTER
        for column in columns:
            if len(group) > 1 and used + _GUTTER + _least_width(column) > _LINE:
                yield _tabular(group, headed)
                group, used = [numbers], _least_width(numbers) + _GUTTER
            group.append(column)
            used += _GUTTER + _least_width(column)
        columns = group
    if columns:
        yield _tabular(columns, headed)


def _fit_the_line(columns: list[tuple[_SetCell, ...]]) -> bool:
    return len(columns) < 2 or sum(_least_width(column) + _GUTTER for column in columns) <= _LINE


def _natural_width(column: tuple[_SetCell, ...]) -> float:
    return max(5, *(sum(cell.widths) for cell in column))


def _least_width(column: tuple[_SetCell, ...]) -> float:
    widest_piece = max(max(cell.widths, default=0) for cell in column)
    return min(_natural_width(column), max(widest_piece + 3, _NARROWEST))


def _widths(columns: list[tuple[_SetCell, ...]]) -> list[float]:
    """Narrow columns keep their width, and the rest share what is left."""
    ranges = [(_least_width(column), _natural_width(column)) for column in columns]
    room = _LINE - _GUTTER * len(columns)
    for level in range(_LINE, 0, -1):
        widths = [min(most, max(least, level)) for least, most in ranges]
        if sum(widths) <= room:
            break
    return [width * min(1, room / sum(widths)) for width in widths]


def _tabular(columns: list[tuple[_SetCell, ...]], headed: bool) -> str:
    rows = list(zip(*columns, strict=True))
    # A little more room beneath a fraction keeps it clear of the next.
    space = "[2pt]" * any(r"\frac" in cell.latex for row in rows for cell in row)
    if len(rows) <= _MOST_LINES and sum(_natural_width(c) + 12 for c in columns) <= _LINE:
        lines = [" & ".join(cell.latex for cell in row) + rf" \\{space}" for row in rows]
        return "\\noindent\n" + _tabular_environment("l" * len(columns), lines, headed) + r"\par"
    widths = _widths(columns)
    shares = "".join(rf"p{{{int(1000 * w / _LINE) / 1000}\linewidth}}" for w in widths)
    heights = [
        max(1, *(math.ceil(sum(c.widths) / w) for c, w in zip(row, widths, strict=True)))
        for row in rows
    ]
    most = _MOST_LINES if sum(heights) <= _MOST_LINES else _LINES_IN_A_PART
    parts: list[list[str]] = [[]]
    used = 0
    for k, (row, height) in enumerate(zip(rows, heights, strict=True)):
        if k > headed and used + height > most:
            parts, used = [*parts, []], 0
        cells = (rf"\raggedright {cell.latex}" for cell in row)
        parts[-1].append(" &\n  ".join(cells) + rf" \tabularnewline{space}")
        used += height
    stack = "\\par\\nointerlineskip\n\\noindent".join(
        _tabular_environment(shares, lines, headed and not k) for k, lines in enumerate(parts)
    )
    lengths = r"\setlength{\tabcolsep}{0.015\linewidth}\setlength{\parskip}{0pt}"
    return f"{{{lengths}%\n\\noindent{stack}\\par}}"


def _tabular_environment(columns: str, lines: list[str], headed: bool) -> str:
    body = [lines[0], r"\hline\noalign{\vskip2pt}", *lines[1:]] if headed else lines
    return "\n".join([rf"\begin{{tabular}}{{{columns}}}", *body, r"\end{tabular}"])
