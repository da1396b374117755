"""Users' text made safe to show, and tables for notebooks."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from html import escape
from itertools import islice
from typing import Any, TypeVar

from exact_bupp.arithmetic import tex as formulas
from exact_bupp.arithmetic.numbers import rounded, to_text

T = TypeVar("T", bound="Shown")

_MOST_ROWS, _MOST_ENTRIES, _LONGEST = 60, 20, 40


def printable(text: str) -> str:
    """Users' text with whatever could steer a terminal spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


class Math(str):
    """A formula in TeX, made by this package, for a cell of a table."""


class Shown:
    """Something that a notebook shows as a table of labelled facts."""

    def _facts(self) -> Mapping[str, object]:
        """By default its public attributes."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def _repr_html_(self) -> str:
        return html_facts(self._facts())


class Listing(tuple[T, ...]):
    """A tuple of results, which a notebook shows as one table."""

    def _repr_html_(self) -> str:
        return _table_of_results(self) if self else html_table([["none"]])


class Rows(list[Sequence[object]]):
    """A table within a table."""

    def _repr_html_(self) -> str:
        return html_table(self)


def html_facts(facts: Mapping[str, object]) -> str:
    """A row for each fact that has something to say."""
    return html_table(
        (label.replace("_", " "), fact)
        for label, fact in facts.items()
        if fact is not None and not (isinstance(fact, tuple | list | dict | str) and not fact)
    )


def html_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """The first rows. A long fraction shows as a decimal that unfolds to its digits."""
    shown = list(islice(rows, _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["..."]
    left = 'style="text-align:left"'
    lines = ["".join(f"<th {left}>{_cell_html(cell)}</th>" for cell in header)] * bool(header)
    lines += ["".join(f"<td {left}>{_cell_html(cell)}</td>" for cell in row) for row in shown]
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><tr>{"</tr><tr>".join(lines)}</tr></table>'
    )


def _table_of_results(results: Sequence[Shown]) -> str:
    header = [label.replace("_", " ") for label in results[0]._facts()]
    return html_table((list(result._facts().values()) for result in results), header)


def _cell_html(thing: Any) -> str:
    if isinstance(thing, Fraction):
        if len(text := to_text(thing)) <= _LONGEST:
            return text
        digits = f'<span style="word-break:break-all">{text}</span>'
        return f"<details><summary>&#8776; {rounded(thing):g}</summary>{digits}</details>"
    if thing is None or isinstance(thing, bool):
        return {None: "none", True: "yes", False: "no"}[thing]
    if isinstance(thing, int):
        return _cell_html(Fraction(thing))
    if isinstance(thing, Math):
        tex = escape(formulas.Typeset(thing).inline())
        return f'<span class="tex2jax_process mathjax_process">\\({tex}\\)</span>'
    if hasattr(thing, "free_symbols"):  # an expression of sympy
        return _cell_html(Math(formulas.symbolic(thing)))
    if hasattr(thing, "_repr_latex_"):
        return _cell_html(Math(thing._repr_latex_().strip("$")))
    if hasattr(thing, "_repr_html_"):
        return str(thing._repr_html_())
    if isinstance(thing, Mapping):
        return html_table(thing.items())
    if isinstance(thing, tuple | list):
        if thing and all(isinstance(entry, Shown) for entry in thing):
            return _table_of_results(thing)
        more = ", ..." * (len(thing) > _MOST_ENTRIES)
        return f"({', '.join(map(_cell_html, thing[:_MOST_ENTRIES]))}{more})"
    return escape(printable(str(thing))).replace("$", "&#36;")
