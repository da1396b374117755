"""A table's header and rows, found among titles, empty rows and any common delimiter."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import TypeAlias

from exact_bupp.formats.options import Reading
from exact_bupp.formats.spelling import Speller, decimal_marks
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.numbers import Budget, nonnegative

Rows: TypeAlias = Callable[[], Iterator[tuple[int, list[str]]]]
"""Yields each row with its line, afresh at every call."""

MAX_ROWS = 5_000_000
MAX_LINE = 2_000_000
MISSING = frozenset(
    ("", "-", "?", ".", "na", "n/a", "#n/a", "nan", "<na>", "null", "none", "missing")
)

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 200
_REMEMBERED = 2**14
"""Distinct cells whose numbers are kept for reuse. A larger table would outgrow the CPU's cache."""


def plain(heading: str) -> str:
    """A heading without its case, its spacing, or a unit in brackets."""
    text = unicodedata.normalize("NFKC", heading[:500]).casefold().replace("\ufeff", "")
    return " ".join(re.sub(r"[(\[][^()\[\]]*[)\]]\s*$|[%$\u20ac\u00a3:]\s*$|_", " ", text).split())


def tidy_name(cell: str) -> str:
    """An item's name, the same however its accents and spaces were stored."""
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ").replace("\u200b", "").strip()


def is_missing(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    return len(cell) < 12 and cell.strip().lower() in MISSING


def text_sheet(text: str, reading: Reading) -> "Sheet":
    """The table in a text, under the delimiter that finds a header."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"more than the limit of {MAX_ROWS:,} rows")
    data = text.encode(errors="surrogatepass")
    sheets = [Sheet(partial(_rows, data, mark), reading, wary=mark == ";") for mark in _DELIMITERS]
    return max(sheets, key=lambda sheet: sheet.fit)


def _rows(data: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogatepass", newline="")
        for line in iter(partial(stream.readline, MAX_LINE), ""):
            if len(line) == MAX_LINE:
                raise csv.Error(f"a line is longer than the limit of {MAX_LINE:,} characters")
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {max(reader.line_num, 1)}: not a table: {error}") from None


class Sheet:
    """`fit` ranks the ways of reading one file: first by having the wanted columns."""

    def __init__(self, rows: Rows, reading: Reading, *, wary: bool = False) -> None:
        self._rows, self.reading, self._wary, self._budget = rows, reading, wary, Budget()
        top: list[tuple[int, list[str]]] = []
        self._fault = None
        try:
            top.extend(
                islice((pair for pair in rows() if "".join(pair[1]).strip()), _HEADER_WITHIN)
            )
        except InputError as error:
            self._fault = error
        wanted = {plain(reading.item_column or "item"), plain(reading.value_column or "value")}
        if reading.is_wide:
            wanted = set(map(plain, reading.columns or ()))
        named = [pair for pair in top if wanted and wanted <= set(map(plain, pair[1][:20000]))]
        width = Counter(len(row) for _, row in top[::-1]).most_common(1)[0][0] if top else 0
        filled = [
            sum(bool(cell.strip()) for cell in row) if len(row) >= width else 0 for _, row in top
        ]
        # A title fills fewer cells than the header does, which may leave one blank for row labels.
        full = [
            pair
            for pair, n in zip(top, filled, strict=True)
            if n >= max(max(filled) - 1, min(max(filled), 2))
        ]
        self.line, self.header = (named or full or [(1, [])])[0]
        self.fit = (
            bool(named),
            len(self.header) > 1,
            self._fault is None,
            self._wary,
            len(self.header),
        )

    def column(self, name: str) -> int:
        """The position of a column that must be there."""
        exactly = [k for k, heading in enumerate(self.header) if heading.strip() == name.strip()]
        found = exactly or [
            k for k, heading in enumerate(self.header) if plain(heading) == plain(name)
        ]
        if len(found) > 1:
            raise InputError(f"line {self.line}: the column {quote(name)} appears twice")
        if found:
            return found[0]
        if self._fault is not None:
            raise self._fault
        listed = ", ".join(map(quote, self.header[:30]))
        advice = (
            "choose with --item-column and --value-column, or give --independent or --joint if each"
            " item has a column. "
        )
        raise InputError(
            f"line {self.line}: no column {quote(name)}; {advice * (not self.reading.is_wide)}"
            f"{'the' if self.reading.is_wide else 'The'} columns are {listed}"
        )

    def body(self) -> Iterator[tuple[int, list[str]]]:
        """The rows under the header, less empty ones and repeats of the header."""
        width = len(self.header)
        for line, row in self._rows():
            if line <= self.line or not "".join(row).strip() or row == self.header:
                continue
            if len(row) > width and "".join(row[width:]).strip():
                raise InputError(f"line {line}: {len(row)} cells, but the header has {width}")
            yield line, row if len(row) >= width else row + [""] * (width - len(row))

    def tally(self, columns: Sequence[int]) -> Counter[tuple[str, ...]]:
        """How often each combination of these columns' cells occurs."""
        pick = itemgetter(*columns, columns[0])
        counts = Counter(pick(row)[:-1] for _, row in self.body())
        if not counts:
            raise InputError("the table has a header but no rows")
        return counts

    def where(self, column: int, cell: str) -> str:
        """The first place of a cell. Finding it takes a second pass, so only errors ask."""
        line = next(line for line, row in self.body() if row[column] == cell)
        return f"line {line}: column {quote(self.header[column])}"

    def numbers(self, cells: list[tuple[int, list[str]]]) -> list[Iterator[Fraction]]:
        """The numbers of each (column, cells), in order. A column may be given twice.

        A cell that can be read only one way settles the decimal mark, for its column first.
        """
        shown: dict[int, dict[str, str]] = {column: {} for column, _ in cells}
        if not self.reading.decimal and (
            self._wary or any("," in t for _, ts in cells for t in ts)
        ):
            shown = {column: decimal_marks(dict.fromkeys(texts)) for column, texts in cells}
        anywhere = {mark for marks in shown.values() for mark in marks}
        result = []
        for column, texts in cells:
            if len(shown[column]) > 1:
                point, comma = (shown[column][mark] for mark in ("point", "comma"))
                raise InputError(
                    f"{self.where(column, comma)}: {quote(comma)} has a decimal comma, but"
                    f" {quote(point)} a decimal point; correct one, or give --decimal"
                )
            marks = list(shown[column] or anywhere)
            decimal = self.reading.decimal or (marks[0] if len(marks) == 1 else None)
            speller = Speller(decimal, self.reading.dates, wary=self._wary)
            result.append(iter(self._read(column, texts, speller)))
        return result

    def _read(self, column: int, texts: list[str], speller: Speller) -> list[Fraction]:
        numbers, percent = [], "%" in self.header[column]
        known: dict[str, Fraction] = {}
        for text in texts:
            if (number := known.get(text)) is None:
                try:
                    if not text.strip():
                        raise InputError("the cell is empty")
                    number = self._budget.spend(nonnegative(speller(text), "number"))
                except InputError:
                    with at(self.where(column, text)):
                        raise
                if percent and "%" not in text:
                    number /= 100
                if len(known) < _REMEMBERED:
                    known[text] = number
            numbers.append(number)
        return numbers
