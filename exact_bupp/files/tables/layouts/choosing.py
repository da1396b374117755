"""From a table to an instance, with an account of what was read.

A layout is a function that returns the instance and says in words what each row was taken for.
A new one is a module beside `long` and `wide`, and a branch in `_layout_reader`.
"""

from collections.abc import Callable

from exact_bupp.errors import InputError, counted
from exact_bupp.files.tables.columns.keys import doubt_keys
from exact_bupp.files.tables.headings import plain
from exact_bupp.files.tables.layouts.buyer_item import doubt_observations, lists_pairs, read_pairs
from exact_bupp.files.tables.layouts.demand_curves import read_curves
from exact_bupp.files.tables.layouts.long import read_long
from exact_bupp.files.tables.layouts.wide import read_wide
from exact_bupp.files.tables.table import DataTable
from exact_bupp.files.tables.what_was_read import some_names
from exact_bupp.model.interface import AnyInstance


def read_table(table: DataTable) -> AnyInstance:
    """The instance in a table."""
    instance, row = _layout_reader(table)(table)
    table.account.give(
        f"read {counted(len(instance), 'item')} ({some_names(instance.names)}) from"
        f" {counted(len(table.lines), 'row')}, each {row}"
    )
    return instance


def _layout_reader(table: DataTable) -> Callable[[DataTable], tuple[AnyInstance, str]]:
    reading, words = table.reading, list(map(plain, table.header))
    if reading.buyer_column and not reading.joint:
        raise InputError("--buyer-column needs --joint")
    if reading.survival and not (reading.joint or reading.item_column or "item" in words):
        return read_curves
    if not reading.is_wide:
        doubt_observations(table)
        return read_long
    if reading.independent and reading.joint:
        raise InputError("give only one of --independent and --joint")
    if reading.joint and lists_pairs(table):
        return read_pairs
    if reading.survival:
        raise InputError("--survival gives independent items; leave out --independent and --joint")
    if reading.item_column or reading.value_column:
        raise InputError("--item-column and --value-column do not go with a column for each item")
    lists_items = "item" in words and not (
        reading.columns or table.holds_numbers(words.index("item"))
    )
    if lists_items and "value" in words:
        raise InputError(
            "the columns 'item' and 'value' give a row for each value, not a column for each"
            " item; leave out --independent and --joint, or name the items with --columns."
            " If a column names each row's buyer, give --joint and --buyer-column"
        )
    doubt_keys(table)
    if lists_items and words[0] == "item":
        raise InputError(
            "the column 'item' suggests a row for each item; transpose the table, so that each"
            " item has a column. If it has one already, name the items with --columns"
        )
    return read_wide
