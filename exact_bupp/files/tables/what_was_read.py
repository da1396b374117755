"""What a load says about a table: what it read, and what it left out."""

import logging
import warnings
from collections.abc import Iterable, Sequence

from exact_bupp.errors import InputWarning, quote

LOGGER = logging.getLogger("exact_bupp.tables")

_MOST_SHOWN = 12


class Account:
    """Nothing is said until the table has been read whole, so a refusal stands alone."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.doubts: list[str] = []
        """What was read one way and could be read another. Python shows these unasked."""
        self.warnings: list[str] = []

    def give(self, summary: str) -> None:
        """Log the summary, the notes and the doubts, and issue the warnings."""
        for note in (summary, *self.notes):
            LOGGER.info("%s", note)
        for doubt in self.doubts:
            LOGGER.warning("%s", doubt)
        for warning in self.warnings:
            warnings.warn(warning, InputWarning, stacklevel=2)


def some_names(names: Sequence[str]) -> str:
    """The first few, quoted."""
    more = len(names) - _MOST_SHOWN
    return ", ".join(map(quote, names[:_MOST_SHOWN])) + f" and {more:,} more" * (more > 0)


def line_list(lines: Iterable[int], most: int = 200) -> str:
    """Lines as --skip-lines takes them: `2,3,7-9`."""
    runs: list[list[int]] = []
    for line in sorted(lines):
        if runs and runs[-1][1] == line - 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    parts = [f"{a}" if a == b else f"{a}{',' if b == a + 1 else '-'}{b}" for a, b in runs[:most]]
    return ",".join(parts) + " and others" * (len(runs) > most)


def some_lines(lines: Sequence[int]) -> str:
    """The first few, as in `lines 2,3`."""
    return f"line{'s' * (len(lines) > 1)} {line_list(lines, _MOST_SHOWN)}"
