"""How a file is to be read."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from exact_bupp.errors import InputError, quote

HIDDEN = ("skip", "read")

_LAST_LINE = 5_000_000


@dataclass(frozen=True)
class Reading:
    """Each field is a keyword of `load` and an option of the commands; docs/files.md has them."""

    normalize: bool = False
    item_column: str | None = None
    value_column: str | None = None
    weight_column: str | None = None
    independent: bool = False
    joint: bool = False
    columns: Sequence[str] | None = None
    sheet: str | None = None
    decimal: str | None = None
    dates: str | None = None
    encoding: str | None = None
    skip_lines: Iterable[int] | int | str | None = None
    keep_lines: Iterable[int] | int | str | None = None
    missing: Iterable[str | float] | str | float | None = None
    survival: bool = False
    hidden: str | None = None
    buyer_column: str | None = None
    triples: bool = False
    negative_as_zero: bool = False

    def __post_init__(self) -> None:
        if self.hidden not in (None, *HIDDEN):
            raise InputError(f"hidden is {' or '.join(HIDDEN)}")
        if both := self.skipped & self.kept:
            raise InputError(f"line {min(both)} is in both --skip-lines and --keep-lines")

    @cached_property
    def skipped(self) -> frozenset[int]:
        """The lines to leave out."""
        return _line_numbers(self.skip_lines, "--skip-lines")

    @cached_property
    def kept(self) -> frozenset[int]:
        """The lines that are no summaries, whatever they look like."""
        return _line_numbers(self.keep_lines, "--keep-lines")

    @cached_property
    def missing_codes(self) -> tuple[str, ...]:
        """The cells that mean no answer, beside the usual ones."""
        return _texts(self.missing)

    @property
    def is_wide(self) -> bool:
        """Whether the table may have a column for each item."""
        return self.independent or self.joint

    @property
    def needs_table(self) -> bool:
        """Whether an option was given that means nothing for JSON."""
        named = self.item_column, self.value_column, self.weight_column, self.columns, self.sheet
        rows = self.skipped, self.kept, self.missing_codes, self.survival, self.hidden
        return self.is_wide or any(named) or any(rows) or bool(self.buyer_column)


def _texts(given: object) -> tuple[str, ...]:
    """One thing or several, as text."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return tuple(map(str, given))
    return () if given is None else (str(given),)


def _line_numbers(given: object, option: str) -> frozenset[int]:
    lines: set[int] = set()
    for part in (part for text in _texts(given) for part in text.split(",")):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part.strip())
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= _LAST_LINE:
            raise InputError(f"{option}: expected lines from 1, as in 2,3,7-9, not {quote(part)}")
        lines.update(range(first, last + 1))
    return frozenset(lines)
