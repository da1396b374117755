"""A column of a wide table that may weigh the rows, as the size of a segment does."""

import re
from statistics import fmean
from typing import NoReturn

from exact_bupp.errors import InputError
from exact_bupp.files.tables import headings
from exact_bupp.files.tables.summary_rows import agrees
from exact_bupp.files.tables.table import DataTable

_FEW = 12


def doubt_masses(table: DataTable, items: list[int], mass: int | None, labels: list[int]) -> None:
    """Masses stand beside the items and are no money, counts are whole, and shares make a whole."""
    if mass is not None:
        word = table.word(mass)
        if word not in headings.PROBABILITIES and (
            items[0] < mass < items[-1]
            or table.is_money(mass)
            or (word.startswith("count") and not table.whole_numbers(mass))
        ):
            _ask_if_weights(table, sorted([*items, mass]), mass)
        return
    open_ones = [
        k for k in items if not (table.is_money(k) or headings.is_verbatim(table.header[k]))
    ]
    if len(items) < 2:
        return
    for k in open_ones:
        if _is_headed_as_weights(table, k, items):
            _ask_if_weights(table, items, k)
    noted = []
    likely = items if len(items) <= _FEW and _are_groups(table, labels) else (items[0], items[-1])
    for k in (k for k in likely if k in open_ones and len(table.lines) > 1):
        signs = _signs_of_masses(table, k, [j for j in items if j != k], labels)
        if signs > 2:
            _ask_if_weights(table, items, k)
        noted += [k] * (signs == 2)
    table.account.doubts += [
        f"priced as an item, though the column {table.titles([k])} may weigh the rows; if so, give"
        f" {table.option('weight', k)}"
        for k in noted
    ]


def _is_headed_as_weights(table: DataTable, column: int, items: list[int]) -> bool:
    word = table.word(column)
    if len(word) == 1 and word.isascii():  # one of the items a, b, c and so on
        if word != "n" or column not in (items[0], items[-1]):
            return False
        return not {"m", "o"} & set(map(table.word, items))
    if headings.LIKE_A_SHARE.fullmatch(word):
        return _sum_if_whole(table, column) is not None
    is_alone = sum(bool(headings.SIZE.search(table.word(k))) for k in items) < len(items)
    return bool(headings.LIKE_A_COUNT.fullmatch(word)) or (
        is_alone and headings.suggests_a_size(table.header[column])
    )


def _sum_if_whole(table: DataTable, column: int) -> int | None:
    """1 or 100, if the column sums to that, as far as its rounding shows."""
    sizes = list(filter(None, table.sizes(column)))
    total = sum(sizes)
    places = next((d for d in range(4) if all(round(x, d) == x for x in sizes)), 4)
    slack = 10.0**-places * 1.001 if places > 1 else 0
    return next((n for n in (1, 100) if agrees(n, total) or abs(n - total) <= slack), None)


def _signs_of_masses(table: DataTable, column: int, others: list[int], labels: list[int]) -> int:
    """How much suggests masses, in a column with a heading that does not settle it.

    Chance explains one sign, and may explain two. Three are beyond it.
    """
    sizes = table.estimates(column).values()
    tops = [max(table.estimates(k).values(), default=0) for k in others]
    whole, are_counts = _sum_if_whole(table, column), bool(table.whole_numbers(column))
    if len(sizes) < 2 and not whole:
        return 0
    own, *rest = (set(re.findall(r"[^\W\d]{2,}", table.word(k))) for k in (column, *others))
    if any(own & words for words in rest) or not own.union(*rest):
        return 0  # one of a family, as `plan 2` is beside `plan 1`, or `b` beside `a`
    in_percent = [any("%" in cell for cell in table.sample(k)[:20]) for k in (column, *others)]
    if in_percent[0] and not any(in_percent[1:]):
        return 3
    if whole == 1 and not are_counts:
        return 3 if min(tops) > 1 or _are_groups(table, labels) else 2
    if not (whole or are_counts):
        return 0
    is_large = max(sizes) > 2 * max(tops)
    signs = [
        2 * all(map(table.is_money, others)),
        2 * (whole == 100 and "%" in table.header[column]),
        whole == 100 and len(table.lines) <= 8,
        bool(headings.SIZE.search(table.word(column)) or headings.GROUP.search(table.word(column))),
        _are_groups(table, labels),
    ]
    if _may_be_groups(table, labels):
        is_huge = len(others) > 1 and max(sizes) > 50 * max(tops)
        is_odd = (is_large or len(others) > 1) and _is_out_of_step(table, column, others)
        signs += [is_large, is_huge, is_odd, is_large and is_odd]
    return sum(signs)


def _are_groups(table: DataTable, labels: list[int]) -> bool:
    """Whether a column that is headed as groups names each row."""
    return any(headings.GROUP.search(table.word(k)) and _names_rows(table, k) for k in labels)


def _may_be_groups(table: DataTable, labels: list[int]) -> bool:
    """Whether the rows are few and have names, which are not headed as people's."""
    naming = [k for k in labels if _names_rows(table, k) and not table.holds_numbers(k)]
    return _are_groups(table, labels) or (
        len(table.lines) <= _FEW
        and any(not headings.suggests_a_label(table.header[k]) for k in naming)
    )


def _names_rows(table: DataTable, column: int) -> bool:
    return len(table.distinct[column]) == len(table.lines)


def _is_out_of_step(table: DataTable, column: int, others: list[int]) -> bool:
    """A group's values rise and fall together, and its size goes its own way."""
    rows = [
        [x for x in row if x]
        for row in zip(*map(table.sizes, (column, *others)), strict=True)
        if all(x and x > 0 for x in row)
    ]

    def spread(ratios: list[float]) -> float:
        return max(ratios, default=1) / (min(ratios, default=1) or 1)

    among = [spread([row[k] / row[1] for row in rows]) for k in range(2, len(others) + 1)]
    return spread([row[0] / fmean(row[1:]) for row in rows]) > 3 * max(among, default=2)


def _ask_if_weights(table: DataTable, columns: list[int], mass: int) -> NoReturn:
    raise InputError(
        f"the column {table.titles([mass])} may weigh the rows, or be an item; give"
        f" {table.option('weight', mass)}, or {table.columns_option(columns)}"
    )
