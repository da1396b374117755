"""A table's header and rows, found among titles and empty rows."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import TypeAlias

from exact_bupp.errors import InputError
from exact_bupp.files.number_spelling import is_numeric
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.headings import plain, suggests_a_label
from exact_bupp.files.tables.table import MISSING, DataTable, Traits
from exact_bupp.files.tables.what_was_read import some_lines

NumberedRow: TypeAlias = tuple[int, list[str]]
RowSource: TypeAlias = Callable[[], Iterator[NumberedRow]]
"""Yields each row with its line, afresh at every call."""

_HEADER_WITHIN = 200


def _count_filled(row: list[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _used_width(row: list[str]) -> int:
    """The number of cells, less the empty ones at the end."""
    return next((k for k in range(len(row), 0, -1) if row[k - 1].strip()), 0)


def _has_numbers(row: list[str]) -> bool:
    return any(map(is_numeric, row[:200]))


class Sheet:
    """One way to read a file. `fit` ranks the ways: first by having the wanted columns."""

    def __init__(self, rows: RowSource, reading: Reading, traits: Traits) -> None:
        self._rows, self._reading, self._traits = rows, reading, traits
        self._top: list[NumberedRow] = []
        self._fault = None
        skipped = reading.skipped
        try:
            shown = (pair for pair in rows() if "".join(pair[1]).strip() and pair[0] not in skipped)
            self._top.extend(islice(shown, _HEADER_WITHIN))
        except InputError as error:
            self._fault = error
        wanted = {plain(reading.item_column or "item"), plain(reading.value_column or "value")}
        if reading.independent or (reading.joint and reading.columns):
            wanted = set(map(plain, reading.columns or ()))
        named = [p for p in self._top if wanted and wanted <= set(map(plain, p[1][:20000]))]
        self._line, self._header = named[0] if named else self._likely_header()
        self._row_names = self._has_row_names()
        split_number = (
            reading.decimal is not None
            and traits.delimiter == ","
            and is_numeric(",".join(self._header))
        )
        self.is_empty = not self._top
        self.has_wanted_columns = bool(named)
        sample = [row[:50] for _, row in self._top[-20:]]
        in_numbers = sum(len(cell) for row in sample for cell in row if is_numeric(cell))
        splits = len(self._header) + self._row_names > 1 and not split_number
        self.fit = (
            bool(named),
            splits,
            self._fault is None,
            splits and 2 * sum(len(row) > 1 for row in sample) > len(sample),
            traits.delimiter == ";" and in_numbers > 0,
            in_numbers,  # a comma cuts 0,5 in two, where the true delimiter leaves it whole
            traits.delimiter == ";",
            len(self._header),
        )

    def _likely_header(self) -> NumberedRow:
        top = self._top
        if not top or self._traits.has_header:
            return top[0] if top else (1, [])
        while top[1:] and top[0][1][0].startswith("# ") and not _has_numbers(top[1][1]):
            top = top[1:]  # a comment
        width = Counter(_used_width(row) for _, row in top[::-1]).most_common(1)[0][0]
        filled = [_count_filled(row) if len(row) >= width else 0 for _, row in top]
        # A title fills fewer cells than the header does, which may leave one blank for row labels.
        at = next(k for k, n in enumerate(filled) if n >= max(max(filled) - 1, min(max(filled), 2)))
        line, row = top[at]
        if top[at + 1 :] and not _has_numbers(below := top[at + 1][1]):
            # A heading over several columns is merged, or leaves gaps that the next line fills.
            is_full = not any(cell.strip().lower() in MISSING for cell in below[1:width])
            has_gaps = _count_filled(row[1:width]) < _count_filled(below[1:width])
            if line in self._traits.banners or (is_full and has_gaps):
                return top[at + 1]
        if at and _has_numbers(row) and not suggests_a_label(row[0]):
            while at > 1 and _used_width(top[at - 1][1]) == 1 < len(top[at - 1][1]):
                at -= 1  # a person without answers
            above = top[at - 1][1]
            may_be_short = self._traits.quoted_labels or self._traits.delimiter == "\t"
            lone_name = width == 2 and (may_be_short if len(above) == 1 else not above[0].strip())
            if not _has_numbers(above) and (_count_filled(above) > 1 or lone_name):
                return top[at - 1]
        return line, row

    def _has_row_names(self) -> bool:
        """R heads no column of row names, so its header is one cell short."""
        body = [row for line, row in self._top if line > self._line]
        if not body or any(len(row) != len(self._header) + 1 for row in body):
            return False
        names = [row[0] for row in body]
        if len(set(names)) < len(names) or not any(row[-1].strip() for row in body):
            return False
        if names == [str(k + 1) for k in range(len(names))] and self._traits.delimiter != ",":
            return True
        return not suggests_a_label(self._header[0]) and (
            not any(is_numeric(row[1]) for row in body)
            if plain(self._header[0]) == plain(self._reading.item_column or "item")
            else self._traits.quoted_labels or not _has_numbers(names)
        )

    def table(self) -> DataTable:
        """The rows under the header, less empty ones, skipped ones and repeats of the header."""
        if self._fault is not None and not self.has_wanted_columns:
            raise self._fault
        traits, above = self._traits, [pair for pair in self._top if pair[0] < self._line]
        if (
            traits.delimiter == ","
            and above
            and all(len(row) == 1 for _, row in above)
            and is_numeric(",".join(self._header))
            and not self.has_wanted_columns
        ):
            raise InputError(
                f"line {self._line}: the comma may be part of one number; if so, give --decimal"
                " comma, or --decimal point if it separates thousands. If not, name each column"
                " on the line above"
            )
        traits = replace(traits, index_columns=traits.index_columns + self._row_names)
        table = DataTable([""] * self._row_names + self._header, self._line, self._reading, traits)
        if above:
            titles = some_lines([line for line, _ in above])
            table.account.notes.append(f"left out, above the header: {titles}")
        table.fill(self._body(table))
        return table

    def _body(self, table: DataTable) -> Iterator[NumberedRow]:
        reading, width, start, header = self._reading, len(table.header), self._line, self._header
        unwanted, concealed = reading.skipped, self._traits.hidden_lines
        skipped, empty, repeats, hidden, line, last = [], [], [], [], 0, 0
        for pair in self._rows():
            line, row = pair
            if line in unwanted:
                skipped.append(line)
            elif line <= start:
                continue
            elif not "".join(row).strip():
                empty.append(line)
            elif row == header and not (self._traits.has_header or _has_numbers(row)):
                repeats.append(line)
            else:
                if line in concealed:
                    hidden.append(line)
                    if reading.hidden == "skip":
                        continue
                if len(row) != width:
                    if "".join(row[width:]).strip():
                        raise InputError(
                            f"line {line}: {len(row)} cells, but the header has {width}; name"
                            " every column, and quote any cell that holds the delimiter"
                        )
                    pair = line, (row + [""] * (width - len(row)))[:width]
                last = line
                yield pair
        if max(unwanted, default=0) > line:
            raise InputError(f"--skip-lines: there is no line {max(unwanted)}; the last is {line}")
        if hidden and reading.hidden is None:
            if self._traits.may_be_filtered:
                raise InputError(
                    f"{some_lines(hidden)}: hidden, perhaps by a filter; give --hidden skip or"
                    " --hidden read"
                )
            table.account.warnings.append(
                f"hidden, but read: {some_lines(hidden)}; give --hidden skip or --hidden read"
            )
            hidden = []
        for lines, what in (
            (skipped, "left out, as asked"),
            ([n for n in empty if n < last or self._traits.has_header], "left out, empty"),
            (repeats, "left out, repeating the header"),
            (hidden, "hidden, but read" if reading.hidden == "read" else "left out, hidden"),
        ):
            if lines:
                table.account.notes.append(f"{what}: {some_lines(lines)}")
