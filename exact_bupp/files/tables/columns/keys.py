"""A table that has a row for each buyer and item, under headings that do not say so.

Two of its columns are keys: each repeats its cells, but no two rows agree in both. Of the other
columns, one alone varies with both keys, and that is the value.
"""

from collections import Counter
from itertools import combinations, groupby
from math import comb, isclose

from exact_bupp.errors import InputError
from exact_bupp.files.tables import headings
from exact_bupp.files.tables.table import DataTable

_WIDEST = 12
"""A table with more columns of numbers has a column for each item."""
_BEYOND_CHANCE = 8
"""If chance would make so many pairs of rows agree in two columns, and none do, these are keys."""


def doubt_keys(table: DataTable) -> None:
    """Ask about, or note, a table in which one column may name the items."""
    words = list(map(table.word, range(len(table.header))))
    if table.reading.columns or len(table.lines) < 2:
        return
    weight = table.reading.weight_column and table.column(table.reading.weight_column)
    free = [
        k for k, word in enumerate(words) if word and word not in headings.MASSES and k != weight
    ]
    numeric = [k for k in free if not _is_text(table, k)]
    if len(numeric) > _WIDEST or (numeric == free and _lists_types(table)):
        return
    keys = [k for k in free if len(table.distinct[k]) > 1 and _may_be_a_key(table, k)][:_WIDEST]
    # Last comes the likeliest column of items: by its heading, or else by having fewer of them.
    keys.sort(key=lambda k: (_heading_rank(table, k), -len(table.distinct[k])))
    no_ids = [k for k in numeric if not headings.suggests_an_id(table.header[k])]
    notes = []
    for buyer, item in sorted(combinations(keys, 2), key=lambda pair: -keys.index(pair[1])):
        is_sure = _are_keys(table, buyer, item)
        if is_sure is None:
            continue
        values = [
            k for k in no_ids if k not in (buyer, item) and not headings.OCCASION.search(words[k])
        ]
        varying = [
            k for k in values if not any(_determines(table, key, k) for key in (buyer, item))
        ]
        is_named = _heading_rank(table, item) > 0
        if len(values := varying or values * is_named) == 1 or (values and is_named):
            said = _key_advice(table, buyer, item, values, no_ids)
            if is_sure:
                raise InputError(said)
            notes.append(said)
    for item in (k for k in keys if _heading_rank(table, k) > 0):
        if len(no_ids) == 1 and no_ids != [item]:
            raise InputError(
                f"the column {table.titles([item])} may name each row's item; if so, give"
                f" {_pair_options(table, '--buyer-column NAME', item, no_ids)}. If there is one"
                f" item, give {table.columns_option(no_ids)}"
            )
    table.account.doubts += [f"each column is read as an item, but {said}" for said in notes[:1]]


def _lists_types(table: DataTable) -> bool:
    """Whether the rows' probabilities sum to 1, as they do where `show` wrote the table."""
    shares = (k for k in range(len(table.header)) if table.word(k) in headings.PROBABILITIES)
    return any(isclose(sum(filter(None, table.sizes(k))), 1) for k in shares)


def _is_text(table: DataTable, column: int) -> bool:
    return column < table.traits.index_columns or not table.holds_numbers(column)


def _heading_rank(table: DataTable, column: int) -> int:
    """1 if a column is headed as items, -1 if as people, and otherwise 0."""
    heading = table.header[column]
    return 1 if headings.suggests_items(heading) else -headings.suggests_an_id(heading)


def _may_be_a_key(table: DataTable, column: int) -> bool:
    """Names or codes may be. Rounds and dates are no items, and no buyers either."""
    if not _heading_rank(table, column) and headings.OCCASION.search(table.word(column)):
        return False
    return _is_text(table, column) or bool(table.whole_numbers(column))


def _determines(table: DataTable, key: int, column: int) -> bool:
    """Whether rows that agree in the key agree in the column."""
    count = len(table.distinct[key])
    pairs = set(zip(table.cells[key], table.cells[column], strict=True))
    return len(pairs) == count < len(table.lines)


def _are_keys(table: DataTable, buyer: int, item: int) -> bool | None:
    """True on strong evidence, False if chance explains it well, and None if they are not."""
    rows, buyers, items = len(table.lines), len(table.distinct[buyer]), len(table.distinct[item])
    codes = [k for k in (buyer, item) if not (_is_text(table, k) or _heading_rank(table, k))]
    is_named = _heading_rank(table, item) > 0
    if _heading_rank(table, buyer) < 0 and buyers < rows and not codes:
        if is_named:
            return True
    elif 4 * max(buyers, items * (not is_named)) > 3 * rows:
        return None
    if 2 * buyers * items < rows or (items == rows and not is_named):
        return None
    traits = sum(not is_named for k in (buyer, item) if headings.NO_MASS.search(table.word(k)))
    if traits == 2:  # such as a person's gender and town
        return None
    for count in sorted({min(rows, 5000), rows}):  # the start settles most large tables
        cells = table.cells[buyer][:count], table.cells[item][:count]
        first, second = (sum(comb(n, 2) for n in Counter(c).values()) for c in cells)
        by_chance, pairs = first * second / comb(count, 2), len(set(zip(*cells, strict=True)))
        if count - pairs > by_chance / _BEYOND_CHANCE / 2 + (count < rows):  # a few may repeat
            return None
    if not codes or by_chance >= _BEYOND_CHANCE:
        return True
    coded = [_holds_codes(table, k) for k in codes]
    is_grouped = any(
        sum(1 for _ in groupby(table.cells[k])) == len(table.distinct[k])
        for k in (buyer, item)
        if k in codes or _heading_rank(table, k)
    )
    if pairs == buyers * items and (all(coded) or is_grouped):  # every buyer has every item
        return any(coded) and (rows >= 6 or len(codes) == 1)
    if all(coded) and is_grouped:
        return not traits and rows >= (5 if len(codes) == 1 else 8)
    return None


def _holds_codes(table: DataTable, column: int) -> bool:
    """Whether the numbers run on from 0, 1 or a start such as 101, or are long and not round."""
    sizes = set(table.estimates(column).values())
    low, is_run = min(sizes), max(sizes) - min(sizes) < len(sizes)
    return (is_run and not 1 < low < 100) or (low >= 1000 and any(x % 5 for x in sizes))


def _pair_options(table: DataTable, buyers: str, item: int, values: list[int]) -> str:
    value = table.option("value", values[0]) if len(values) == 1 else "--value-column NAME"
    options = f"{table.option('item', item)} {value}"
    return f"{buyers} {options}" if table.reading.joint else f"{options} in place of --independent"


def _key_advice(
    table: DataTable, buyer: int, item: int, values: list[int], numeric: list[int]
) -> str:
    options = _pair_options(table, table.option("buyer", buyer), item, values)
    is_guess = _heading_rank(table, buyer) == _heading_rank(table, item)
    return (
        f"each row may be one buyer's value for one item, with buyers in {table.titles([buyer])}"
        f" and items in {table.titles([item])}{', or the other way round' * is_guess}; if so,"
        f" give {options}. If each item has a column, give {table.columns_option(numeric)}"
    )
