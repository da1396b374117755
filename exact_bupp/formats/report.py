"""A result in both of its forms: one JSON object, or a page for a person."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from exact_bupp.formats.layout import printable, table
from exact_bupp.model.numbers import to_text


@dataclass(frozen=True)
class Table:
    """Rows of text, under a header or as label and value."""

    rows: list[list[str]]
    header: list[str] | None = None


@dataclass(frozen=True)
class Lines:
    """Text that is already laid out."""

    lines: list[str]


Block: TypeAlias = str | Table | Lines


@dataclass(frozen=True)
class Report:
    """Each form is built only when it is asked for."""

    data: Callable[[], dict[str, Any]]
    page: Callable[[], Iterable[Block]]

    def as_json(self) -> str:
        """Exact numbers become strings in lowest terms."""
        return json.dumps(self.data(), default=_plain)

    def as_text(self) -> str:
        """Paragraphs and tables with an empty line between them."""
        return "\n\n".join(map(_text, self.page()))


def _plain(thing: Any) -> object:
    if isinstance(thing, Fraction):
        return to_text(thing)
    if hasattr(thing, "_settled"):  # a Real, whose module is too slow to import for nothing
        if isinstance(simpler := thing._settled(), Fraction):
            return simpler
        exact = None if thing.exact is None else str(thing.exact)
        return {
            "exact": exact,
            "lower": thing.lower,
            "upper": thing.upper,
            "estimate": thing.estimate,
        }
    if is_dataclass(thing):
        return {field.name: getattr(thing, field.name) for field in fields(thing)}
    raise TypeError(f"no JSON form for {type(thing).__name__}")


def _text(block: Block) -> str:
    if isinstance(block, str):
        return printable(block)
    if isinstance(block, Lines):
        return "\n".join(map(printable, block.lines))
    return table([block.header, *block.rows] if block.header else block.rows, indent="  ")
