"""What a workbook's XML says of its cells, beyond their values.

The reader of values reports neither formats, errors, formulas nor what is hidden. It also fills
the rectangle around a sheet's cells, so that must be measured before it runs.
"""

import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from xml.parsers import expat

from exact_bupp.errors import InputError
from exact_bupp.files.number_spelling import currency_in
from exact_bupp.files.tables.table import UNREADABLE

MAX_CELLS = 6_000_000

_UNCALCULATED = (
    f"{UNREADABLE}a formula has no stored result; open the workbook in a spreadsheet, calculate"
    " it and save it"
)
_MAX_COLUMNS = 2**14

Place = tuple[int, int]
"""A line, from 1, and a column, from 0."""
Attributes = dict[str, str]


@dataclass
class Marks:
    """One sheet."""

    height: int = 0
    width: int = 0
    hidden_lines: set[int] = field(default_factory=set)
    may_be_filtered: bool = False
    hidden_columns: set[int] = field(default_factory=set)
    units: dict[Place, str] = field(default_factory=dict)
    """The percent or currency sign that a cell's format shows."""
    texts: dict[Place, str] = field(default_factory=dict)
    """What stands for an error, or for a formula without a result."""
    merged: list[tuple[Place, Place]] = field(default_factory=list)

    def reach(self, line: int, column: int) -> None:
        """Count a cell that holds something."""
        if line > self.height or column >= self.width:
            self.height, self.width = max(line, self.height), max(column + 1, self.width)
            require_room(self.height * self.width)


def require_room(cells: int) -> None:
    """Refuse sheets that span too many cells."""
    if cells > MAX_CELLS:
        raise InputError(f"its sheets span more than the limit of {MAX_CELLS:,} cells")


@cache
def _no_prefix(name: str) -> str:
    return name.rpartition(":")[2]


def _walk_xml(
    archive: zipfile.ZipFile,
    part: str,
    start: Callable[[str, Attributes], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse(*_: object) -> None:
        raise InputError("not a workbook that can be read: its XML declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = start, text
    parser.EntityDeclHandler, parser.buffer_text = refuse, True
    with archive.open({name.lower(): name for name in archive.namelist()}[part.lower()]) as stream:
        parser.ParseFile(stream)


def _xml_elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []
    if part in map(str.lower, archive.namelist()):
        _walk_xml(
            archive, part, lambda tag, given: found.append((_no_prefix(tag), _unprefixed(given)))
        )
    return found


def _unprefixed(given: Attributes) -> Attributes:
    return {_no_prefix(key): value for key, value in given.items()}


def _is_on(flag: str | None) -> bool:
    return flag in ("1", "true")


@cache
def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(letters.upper()[::-1])) - 1


def _cell_place(reference: str) -> Place:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_number(letters[:9])


def _xlsx_units(archive: zipfile.ZipFile) -> dict[str, str]:
    """The sign that each cell style shows."""
    codes, units, in_cells = {"9": "%", "10": "%"}, [], False
    for tag, given in _xml_elements(archive, "xl/styles.xml"):
        if tag == "numFmt":
            codes.setdefault(given["numFmtId"], given["formatCode"])
        elif tag in ("cellXfs", "cellStyleXfs"):
            in_cells = tag == "cellXfs"
        elif tag == "xf" and in_cells:
            code = codes.get(given.get("numFmtId", "0"), "")
            scales = "%" in re.sub(r'"[^"]*"|[\\_*].', "", code)
            units.append("%" if scales else currency_in(re.sub(r"\[\$|_.", " ", code)))
    return {str(k): unit for k, unit in enumerate(units) if unit}


def xlsx_marks(archive: zipfile.ZipFile, name: str) -> Marks:
    """The marks of the sheet of this name."""
    book = _xml_elements(archive, "xl/workbook.xml")
    link = next(given["id"] for tag, given in book if tag == "sheet" and given["name"] == name)
    links = _xml_elements(archive, "xl/_rels/workbook.xml.rels")
    target = next(given["Target"] for _, given in links if given.get("Id") == link)
    part = posixpath.normpath(posixpath.join("/" if target.startswith("xl/") else "/xl", target))
    # Some programs store 0 for every formula, and ask the spreadsheet to calculate on opening.
    is_stale = any(_is_on(given.get("fullCalcOnLoad")) for _, given in book)
    return _sheet_marks(archive, part.lstrip("/"), is_stale=is_stale)


def _sheet_marks(archive: zipfile.ZipFile, part: str, *, is_stale: bool = False) -> Marks:
    marks, units = Marks(), _xlsx_units(archive)
    line, column, inside, has_formula, any_result = 0, -1, "", False, False
    cell: Attributes = {}
    zeros: list[Place] = []

    def start(tag: str, given: Attributes) -> None:
        nonlocal line, column, inside, cell, has_formula
        inside = _no_prefix(tag)
        if inside == "c":
            line, column = _cell_place(given["r"]) if "r" in given else (line, column + 1)
            cell, has_formula = given, False
        elif inside in ("v", "is"):
            marks.reach(line, column)
            if units and (unit := units.get(cell.get("s", "0"))):
                marks.units[line, column] = unit
            if has_formula and (inside == "is" or cell.get("t") == "str"):  # "" is a result
                marks.texts.pop((line, column), None)
        elif inside == "row":
            line, column = int(given.get("r", line + 1)), -1
            if _is_on(given.get("hidden")):
                marks.hidden_lines.add(line)
        elif inside == "f" and cell and _no_prefix(tag) == tag.removeprefix("x:"):
            marks.reach(line, column)
            marks.texts[line, column], has_formula = _UNCALCULATED, True
        elif inside == "col" and _is_on(given.get("hidden")):
            last = min(int(given["max"]), _MAX_COLUMNS)
            marks.hidden_columns.update(range(max(int(given["min"]) - 1, 0), last))
        elif inside in ("autoFilter", "tablePart") or _is_on(given.get("filterMode")):
            marks.may_be_filtered = True
        elif inside == "mergeCell":
            first, _, last_cell = given["ref"].partition(":")
            marks.merged.append((_cell_place(first), _cell_place(last_cell or first)))

    def text(data: str) -> None:
        nonlocal any_result
        if inside == "v" and data.strip():
            if has_formula:
                marks.texts.pop((line, column), None)
                any_result |= data != "0"
                zeros.extend([(line, column)] * (data == "0"))
            if cell.get("t") == "e":
                marks.texts[line, column] = data

    _walk_xml(archive, part, start, text)
    if is_stale and not any_result:
        marks.texts.update(dict.fromkeys(zeros, _UNCALCULATED))
    return marks


def ods_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """The marks of every sheet. One element may stand for many rows or cells."""
    sheets: dict[str, Marks] = {}
    marks, lines, column, hidden, before = Marks(), range(1, 1), 0, False, 0
    errors: list[Place] = []

    def start(tag: str, written: Attributes) -> None:
        nonlocal marks, lines, column, hidden, before, errors
        tag, given = _no_prefix(tag), _unprefixed(written)
        repeats = max(int(given.get("number-columns-repeated", 1)), 1)
        if tag == "table":
            before += marks.height * marks.width
            marks = sheets[given.get("name", "")] = Marks()
            lines, column = range(1, 1), 0
        elif tag == "table-column":
            if given.get("visibility", "visible") != "visible":
                marks.hidden_columns.update(range(column, min(column + repeats, _MAX_COLUMNS)))
            column += repeats
        elif tag == "table-row":
            count = max(int(given.get("number-rows-repeated", 1)), 1)
            lines, column = range(lines.stop, lines.stop + count), 0
            hidden = given.get("visibility", "visible") != "visible"
            marks.may_be_filtered |= given.get("visibility") == "filter"
        elif tag in ("table-cell", "covered-table-cell"):
            columns, column, errors = range(column, column + repeats), column + repeats, []
            stored = any(key.endswith("value") for key in given)
            if not (stored or "value-type" in given or "formula" in given):
                return
            marks.reach(lines[-1], columns[-1])
            require_room(before + marks.height * marks.width)
            if hidden and lines[0] not in marks.hidden_lines:
                marks.hidden_lines.update(lines)
            kind, places = given.get("value-type"), product(lines, columns)
            if "error" in written.values():
                errors = list(places)
                marks.texts.update(dict.fromkeys(errors, "#VALUE!"))
            elif "formula" in given and not stored and kind != "string":
                marks.texts.update(dict.fromkeys(places, _UNCALCULATED))
            elif kind in ("percentage", "currency"):
                unit = "%" if kind == "percentage" else currency_in(given.get("currency", ""))
                marks.units.update(dict.fromkeys(places, unit))
            down, across = (
                max(int(given.get(f"number-{way}-spanned", 1)), 1) for way in ("rows", "columns")
            )
            if down * across > 1:
                corner = (lines[0] + down - 1, columns[0] + across - 1)
                marks.merged.append(((lines[0], columns[0]), corner))

    def text(data: str) -> None:
        if data.strip():
            marks.texts.update(dict.fromkeys(errors, data.strip()))

    _walk_xml(archive, "content.xml", start, text)
    return sheets


def require_modest_xlsb(archive: zipfile.ZipFile) -> None:
    """Measure the binary sheets. A record is its kind, its length and its content."""
    cells = 0
    for part in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]*\.bin", part.lower()):
            continue
        data, marks, at, line = archive.read(part), Marks(), 0, 0
        while at < len(data):
            kind, at = _varint(data, at)
            length, at = _varint(data, at)
            position = int.from_bytes(data[at : at + 4], "little")
            if kind == 0:
                line = position + 1
            elif 2 <= kind <= 11:
                marks.reach(line, position)
            at += length
        require_room(cells := cells + marks.height * marks.width)


def _varint(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for k, byte in enumerate(data[at : at + 4]):
        number |= (byte & 127) << 7 * k
        if byte < 128:
            return number, at + k + 1
    raise InputError("not a workbook that can be read: a record is cut short")
