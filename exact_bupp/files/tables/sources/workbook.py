"""Workbooks of Excel and LibreOffice."""

import io
import zipfile
from collections.abc import Sequence
from datetime import date
from fractions import Fraction
from functools import lru_cache
from itertools import product

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.errors import InputError, quote
from exact_bupp.files.options import Reading
from exact_bupp.files.tables.sources.header import Sheet
from exact_bupp.files.tables.sources.workbook_xml import (
    Marks,
    ods_marks,
    require_modest_xlsb,
    require_room,
    xlsx_marks,
)
from exact_bupp.files.tables.table import MAX_ROWS, UNREADABLE, DataTable, Traits
from exact_bupp.files.tables.what_was_read import some_names

MAX_UNPACKED = 300 * 10**6

_MERGED = f"{UNREADABLE}the cell is merged with a number; unmerge it, and fill in each cell"


def workbook_table(data: bytes, reading: Reading) -> DataTable:
    """The table on the sheet that `reading` names, or on the only visible one that can be meant."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            sheets, hidden = _sheets(data, archive, reading)
            is_binary = "xl/workbook.bin" in archive.namelist()
    except (InputError, KeyboardInterrupt, MemoryError, SystemExit):
        raise
    except BaseException as error:  # damage raises many kinds, a panic in Rust among them
        raise InputError(f"not a workbook that can be read: {error}") from None
    fitting = [name for name, sheet in sheets.items() if sheet.has_wanted_columns] or list(sheets)
    if len(fitting) > 1:
        raise InputError(f"choose with --sheet from {some_names(fitting)}")
    if not fitting:
        raise InputError(
            "it is empty"
            + f", but for hidden sheets; --sheet reads {some_names(hidden)}" * bool(hidden)
        )
    table = sheets[fitting[0]].table()
    others = [name for name in sheets if name != fitting[0]]
    table.account.notes.insert(
        0, f"the sheet is {quote(fitting[0])}" + f"; not read: {some_names(others)}" * bool(others)
    )
    if hidden:
        table.account.doubts.append(f"hidden sheets not read: {some_names(hidden)}")
    if is_binary:
        table.account.warnings.append(
            "in .xlsb, hidden rows are read and errors count as missing; save it as .xlsx"
        )
    return table


def _sheets(
    data: bytes, archive: zipfile.ZipFile, reading: Reading
) -> tuple[dict[str, Sheet], list[str]]:
    """The sheets that may be meant and are not empty, and the names of the hidden ones."""
    try:
        import python_calamine
    except ImportError:
        raise InputError(
            "a workbook needs this package's extra `excel`; or save it as CSV"
        ) from None
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
        raise InputError(f"it unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB")
    parts = set(map(str.lower, archive.namelist()))
    if not parts & {"content.xml", "xl/workbook.xml", "xl/workbook.bin"}:
        raise InputError("not a workbook that can be read: save it as .xlsx or .ods, or unpack it")
    surveyed = ods_marks(archive) if "content.xml" in parts else {}
    require_modest_xlsb(archive)
    book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    if reading.sheet is not None and reading.sheet not in names:
        raise InputError(f"no sheet {quote(reading.sheet)}; there are {some_names(names)}")
    visible = python_calamine.SheetVisibleEnum.Visible
    hidden = [s.name for s in book.sheets_metadata if s.visible != visible and not reading.sheet]
    sheets, cells = {}, 0
    for name in [reading.sheet] if reading.sheet else [n for n in names if n not in hidden]:
        marks = (
            xlsx_marks(archive, name) if "xl/workbook.xml" in parts else surveyed.get(name, Marks())
        )
        require_room(cells := cells + marks.height * marks.width)
        if marks.height > MAX_ROWS:
            raise InputError(f"more than the limit of {MAX_ROWS:,} rows")
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        sheets[name] = _sheet(values, marks, reading)
    return {name: sheet for name, sheet in sheets.items() if not sheet.is_empty}, hidden


def _sheet(values: Sequence[Sequence[object]], marks: Marks, reading: Reading) -> Sheet:
    """The cells as text, as the spreadsheet shows them but in full."""
    width = max(marks.width, len(values[0]) if values else 0)
    rows = [[*map(_cell_text, row), *[""] * (width - len(row))] for row in values]
    rows += [[""] * width for _ in range(marks.height - len(rows))]

    def is_number(line: int, column: int) -> bool:
        row = values[line - 1] if line <= len(values) else ()
        return column < len(row) and type(row[column]) in (int, float)

    for (line, column), unit in marks.units.items():
        if is_number(line, column):
            cell = rows[line - 1][column]
            rows[line - 1][column] = (to_text(Fraction(cell) * 100) if unit == "%" else cell) + unit
    for (line, column), text in marks.texts.items():
        rows[line - 1][column] = text
    banners, covered = set(), 0
    for (top, left), (bottom, right) in marks.merged:
        lines, columns = range(top, min(bottom, len(rows)) + 1), range(left, min(right + 1, width))
        require_room(covered := covered + len(lines) * len(columns))
        if right > left:
            banners.add(top)
        for line, column in list(product(lines, columns))[1:]:
            if is_number(top, left):
                rows[line - 1][column] = _MERGED
            elif right == left:  # a label that stands for several rows
                rows[line - 1][column] = rows[top - 1][left]
    traits = Traits(
        hidden_lines=marks.hidden_lines,
        may_be_filtered=marks.may_be_filtered,
        hidden_columns=marks.hidden_columns,
        banners=banners,
    )
    return Sheet(lambda: enumerate(rows, 1), reading, traits)


def _cell_text(cell: object) -> str:
    if isinstance(cell, date):
        return cell.isoformat()
    return _float_as_typed(cell) if isinstance(cell, float) and cell - cell == 0 else str(cell)


@lru_cache(2**14)
def _float_as_typed(cell: float) -> str:
    """A float as it was typed, or as the simple fraction that a formula such as =1/3 made."""
    if float(short := f"{cell:.14g}") == cell:
        return to_text(Fraction(short))
    simple = Fraction(cell).limit_denominator(10**4)
    return to_text(simple if abs(simple - cell) <= 1e-15 * abs(cell) else Fraction(f"{cell:.15g}"))
