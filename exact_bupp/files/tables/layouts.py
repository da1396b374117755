"""From a table to an instance, in either layout, with an account of what was read."""

from exact_bupp.files.tables.account import counted, some_names
from exact_bupp.files.tables.long import read_long
from exact_bupp.files.tables.table import Table
from exact_bupp.files.tables.wide import read_wide
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance
from exact_bupp.model.joint import JointInstance


def read_table(table: Table) -> Instance | JointInstance:
    """The instance in a table."""
    reading = table.reading
    if reading.independent and reading.joint:
        raise InputError("give only one of --independent and --joint")
    if reading.is_wide and (reading.item_column or reading.value_column or reading.survival):
        raise InputError(
            "--item-column, --value-column and --survival do not go with a column for each item"
        )
    instance, row = read_wide(table) if reading.is_wide else read_long(table)
    table.account.give(
        f"read {counted(len(instance), 'item')} ({some_names(instance.names)}) from"
        f" {counted(len(table.lines), 'row')}, each {row}"
    )
    return instance
