"""How a file is to be read."""

from collections.abc import Sequence
from dataclasses import dataclass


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

    @property
    def is_wide(self) -> bool:
        """Whether the table has a column for each item."""
        return self.independent or self.joint

    @property
    def needs_table(self) -> bool:
        """Whether an option was given that means nothing for JSON."""
        named = self.item_column, self.value_column, self.weight_column, self.columns, self.sheet
        return self.is_wide or any(named)
