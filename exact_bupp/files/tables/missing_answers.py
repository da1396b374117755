"""Missing answers are left out and counted."""

import re
from heapq import nlargest

from exact_bupp.errors import InputError, counted, quote
from exact_bupp.files.tables.table import MISSING, DataTable


def leave_out_missing(table: DataTable, values: list[int], mass: int | None) -> None:
    """Count the missing answers, and drop the rows that are of no use without them."""
    gaps = [set(table.rows_with(k, table.missing(k))) for k in values]
    some = set.union(*gaps)
    useless = set(some) if table.reading.joint else set.intersection(*gaps)
    count = len(some) if table.reading.joint else sum(map(len, gaps))
    if mass is not None and (unweighed := {*table.rows_with(mass, table.missing(mass))} - useless):
        codes = {code.strip().lower() for code in table.reading.missing_codes}
        if table.cells[mass][min(unweighed)].strip().lower() in MISSING - codes:
            raise InputError(
                f"line {table.lines[min(unweighed)]}: column {quote(table.header[mass])}: the cell"
                f" is empty or missing; fill it in, or give {table.skip_option(unweighed)}"
            )
        count += len(unweighed - some)
        some, useless = some | unweighed, useless | unweighed
    if some:
        what = counted(count, "incomplete row" if table.reading.joint else "missing observation")
        table.account.warnings.append(f"{what} left out: {table.places(some)}")
    doubt_nines(table, values)
    table.drop(useless)
    table.require_rows()


def doubt_nines(table: DataTable, values: list[int]) -> None:
    """Surveys write 99, -99 or 9999 for no answer."""
    for k in values:
        top = nlargest(2, table.estimates(k).values(), key=abs)
        code = f"{top[0]:.12g}" if top else ""
        if re.fullmatch("-?99+", code) and (top[0] < 0 or (top[1:] and top[0] > 5 * abs(top[1]))):
            table.account.doubts.append(
                f"{code} in {table.titles([k])} is read as a value; if it means no answer, give"
                f" --missing={code}"
            )
            return
