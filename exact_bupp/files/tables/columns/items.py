"""Which columns of a wide table are items, and which are labels, masses or totals."""

from collections import Counter
from collections.abc import Callable
from enum import IntEnum
from itertools import pairwise
from statistics import fmean, median

from exact_bupp.errors import InputError
from exact_bupp.files.number_spelling import is_numeric
from exact_bupp.files.tables import headings
from exact_bupp.files.tables.columns.group_sizes import doubt_masses
from exact_bupp.files.tables.columns.masses import named_masses
from exact_bupp.files.tables.summary_rows import agrees
from exact_bupp.files.tables.table import DataTable

_STATISTICS: dict[str | None, Callable[[list[float]], float]]
_STATISTICS = {"mean": fmean, "median": median, "max": max, "min": min}


class _Doubt(IntEnum):
    """How to answer a sign that a column is no item."""

    NONE = 0
    NOTE = 1
    ASK = 2


def column_roles(table: DataTable) -> tuple[list[int], int | None, list[int]]:
    """The columns of the items, masses and labels. Where the cells show two things, this asks."""
    chosen = [table.column(name) for name in table.reading.columns or ()]
    table.require_rows()
    free = [k for k in range(len(table.header)) if k not in chosen and not table.is_blank(k)]
    labels = [k for k in free if _is_a_label(table, k)]
    visible = [
        k
        for k in free
        if k not in labels
        and ((chosen and table.word(k) not in headings.MASSES) or table.is_shown(k))
    ]
    mass = named_masses(table, visible if chosen or len(visible) > 1 else [])
    items = chosen or _item_columns(table, [k for k in visible if k != mass], labels)
    if not (chosen or table.reading.weight_column):
        doubt_masses(table, items, mass, labels)
    if mass is not None and not (
        table.reading.weight_column or table.word(mass) in headings.PROBABILITIES
    ):
        cure = table.columns_option([*items, mass])
        table.account.doubts.append(f"if {table.titles([mass])} is an item, give {cure}")
    if unread := [k for k in free if k != mass and k not in items]:
        said = f"not read as items: {table.titles(unread)}"
        if chosen or max(unread) < table.traits.index_columns:
            table.account.notes.append(said)
        else:
            table.account.warnings.append(f"{said}; --columns names the items")
    return items, mass, [k for k in labels if k != mass]


def _is_a_label(table: DataTable, column: int) -> bool:
    """Text is a label. So are numbers that are headed as people's numbers, and look it."""
    heading = table.header[column]
    if column < table.traits.index_columns or not table.holds_numbers(column):
        return True
    if not heading.strip():  # pandas and R leave their index without a heading
        return not any(map(str.strip, table.header[:column]))
    if not headings.suggests_a_label(heading):
        return False
    sample = table.sample(column)
    if 2 * sum(cell in table.estimates(column) for cell in sample) < len(sample):
        return True
    if not headings.suggests_an_id(heading):  # a date as a number is large
        return min(table.estimates(column).values(), default=0) > 10_000
    times = Counter(table.whole_numbers(column))
    is_regular = len(set(times.values())) == 1 or len(times) > 9 or "Unnamed" in heading
    return set(times.values()) == {1} or (
        len(times) > 1 and is_regular and max(times) - min(times) < len(times)
    )


def _item_columns(table: DataTable, columns: list[int], labels: list[int]) -> list[int]:
    _require_headings(table, columns, labels)
    if _is_a_tally(table, columns):
        raise InputError(
            f"the column {table.titles(columns[:1])} may list values, with each item's counts or"
            " shares beside it. For the shares who would buy at each price, give --survival; for"
            " counts, rewrite the table with the columns item,value,count. To price it, give"
            f" {table.columns_option(columns)}"
        )
    people = {k: _describes_people(table, k, columns) for k in columns}
    _ask_or_note(table, columns, people, "may number the people or describe them")
    parts = [k for k in columns if not _is_headed_as_a_summary(table, k)]
    totals = {
        k: _Doubt.NOTE if k in parts else _Doubt.ASK
        for k in {*columns} - {*parts[1:-1]}
        if _summarises(table, k, [j for j in parts if j != k])
    }
    sure = [k for k in totals if headings.SUMMARY.fullmatch(table.word(k))]
    columns = [k for k in columns if k not in sure]
    _ask_or_note(table, columns, totals, "may be a total or summary of the others")
    return columns


def _ask_or_note(table: DataTable, items: list[int], doubts: dict[int, _Doubt], cause: str) -> None:
    """Ask or note, as the gravest doubt requires. The advice leaves out all that are in doubt."""
    doubtful = [k for k in items if doubts.get(k)]
    if len(doubtful) == len(items):
        doubtful = [k for k in items if doubts[k] == _Doubt.ASK]
    rest = [k for k in items if k not in doubtful]
    said = f"the column {table.titles(doubtful)} {cause}"
    said += f"; to leave it out, give {table.columns_option(rest)}" * bool(rest)
    for k in (k for k in doubtful if headings.suggests_a_size(table.header[k])):
        said += f"; to weigh the rows by it, give {table.option('weight', k)}"
    if any(doubts[k] == _Doubt.ASK for k in doubtful):
        raise InputError(f"{said}; to price it, give {table.columns_option(items)}")
    if doubtful:
        table.account.doubts.append(f"priced as an item, though {said}")


def _require_headings(table: DataTable, columns: list[int], labels: list[int]) -> None:
    """In a table without a header, the first person would become the items' names."""
    if not columns:
        raise InputError("no column holds values; name the items with --columns")
    titles = [table.header[k] for k in columns if table.word(k) not in ("", "na")]
    if (
        titles
        and all(map(is_numeric, titles))
        and not (
            table.traits.has_header
            or any(headings.suggests_a_label(table.header[k]) for k in labels)
        )
    ):
        raise InputError(
            f"line {table.line}: expected the items' names, but found numbers; add a line of names"
            f" above it. Only if these are the names, give {table.columns_option(columns)}"
        )
    headed = [k for k in columns if table.header[k].strip()]
    if unheaded := {*columns} - {*headed}:
        raise InputError(
            f"line {table.line}: column {min(unheaded) + 1} has numbers but no heading; give it"
            f" one, or leave it out with {table.columns_option(headed)}"
        )


def _is_a_tally(table: DataTable, columns: list[int]) -> bool:
    """Whether the first column is headed as values, and lists each once and in order."""
    if len(columns) < 2 or table.word(columns[0]) not in ("value", "price"):
        return False
    values = [x for x in table.sizes(columns[0]) if x is not None]
    return len(values) > 2 and sorted(set(values)) in (values, values[::-1])


def _describes_people(table: DataTable, column: int, columns: list[int]) -> _Doubt:
    """People's numbers are whole and all different, and run closer or higher than values do."""
    heading, sizes = table.header[column], table.estimates(column).values()
    if headings.suggests_a_label(heading):
        return _Doubt.NONE if table.is_money(column) else _Doubt.ASK
    if len(columns) == 1 or headings.is_verbatim(heading):
        return _Doubt.NONE
    if usual := headings.trait_range(heading):
        fits = len(sizes) > 1 and usual[0] <= min(sizes) and max(sizes) <= usual[1]
        return _Doubt.ASK if fits and table.whole_numbers(column) else _Doubt.NOTE
    numbers = table.whole_numbers(column) if len(sizes) > 0.6 * len(table.lines) else []
    count = len(numbers)
    if count < 2 or len(set(numbers)) < count or all(x % 5 == 0 for x in numbers):
        return _Doubt.NONE
    low, span = min(numbers), max(numbers) - min(numbers) + 1
    rises, is_first = all(a < b for a, b in pairwise(numbers)), column == columns[0]

    def exceeds(factor: int) -> bool:
        tops = (max(table.estimates(k).values(), default=0) for k in columns if k != column)
        return low > 100 and all(low > factor * top for top in tops)

    if span == count and ((is_first and rises and count > 3) or exceeds(1)):
        return _Doubt.ASK
    if count < 3:
        return _Doubt.NONE
    if exceeds(10 if span <= 3 * count else 1000):
        return _Doubt.ASK
    # Where the other columns have no repeats either, a long run is a grid of values.
    is_long = span <= 2 * count and count >= (12 if rises else 20)
    if is_long and any(len(table.estimates(k)) < count for k in columns):
        return _Doubt.ASK
    is_run = span == count and (rises or count > 5)
    is_odd = is_long or is_run or exceeds(10) or (is_first and rises and count > 4)
    return _Doubt.NOTE if is_odd else _Doubt.NONE


def _is_headed_as_a_summary(table: DataTable, column: int) -> bool:
    word = table.word(column)
    is_suggested = headings.SUMMARY.search(word) or word in headings.EVERYONE or word in _STATISTICS
    return bool(is_suggested) and not headings.is_verbatim(table.header[column])


def _summarises(table: DataTable, column: int, parts: list[int]) -> bool:
    """Whether in every row a column is the statistic of some others that it is headed as."""
    word = table.word(column)
    kind = match.lastgroup if (match := headings.SUMMARY.search(word)) else word
    statistic = _STATISTICS.get(kind, sum)
    fitting = 0
    for row in range(len(table.lines) if len(parts) > 1 else 0):
        shown, *cells = (table.estimates(k).get(table.cells[k][row]) for k in (column, *parts))
        if shown is not None and (given := [x for x in cells if x is not None]):
            if not agrees(shown, statistic(given), rounded=kind == "mean"):
                return False
            fitting += sum(map(bool, given)) > 1
    return fitting >= (1 if match else 3)
