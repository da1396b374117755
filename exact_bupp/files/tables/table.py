"""The cells under a header, column by column, and the numbers in them."""

import csv
import io
import re
import shlex
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress, islice

from exact_bupp.arithmetic.numbers import ZERO, Budget, nonnegative
from exact_bupp.errors import InputError, quote
from exact_bupp.files.number_spelling import (
    Speller,
    currency_in,
    decimal_marks,
    estimates,
    is_numeric,
)
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.headings import plain
from exact_bupp.files.tables.what_was_read import Account, line_list, some_lines, some_names

MAX_ROWS = 5_000_000
MAX_CELLS = 100_000_000
MISSING = frozenset(
    ("", "-", "?", ".", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "missing")
)
AS_ZERO = "If it means that she would not take the item for free, give --negative-as-zero"
UNREADABLE = "\0"
"""Starts a cell that holds no text of its own, but the reason why it cannot be read."""

SPREADSHEET_ERROR = re.compile(r"#[A-Z/0_]+[!?]|#{3,}|Err:\d+")


@dataclass(frozen=True)
class Traits:
    """What a source knows of its table, beyond the cells."""

    delimiter: str = ""
    quoted_labels: bool = False
    """The first two lines start with a quotation mark, as R writes them."""
    has_header: bool = False
    index_columns: int = 0
    hidden_lines: Set[int] = frozenset()
    may_be_filtered: bool = False
    hidden_columns: Set[int] = frozenset()
    banners: Set[int] = frozenset()
    """Lines with a cell that is merged across columns."""


class DataTable:
    """Rows are numbered from 0, and `lines` gives each one's line in the file."""

    def __init__(self, header: list[str], line: int, reading: Reading, traits: Traits) -> None:
        self.header, self.line, self.reading, self.account = header, line, reading, Account()
        self.traits = traits
        self.is_wide = reading.is_wide
        """Whether each item has a column. A layout that finds otherwise says so."""
        self.lines: list[int] = []
        self.cells: list[list[str]] = [[] for _ in header]
        self.distinct: list[dict[str, str]] = [{} for _ in header]
        """Each column's different cells, in order. Equal cells share one string."""
        self._wary, self._budget = traits.delimiter == ";", Budget()
        self._missing: dict[int, set[str]] = {}
        self._estimates: dict[int, dict[str, float]] = {}

    def fill(self, rows: Iterator[tuple[int, list[str]]]) -> None:
        """Take in the rows, each as long as the header."""
        while batch := list(islice(rows, 500)):
            lines, cells = zip(*batch, strict=True)
            self.lines += lines
            if len(self.lines) * len(self.header) > MAX_CELLS:
                raise InputError(f"more than the limit of {MAX_CELLS:,} cells")
            for column, seen, new in zip(
                self.cells, self.distinct, zip(*cells, strict=True), strict=True
            ):
                column += map(seen.setdefault, new, new)

    def drop(self, rows: Set[int]) -> None:
        """Forget these rows."""
        if rows:
            kept = [row not in rows for row in range(len(self.lines))]
            self.lines = list(compress(self.lines, kept))
            self.cells = [list(compress(column, kept)) for column in self.cells]
            self.distinct = [dict(zip(column, column, strict=True)) for column in self.cells]
            self._missing, self._estimates = {}, {}

    def require_rows(self) -> None:
        """Refuse a table that has none left."""
        if not self.lines:
            raise InputError("the table has a header but no rows with values")

    def column(self, name: str) -> int:
        """The position of a column that must be there."""
        exactly = [k for k, heading in enumerate(self.header) if heading.strip() == name.strip()]
        found = exactly or [k for k in range(len(self.header)) if self.word(k) == plain(name)]
        if len(found) > 1:
            raise InputError(f"line {self.line}: the column {quote(name)} appears twice")
        if found:
            return found[0]
        advice = ""
        if any(map(is_numeric, self.header[:30])) and not self.traits.has_header:
            advice = "if this line is data, add a header such as item,value above it. "
        elif not self.reading.is_wide:
            advice = (
                "choose with --item-column and --value-column, or give --independent or --joint if"
                " each item has a column, or --survival for a demand curve. "
            )
        raise InputError(
            f"line {self.line}: no column {quote(name)}; {advice}{'The' if advice else 'the'}"
            f" columns are {some_names(self.header)}"
        )

    def titles(self, columns: Sequence[int]) -> str:
        """How a message names some columns."""
        return some_names([self.header[k].strip() or f"column {k + 1}" for k in columns])

    def places(self, rows: Iterable[int]) -> str:
        """How a message names some rows."""
        return some_lines([self.lines[row] for row in rows])

    def skip_option(self, rows: Iterable[int]) -> str:
        """The option that leaves out these rows too, ready to paste."""
        return f"--skip-lines {line_list({*self.reading.skipped, *(self.lines[r] for r in rows)})}"

    def option(self, role: str, column: int) -> str:
        """The option that takes the buyers, items, values or weights from a column."""
        return f"--{role}-column {shlex.quote(self.header[column].strip())}"

    def columns_option(self, columns: Sequence[int]) -> str:
        """The option that chooses these columns."""
        if not 0 < len(columns) <= 40:
            return "--columns with the items' names"
        text = io.StringIO()
        csv.writer(text, lineterminator="").writerow(self.header[k].strip() for k in columns)
        names = text.getvalue()
        return f"--columns{'=' if names.startswith('-') else ' '}{shlex.quote(names)}"

    def word(self, column: int) -> str:
        """A column's heading, in plain spelling."""
        return plain(self.header[column])

    def is_blank(self, column: int) -> bool:
        """Whether a column has neither a heading nor an answer."""
        return not (self.header[column].strip() or self.sample(column))

    def is_shown(self, column: int) -> bool:
        """Whether to read a column that may be hidden. One that the user named is read."""
        named = [*(self.reading.columns or ()), *filter(None, [self.reading.weight_column])]
        if column not in self.traits.hidden_columns or column in map(self.column, named):
            return True
        if self.reading.hidden is None:
            raise InputError(
                f"the column {self.titles([column])} is hidden; give --hidden skip or --hidden read"
            )
        return self.reading.hidden == "read"

    def rows_with(self, column: int, cells: Set[str]) -> list[int]:
        """The rows that have one of these cells in a column."""
        return [
            row for row, cell in enumerate(self.cells[column] if cells else ()) if cell in cells
        ]

    def missing(self, column: int) -> set[str]:
        """The column's cells that say that they have no value."""
        if column not in self._missing:
            cells = self.distinct[column]
            found = {cell for cell in cells if cell.strip().lower() in MISSING}
            if codes := {code.strip().casefold() for code in self.reading.missing_codes}:
                found |= {cell for cell in cells if cell.strip().casefold() in codes}
                found |= self._spellings_of(codes, column)
            self._missing[column] = found
        return self._missing[column]

    def _spellings_of(self, codes: set[str], column: int) -> set[str]:
        """The cells that are the same number as a code, as -99.0 is -99."""
        near = set(estimates(codes, self.reading.decimal).values())
        found = set()
        for cell, size in estimates(self.distinct[column], self.reading.decimal).items():
            for code in codes if size in near else ():
                with suppress(InputError):
                    if Speller(self.reading.decimal)(cell) == Speller(self.reading.decimal)(code):
                        found.add(cell)
        return found

    def estimates(self, column: int) -> dict[str, float]:
        """Roughly, the number in each cell that has one: evidence for a layout, never a value."""
        if column not in self._estimates:
            found = estimates(self.distinct[column], self.reading.decimal)
            for cell in self.missing(column):
                found.pop(cell, None)
            self._estimates[column] = found
        return self._estimates[column]

    def sizes(self, column: int) -> list[float | None]:
        """`estimates`, row by row."""
        return list(map(self.estimates(column).get, self.cells[column]))

    def is_money(self, column: int) -> bool:
        """Whether the heading or the first cells show a currency."""
        return any(map(currency_in, [self.header[column], *self.sample(column)[:20]]))

    def whole_numbers(self, column: int) -> list[float]:
        """The column's numbers, if all are whole and none is an amount of money."""
        if any(x % 1 for x in self.estimates(column).values()) or self.is_money(column):
            return []
        return [x for x in self.sizes(column) if x is not None]

    def sample(self, column: int) -> list[str]:
        """The column's first different cells that are not missing."""
        return list(islice(self._cells_not_missing(column), 1000))

    def holds_numbers(self, column: int) -> bool:
        """Whether some cell is a number, or stands where a spreadsheet failed to make one."""
        return any(
            is_numeric(cell) or cell.startswith((UNREADABLE, "=")) or SPREADSHEET_ERROR.match(cell)
            for cell in self.sample(column)
        )

    def where(self, column: int, cell: str) -> str:
        """The first place of a cell."""
        line = self.lines[self.cells[column].index(cell)]
        return f"line {line}: column {quote(self.header[column])}"

    def numbers(self, values: Sequence[int], *masses: int | None) -> list[dict[str, Fraction]]:
        """For each column of values, then of masses, the number in each cell that is not missing.

        A cell that can be read only one way settles the decimal mark, for its column first.
        """
        columns = [*values, *(k for k in masses if k is not None)]
        shown: dict[int, dict[str, str]] = {column: {} for column in columns}
        if not self.reading.decimal and (
            self._wary or any("," in "".join(self.distinct[k]) for k in columns)
        ):
            shown = {k: decimal_marks(self._cells_not_missing(k)) for k in columns}
        anywhere = {mark for marks in shown.values() for mark in marks}
        result, currency, negative = [], "", set()
        for position, column in enumerate(columns):
            if len(shown[column]) > 1:
                point, comma = (shown[column][mark] for mark in ("point", "comma"))
                raise InputError(
                    f"{self.where(column, comma)}: {quote(comma)} has a decimal comma, but"
                    f" {quote(point)} a decimal point; correct one, or give --decimal"
                )
            marks = list(shown[column] or anywhere)
            decimal = self.reading.decimal or (marks[0] if len(marks) == 1 else None)
            speller = Speller(decimal, self.reading.dates, wary=self._wary, currency=currency)
            numbers, raised, is_value = {}, set(), position < len(values)
            for cell in self._cells_not_missing(column):
                try:
                    number = speller(cell)
                    if is_value and self.reading.negative_as_zero and number < 0:
                        number = ZERO
                        raised.add(cell)
                    numbers[cell] = self._budget.spend(nonnegative(number, "number"))
                except InputError as error:
                    cause = self._explain(cell, str(error), column, columns, is_value=is_value)
                    raise InputError(f"{self.where(column, cell)}: {cause}") from None
            negative.update(self.rows_with(column, raised))
            currency = speller.currency
            result.append(self._in_percent(column, numbers))
        if negative:
            self.account.notes.append(f"negative values read as 0: {self.places(negative)}")
        return result

    def _cells_not_missing(self, column: int) -> Iterator[str]:
        missing = self.missing(column)
        return (cell for cell in self.distinct[column] if cell not in missing)

    def _in_percent(self, column: int, numbers: dict[str, Fraction]) -> dict[str, Fraction]:
        """Under a heading with %, a 75 beside a 25% has only lost its sign."""
        if "%" in self.header[column] and any("%" in cell for cell in numbers):
            bare = {cell: number for cell, number in numbers.items() if "%" not in cell}
            if any(number > 1 for number in bare.values()):
                self.account.notes.append(f"every cell of {self.titles([column])} is a percentage")
                return numbers | {cell: number / 100 for cell, number in bare.items()}
        return numbers

    def _explain(
        self, cell: str, cause: str, column: int, columns: Sequence[int], *, is_value: bool
    ) -> str:
        """The cause, with the options that would get past this cell."""
        if cell.startswith(UNREADABLE):
            return cell[1:]
        if cell.startswith("="):
            return f"{quote(cell)} is a formula; save the table with its results"
        if "is not a number" not in cause and "is negative" not in cause:
            others = self.is_wide and "is a date" in cause
            return cause + ". If the column is no item, name the items with --columns" * others
        cures, may_be_code = [], len(cell) < 60
        if is_value and cause.endswith("is negative"):
            cures.append(AS_ZERO)
            below = {x for k in columns for x in self.estimates(k).values() if x < 0}
            may_be_code &= not any(x % 1 for x in below)
        if may_be_code:
            cures.append(f"If it means no answer, give --missing={shlex.quote(cell.strip())}")
        wordy = [
            row
            for row, sizes in enumerate(zip(*map(self.sizes, columns), strict=True))
            if sizes.count(None) == len(sizes)
            and any(self.cells[k][row] not in self.missing(k) for k in columns)
        ]
        if self.cells[column].index(cell) in wordy and len(wordy) < len(self.lines):
            cures.insert(
                0, f"To leave out the lines without a number, give {self.skip_option(wordy)}"
            )
        elif self.is_wide and not self.reading.columns and len(columns) > 1:
            cures.append("If the column is no item, name the items with --columns")
        return ". ".join([cause, *cures])
