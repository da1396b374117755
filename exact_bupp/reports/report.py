"""A result as one JSON object, or as a page in text, Markdown, LaTeX or CSV."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.arithmetic.real import Real, settled
from exact_bupp.reports.formatting import Block, Lines, Table
from exact_bupp.reports.markup import WRITERS

__all__ = ["FORMS", "Block", "Lines", "Report", "Table"]

FORMS = (*WRITERS, "json")


@dataclass(frozen=True)
class Report:
    """Each form is built only when it is asked for. `sheet` replaces the page in CSV."""

    data: Callable[[], dict[str, Any]]
    page: Callable[[], Iterable[Block]]
    sheet: Callable[[], Table | Iterable[Block]] | None = None

    def render(self, form: str) -> str:
        """In JSON, exact numbers become strings in lowest terms."""
        if form == "json":
            return json.dumps(self.data(), default=_json_form)
        blocks = self.sheet() if form == "csv" and self.sheet else self.page()
        return WRITERS[form]([blocks] if isinstance(blocks, Table) else blocks)


def _json_form(thing: Any) -> object:
    if isinstance(thing, Fraction):
        return to_text(thing)
    if isinstance(thing, Real):
        if isinstance(simpler := settled(thing), Fraction):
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
