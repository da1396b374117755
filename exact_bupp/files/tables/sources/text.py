"""Tables in text, with any common delimiter."""

import csv
import io
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from exact_bupp.errors import InputError
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.sources.header import Sheet
from exact_bupp.files.tables.table import MAX_ROWS, DataTable, Traits

MAX_LINE = 2_000_000

_DELIMITERS = ",;\t|"
_FIELD_LIMIT = threading.Lock()


def text_table(text: str, reading: Reading) -> DataTable:
    """The table in a text, under the delimiter that finds a header."""
    if max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise InputError(f"more than the limit of {MAX_ROWS:,} rows")
    data = text.encode(errors="surrogatepass")
    spaced = re.match(r'"[^"\n]*"( "|\r?\n"[^"\n]*" )', text)  # as R's write.table has it
    quoted = bool(re.match(r'"[^\n]*\n"', text))
    with _allowing_long_cells():
        sheets = [
            Sheet(partial(_csv_rows, data, mark), reading, Traits(mark, quoted_labels=quoted))
            for mark in _DELIMITERS + " " * bool(spaced)
        ]
        return max(sheets, key=lambda sheet: sheet.fit).table()


@contextmanager
def _allowing_long_cells() -> Iterator[None]:
    """The csv module has one limit for the whole process, so it is put back."""
    with _FIELD_LIMIT:
        before = csv.field_size_limit(max(MAX_LINE, csv.field_size_limit()))
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _csv_rows(data: bytes, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    def lines() -> Iterator[str]:
        stream = io.TextIOWrapper(io.BytesIO(data), "utf-8", "surrogatepass", newline="")
        for line in iter(partial(stream.readline, MAX_LINE + 2), ""):
            if len(line) > MAX_LINE and len(line.rstrip("\r\n")) > MAX_LINE:
                raise csv.Error(f"a line is longer than the limit of {MAX_LINE:,} characters")
            yield line

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for row in reader:
            yield reader.line_num, row
    except csv.Error as error:
        raise InputError(f"line {max(reader.line_num, 1)}: not a table: {error}") from None
