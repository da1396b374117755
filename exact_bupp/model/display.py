"""Users' text made safe to show, and tables for notebooks."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from html import escape
from itertools import islice

from exact_bupp.model.numbers import rounded, to_text

_MOST_ROWS, _MOST_ENTRIES, _LONGEST = 60, 20, 40


def printable(text: str) -> str:
    """Users' text with whatever could steer a terminal spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def html_table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    """The first rows. A long fraction shows as a decimal that unfolds to its digits."""
    shown = list(islice(rows, _MOST_ROWS + 1))
    if len(shown) > _MOST_ROWS:
        shown[-1] = ["..."]
    lines = ["".join(f"<th>{_html(cell)}</th>" for cell in header)] * bool(header)
    lines += [
        "".join(f'<td style="text-align:left">{_html(cell)}</td>' for cell in row) for row in shown
    ]
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><tr>{"</tr><tr>".join(lines)}</tr></table>'
    )


def _html(thing: object) -> str:
    if isinstance(thing, Fraction):
        if len(text := to_text(thing)) <= _LONGEST:
            return text
        digits = f'<span style="word-break:break-all">{text}</span>'
        return f"<details><summary>&#8776; {rounded(thing):g}</summary>{digits}</details>"
    if isinstance(thing, dict):
        return ", ".join(f"{_html(key)}: {_html(value)}" for key, value in thing.items())
    if isinstance(thing, tuple | list):
        more = ", ..." * (len(thing) > _MOST_ENTRIES)
        return f"({', '.join(map(_html, thing[:_MOST_ENTRIES]))}{more})"
    return escape(printable(str(thing))).replace("$", "&#36;")
