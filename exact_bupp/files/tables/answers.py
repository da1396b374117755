"""What both layouts share: missing answers, hidden columns, and advice about columns."""

import csv
import io
import re
import shlex
from collections.abc import Sequence
from heapq import nlargest

from exact_bupp.files.tables.account import counted, line_list, some_lines
from exact_bupp.files.tables.table import MISSING, Table
from exact_bupp.model.errors import InputError, quote


def columns_option(table: Table, columns: Sequence[int]) -> str:
    """The option that chooses these columns, ready to paste."""
    if not 0 < len(columns) <= 40:
        return "--columns with the items' names"
    text = io.StringIO()
    csv.writer(text, lineterminator="").writerow(table.header[k].strip() for k in columns)
    names = text.getvalue()
    return f"--columns{'=' if names.startswith('-') else ' '}{shlex.quote(names)}"


def is_shown(table: Table, column: int) -> bool:
    """Whether to read a column that may be hidden. One that the user named is read."""
    reading = table.reading
    named = [*(reading.columns or ()), *filter(None, [reading.weight_column])]
    if column not in table.hidden_columns or column in map(table.column, named):
        return True
    if reading.hidden is None:
        raise InputError(
            f"the column {table.titles([column])} is hidden; give --hidden skip or --hidden read"
        )
    return reading.hidden == "read"


def rows_with(table: Table, column: int, cells: set[str]) -> set[int]:
    """The rows that have one of these cells in a column."""
    return {row for row, c in enumerate(table.cells[column]) if c in cells} if cells else set()


def leave_out_missing(table: Table, values: list[int], mass: int | None) -> None:
    """Count the missing answers, and drop the rows that are of no use without them."""
    gaps = [rows_with(table, k, table.missing(k)) for k in values]
    some = set.union(*gaps)
    useless = set(some) if table.reading.joint else set.intersection(*gaps)
    count = len(some) if table.reading.joint else sum(map(len, gaps))
    if mass is not None and (unweighed := rows_with(table, mass, table.missing(mass)) - useless):
        codes = {code.strip().lower() for code in table.reading.missing_codes}
        cell = table.cells[mass][min(unweighed)]
        if cell.strip().lower() in MISSING - codes:
            lines = line_list({*(table.lines[row] for row in unweighed), *table.reading.skipped})
            raise InputError(
                f"line {table.lines[min(unweighed)]}: column {quote(table.header[mass])}: the cell"
                f" is empty or missing; fill it in, or give --skip-lines {lines}"
            )
        count += len(unweighed - some)
        some, useless = some | unweighed, useless | unweighed
    if some:
        what = counted(count, "incomplete row" if table.reading.joint else "missing observation")
        lines = some_lines([table.lines[row] for row in some])
        table.account.warnings.append(f"{what} left out: {lines}")
    _doubt_nines(table, values)
    table.drop(useless)
    table.require_rows()


def _doubt_nines(table: Table, values: list[int]) -> None:
    """Surveys write 99 or 9999 for no answer."""
    for k in values:
        top = nlargest(2, table.estimates(k).values())
        if top[1:] and top[0] > 5 * top[1] and re.fullmatch("99+", code := f"{top[0]:.12g}"):
            table.account.doubts.append(
                f"{code} in {table.titles([k])} is read as a value; if it means no answer, give"
                f" --missing={code}"
            )
            return
