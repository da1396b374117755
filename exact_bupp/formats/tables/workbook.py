"""Excel workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction
from functools import partial

from exact_bupp.formats.options import Reading
from exact_bupp.formats.tables.sheet import Sheet
from exact_bupp.model.errors import InputError, quote
from exact_bupp.model.numbers import to_text

MAX_UNPACKED = 300 * 10**6
MAX_CELLS = 6_000_000

_REFERENCE = re.compile(rb"""\br=["']([A-Za-z]*)([0-9]{1,12})["']""")


def workbook_sheet(data: bytes, reading: Reading) -> Sheet:
    """The sheet that `reading` names, or the only one that can be meant."""
    try:
        import python_calamine
    except ImportError:
        raise InputError(
            "a workbook needs this package's extra `excel`; or save it as CSV"
        ) from None
    try:
        _require_modest(data)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names
        if reading.sheet is not None and reading.sheet not in names:
            raise InputError(
                f"no sheet {quote(reading.sheet)}; there are {', '.join(map(quote, names))}"
            )
        tables = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in ([reading.sheet] if reading.sheet else names)
        }
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # damage raises many kinds, a panic in Rust among them
        raise InputError(f"not a workbook that can be read: {error}") from None
    sheets = {
        name: Sheet(partial(_rows, table), reading) for name, table in tables.items() if table
    }
    fitting = [name for name, sheet in sheets.items() if sheet.fit[0]] or list(sheets)
    if len(fitting) != 1:
        raise InputError(
            f"choose with --sheet from {', '.join(map(quote, fitting))}"
            if fitting
            else "it is empty"
        )
    return sheets[fitting[0]]


def _require_modest(data: bytes) -> None:
    """The reader fills the rectangle around a sheet's cells, however few they are."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")
        cells = 0
        for part in archive.infolist():
            width, height, tail = 1, 0, b""
            with archive.open(part) as stream:
                while chunk := stream.read(2**20):
                    found, tail = _REFERENCE.findall(tail + chunk), chunk[-40:]
                    for letters in {letters.upper()[:6] for letters, _ in found}:
                        width = max(
                            width, sum((c - 64) * 26**k for k, c in enumerate(letters[::-1]))
                        )
                    height = max([height, *(int(row) for _, row in found)])
            if (cells := cells + width * height) > MAX_CELLS:
                raise InputError(f"its sheets span more than the limit of {MAX_CELLS:,} cells")


def _rows(table: Sequence[Sequence[object]]) -> Iterator[tuple[int, list[str]]]:
    return ((line, list(map(_text, row))) for line, row in enumerate(table, 1))


def _text(cell: object) -> str:
    """A float as it was typed, or as the simple fraction that a formula such as =1/3 made."""
    if isinstance(cell, date):
        return cell.isoformat()
    if not isinstance(cell, float) or cell - cell != 0:
        return str(cell)
    if float(short := f"{cell:.14g}") == cell:
        return to_text(Fraction(short))
    simple = Fraction(cell).limit_denominator(10**4)
    return to_text(simple if abs(simple - cell) <= 1e-15 * abs(cell) else Fraction(f"{cell:.15g}"))
