"""Rows of numbers from a `.npy` file, a table in text, or a workbook. A header is optional."""

import csv
import io
import re
import warnings
from math import prod
from typing import Any

from exact_bupp.arithmetic.numbers import Budget
from exact_bupp.errors import InputError, InputWarning, at
from exact_bupp.files.number_spelling import Speller, decimal_mark, is_numeric
from exact_bupp.files.options import Reading
from exact_bupp.files.streams import decode
from exact_bupp.model.adapters.matrix import MAX_CELLS, Matrix, as_matrix

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"
_PICKLE = re.compile(rb"\x80[\x02-\x08]")
"""With its protocol, since the first byte alone is the euro sign in Windows-1252."""
_MAX_NPY_HEADER = 4_000_000
_USE_NPY = "save the numbers as one array of floats, with numpy.save"
_NO_NUMBER = re.compile(r"[+-]?(nan|inf|infinity)|", re.IGNORECASE)
_COMMENT = re.compile(r'\s*#(?!N/A|[A-Z/0_]+[!?]|#{2,}[,;\t])|"?sep=."?\s*$')
"""A row that starts with a spreadsheet's error, such as #DIV/0!, is none."""

_NumberedRows = list[tuple[int, list[str]]]


def content(data: bytes, reading: Reading) -> Matrix | str:
    """The rows in a binary file, or else the file's text."""
    if data.startswith(_NPY):
        return _npy_matrix(data)
    if _PICKLE.match(data) or (data.startswith(_ZIP) and b".pkl" in data[:200]):
        raise InputError(f"this is a pickle, which could run code and is never opened; {_USE_NPY}")
    if data.startswith(_ZIP) and b".npy" in data[:200]:
        raise InputError(f"this is an archive of arrays; {_USE_NPY}")
    if data.startswith(_ZIP):
        return _workbook_matrix(data, reading)
    text = decode(data, reading.encoding)
    if not text.strip():
        raise InputError("it is empty")
    return text


def _npy_matrix(data: bytes) -> Matrix:
    """Only the header is parsed, and the rest is taken as plain numbers."""
    import numpy as np

    stream = io.BytesIO(data)
    shape, by_column, kind = _npy_header(stream)
    if kind.hasobject:
        raise InputError(f"it holds pickled objects, which are never opened; {_USE_NPY}")
    if kind.kind not in "fiu" and not kind.names:
        raise InputError(f"it holds {kind.name}, not real numbers; {_USE_NPY}")
    body, size = stream.read(), prod(shape) * kind.itemsize
    if len(body) != size or min(shape, default=0) < 0:
        cause = "it is cut short" if len(body) < size else f"more follows the array; {_USE_NPY}"
        raise InputError(f"{len(body):,} bytes of numbers, where {size:,} are announced: {cause}")
    if not size:
        raise InputError("it is empty")
    return as_matrix(np.frombuffer(body, kind).reshape(shape, order="F" if by_column else "C"))


def _npy_header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, Any]:
    """The shape, whether columns come first, and the dtype.

    numpy offers no reader for a header of version 3, which is one of version 2 in UTF-8.
    """
    from numpy.lib.format import read_array_header_2_0

    version = tuple(stream.read(len(_NPY) + 2)[len(_NPY) :])
    if version > (3, 0):
        raise InputError("this .npy file is damaged, or of a version after 3.0")
    length = int.from_bytes(stream.read(2 if version == (1, 0) else 4), "little")
    if len(header := stream.read(length)) > _MAX_NPY_HEADER:
        raise InputError(f"its header is longer than the limit of {_MAX_NPY_HEADER:,} bytes")
    try:
        if version == (3, 0):
            header = header.decode().encode("ascii", "backslashreplace")
        whole = io.BytesIO(len(header).to_bytes(4, "little") + header)
        return read_array_header_2_0(whole, max_header_size=len(header))
    except Exception:  # damage raises many kinds
        raise InputError("the header of this .npy file is damaged") from None


def _workbook_matrix(data: bytes, reading: Reading) -> Matrix:
    from exact_bupp.files.tables.sources.workbook import workbook_table

    table = workbook_table(data, Reading(joint=True, hidden="read"))
    for note in (*table.account.notes, *table.account.warnings):
        if note.startswith(("left out, above", "hidden")):
            warnings.warn(note, InputWarning, stacklevel=4)
    body = zip(table.lines, map(list, zip(*table.cells, strict=True)), strict=True)
    return _from_cells([(table.line, table.header), *body], reading.decimal or "point", wary=False)


def text_matrix(text: str, reading: Reading) -> Matrix:
    """Cells between tabs, semicolons, commas or spaces. A line after `#` is a comment."""
    lines = [(k, line) for k, line in enumerate(re.split(r"\r\n?|\n", text), 1) if line.strip()]
    body = [(k, line) for k, line in lines if not _COMMENT.match(line)]
    if not body:
        raise InputError("it has only comments")
    sample = "\n".join(line for _, line in body[-3:])
    spaced = reading.decimal == "comma" and re.search(r"[0-9] +[0-9]", sample)
    delimiter = next((mark for mark in "\t;|" + "," * (not spaced) if mark in sample), " ")

    def split(number: int, line: str) -> tuple[int, list[str]]:
        line = line.strip() if delimiter == " " else line
        try:
            return number, next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error as error:
            raise InputError(f"line {number}: not a table: {error}") from None

    if sum(line.count(delimiter) + 1 for _, line in body) > MAX_CELLS:
        raise InputError(f"more than the limit of {MAX_CELLS:,} numbers")
    rows = [split(*line) for line in body]
    above = [(k, line) for k, line in lines if k < body[0][0] and "#" in line]
    if above and not _is_header(rows[0][1]):  # numpy.savetxt writes its header as a comment
        comment = split(above[-1][0], above[-1][1].lstrip("# \t"))
        if len(comment[1]) == len(rows[0][1]) and not any(map(is_numeric, comment[1])):
            rows.insert(0, comment)
    return _from_cells(rows, reading.decimal, wary=delimiter == ";")


def _is_header(row: list[str]) -> bool:
    """A row with a mistyped number is none, or an entry would be lost."""
    words = [cell for cell in row if not (is_numeric(cell) or _NO_NUMBER.fullmatch(cell.strip()))]
    is_named = bool(words) and not any(map(is_numeric, row))
    return is_named or (bool(words) and row[-1].strip().casefold() in ("price", "payment"))


def _from_cells(lines: _NumberedRows, decimal: str | None, *, wary: bool) -> Matrix:
    lines = [(k, [cell.strip() for cell in row]) for k, row in lines if "".join(row).strip()]
    for _, row in lines:
        while not row[-1]:
            row.pop()
    if not lines:
        raise InputError("it is empty")
    while lines[1:] and len(lines[0][1]) == 1 and not is_numeric(lines[0][1][0]):
        if not any(_is_header(row) and len(row) > 1 for _, row in lines[1:4]):
            break
        lines = lines[1:]  # a title above the header
    first, header = lines[0][1], None
    numbered = first[first[0] == "" :]
    if _is_header(first):
        header, lines = first, lines[1:]
    elif first[0] == "" and numbered == list(map(str, range(len(numbered)))):
        lines = [(k, row[1:]) for k, row in lines[1:]]  # pandas, of an array
    elif len(first) > 2 and first == list(map(str, range(len(first)))):
        raise InputError(
            f"line {lines[0][0]}: this may be a row, or the columns' numbers; delete it if it is a"
            " header, and otherwise name the columns on a line above it"
        )
    if header and header[0] in ("", "Unnamed: 0"):  # the rows' labels
        header, lines = header[1:], [(k, row[1:]) for k, row in lines]
    if not lines:
        raise InputError("the table has a header but no rows")
    if decimal is None and (wary or any("," in cell for _, row in lines for cell in row)):
        decimal = decimal_mark(cell for _, row in lines for cell in row)
    speller, budget, rows = Speller(decimal, wary=wary), Budget(), []
    for line, row in lines:
        numbers = []
        for column, cell in enumerate(row, 1):
            with at(f"line {line}: column {column}"):
                numbers.append(budget.spend(speller(cell)))
        rows.append(numbers)
    return Matrix(rows, [f"line {line}" for line, _ in lines], header)
