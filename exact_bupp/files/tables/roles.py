"""Which columns of a wide table are items, and which are labels, masses or totals."""

import shlex
from collections import Counter
from itertools import pairwise
from typing import NamedTuple, NoReturn

from exact_bupp.files.spelling import currency_in, is_numeric
from exact_bupp.files.tables.answers import columns_option, is_shown
from exact_bupp.files.tables.masses import named_masses
from exact_bupp.files.tables.names import (
    LIKE_A_COUNT,
    LIKE_A_SHARE,
    MASSES,
    PROBABILITIES,
    SUMMARY,
    TRAITS,
    is_verbatim,
    plain,
    suggests_a_label,
    suggests_an_id,
)
from exact_bupp.files.tables.summaries import agrees
from exact_bupp.files.tables.table import Table
from exact_bupp.model.errors import InputError


class Roles(NamedTuple):
    """Positions of columns."""

    items: list[int]
    mass: int | None
    labels: list[int]


def column_roles(table: Table) -> Roles:
    """As the user chose, or as the cells show. Where they show two things, this asks."""
    chosen = [table.column(name) for name in table.reading.columns or ()]
    table.require_rows()
    free = [
        k
        for k, heading in enumerate(table.header)
        if k not in chosen and (heading.strip() or table.sample(k))
    ]
    labels = [k for k in free if _is_a_label(table, k)]
    numeric = [k for k in free if k not in labels]
    visible = [
        k for k in numeric if (chosen and _word(table, k) not in MASSES) or is_shown(table, k)
    ]
    mass = named_masses(table, visible if chosen or len(visible) > 1 else [])
    items = chosen or _items(table, [k for k in visible if k != mass], mass, labels)
    if mass is not None and not table.reading.weight_column:
        if not chosen:
            _doubt_masses(table, items, mass)
        if _word(table, mass) not in PROBABILITIES:
            cure = columns_option(table, [*items, mass])
            table.account.doubts.append(f"if {table.titles([mass])} is an item, give {cure}")
    if unread := [k for k in free if k != mass and k not in items]:
        quiet = chosen or max(unread) < table.index_columns
        (table.account.notes if quiet else table.account.warnings).append(
            f"not read as items: {table.titles(unread)}"
            + "; --columns names the items" * (not quiet)
        )
    return Roles(items, mass, [k for k in labels if k != mass])


def _word(table: Table, column: int) -> str:
    return plain(table.header[column])


def _whole_numbers(table: Table, column: int) -> list[float]:
    """The column's numbers, if all are whole and none is an amount of money."""
    if any(x % 1 for x in table.estimates(column).values()) or _is_money(table, column):
        return []
    return [x for x in table.sizes(column) if x is not None]


def _is_money(table: Table, column: int) -> bool:
    return any(map(currency_in, [table.header[column], *table.sample(column)[:20]]))


def _is_a_label(table: Table, column: int) -> bool:
    """Text is a label. So are numbers that are headed as people's numbers, and look it."""
    heading = table.header[column]
    if column < table.index_columns or not table.holds_numbers(column):
        return True
    if not heading.strip():  # pandas and R leave their index without a heading
        return not any(map(str.strip, table.header[:column]))
    if not suggests_a_label(heading):
        return False
    sample = table.sample(column)
    if 2 * sum(cell in table.estimates(column) for cell in sample) < len(sample):
        return True
    if not suggests_an_id(heading):  # a date as a number is large
        return min(table.estimates(column).values(), default=0) > 10_000
    times = Counter(_whole_numbers(table, column))
    return set(times.values()) == {1} or (
        len(times) > 1
        and (
            len(set(times.values())) == 1 or len(times) > 9 or _word(table, column)[:7] == "unnamed"
        )
        and max(times) - min(times) < len(times)
    )


def _ask(table: Table, items: list[int], doubtful: list[int], cause: str) -> NoReturn:
    rest = [k for k in items if k not in doubtful]
    without = f"to leave it out, give {columns_option(table, rest)}; " * bool(rest)
    raise InputError(
        f"the column {table.titles(doubtful)} {cause}; {without}to price it, give"
        f" {columns_option(table, items)}"
    )


def _items(table: Table, columns: list[int], mass: int | None, labels: list[int]) -> list[int]:
    _require_header(table, columns, labels)
    if not columns:
        raise InputError("no column holds values; name the items with --columns")
    if "item" in (_word(table, k) for k in labels) and "value" in (
        _word(table, k) for k in columns
    ):
        raise InputError(
            "the columns 'item' and 'value' give a row for each value, not a column for each item;"
            " leave out --independent and --joint, or name the items with --columns"
        )
    if unheaded := [k for k in columns if not table.header[k].strip()]:
        headed = [k for k in columns if k not in unheaded]
        raise InputError(
            f"line {table.line}: column {unheaded[0] + 1} has numbers but no heading; give it one,"
            f" or leave it out with {columns_option(table, headed)}"
        )
    if ids := [k for k in columns if _may_number_people(table, k, columns)]:
        _ask(table, columns, ids, "may number the people, or be an item")
    if (total := _summary_column(table, columns)) is not None:
        columns = [k for k in columns if k != total]
    for k in columns if mass is None and len(columns) > 1 else ():
        word = _word(table, k)
        if len(word) > 1 or (word == "n" and k == columns[-1] and _word(table, k - 1) != "m"):
            shares = LIKE_A_SHARE.fullmatch(word) and any(
                agrees(whole, sum(filter(None, table.sizes(k)))) for whole in (1, 100)
            )
            if (shares or LIKE_A_COUNT.fullmatch(word)) and not _is_money(table, k):
                _ask_about_masses(table, columns, k)
    traits = [k for k in columns if _word(table, k) in TRAITS]
    if 0 < len(traits) < len(columns):
        _doubt_items(table, columns, traits, "describes")
    return columns


def _require_header(table: Table, columns: list[int], labels: list[int]) -> None:
    """In a table without one, the first person would become the items' names."""
    headings = [table.header[k] for k in columns]
    numbers = [h for h in headings if is_numeric(h)]
    if (
        numbers
        and not table.has_header
        and all(h in numbers or h.strip().lower() in ("", "na") for h in headings)
        and not any(suggests_a_label(table.header[k]) for k in labels)
    ):
        raise InputError(
            f"line {table.line}: expected the items' names, but found numbers; add a line of names"
            f" above it. Only if these are the names, give {columns_option(table, columns)}"
        )


def _may_number_people(table: Table, column: int, columns: list[int]) -> bool:
    """People's numbers are whole and all different, and run closer or higher than values do."""
    heading = table.header[column]
    if suggests_a_label(heading):
        return not _is_money(table, column)
    if len(columns) == 1 or is_verbatim(heading):
        return False
    if len(table.estimates(column)) < len(table.lines) * 0.6:
        return False
    numbers = _whole_numbers(table, column)
    count, first = len(numbers), column == columns[0]
    if count < 2 or len(set(numbers)) < count or all(x % 5 == 0 for x in numbers):
        return False
    low, span = min(numbers), max(numbers) - min(numbers) + 1
    rising = all(a < b for a, b in pairwise(numbers))
    others = (max(table.estimates(k).values(), default=0) for k in columns if k != column)
    if (
        (span == count and count >= (5 - first if rising else 8))
        or (span <= 3 * count and count >= (5 if first and rising else 12))
        or (first and rising and count >= 10)
        or (low >= 100 and span <= 3 * count and (count > 2 or first))
        or (low >= 100 and count > 2 and all(low > 10 * top for top in others))
    ):
        return True
    if count > 2 and (span == count or (first and (rising or count > 4))):
        _doubt_items(table, columns, [column], "numbers")
    return False


def _doubt_items(table: Table, items: list[int], doubtful: list[int], verb: str) -> None:
    table.account.doubts.append(
        f"priced as an item: {table.titles(doubtful)}; if that only {verb} the people, give"
        f" {columns_option(table, [k for k in items if k not in doubtful])}"
    )


def _summary_column(table: Table, columns: list[int]) -> int | None:
    """A column that is headed as the sum or mean of the others, and is. Unheaded, this asks."""
    if len(columns) < 3:
        return None
    named = {k: match.lastgroup for k in columns if (match := SUMMARY.fullmatch(_word(table, k)))}
    for k in dict.fromkeys([*named, columns[-1], columns[0]]):
        rest = [j for j in columns if j != k and j not in named]
        kind, fitting = named.get(k, "sum"), 0
        for row in range(len(table.lines)):
            shown, *parts = (table.estimates(j).get(table.cells[j][row]) for j in (k, *rest))
            given = [x for x in parts if x is not None]
            if shown is not None and given:
                statistic = {
                    "sum": sum(given),
                    "mean": sum(given) / len(given),
                    "greatest": max(given),
                }
                if not agrees(shown, statistic.get(str(kind), min(given)), rounded=kind == "mean"):
                    break
                fitting += sum(map(bool, given)) > 1
        else:
            if fitting and list(named) == [k] and kind in ("sum", "mean"):
                return k
            if fitting >= (1 if k in named else 3) and not is_verbatim(table.header[k]):
                _ask(table, columns, list({*named, k}), "may be a total or summary of the others")
    return None


def _doubt_masses(table: Table, items: list[int], mass: int) -> None:
    """Masses stand beside the items and are no money, and counts are whole."""
    word = _word(table, mass)
    if word in PROBABILITIES:
        return
    if (
        items[0] < mass < items[-1]
        or _is_money(table, mass)
        or (word.startswith("count") and not _whole_numbers(table, mass))
    ):
        _ask_about_masses(table, sorted([*items, mass]), mass)


def _ask_about_masses(table: Table, columns: list[int], mass: int) -> NoReturn:
    raise InputError(
        f"the column {table.titles([mass])} may weigh the rows, or be an item; give"
        f" --weight-column {shlex.quote(table.header[mass].strip())}, or"
        f" {columns_option(table, columns)}"
    )
