"""Tables with a column for each item, and a row for each person."""

from collections import Counter
from fractions import Fraction

from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.number_spelling import currency_in
from exact_bupp.files.tables.columns.items import column_roles
from exact_bupp.files.tables.columns.masses import may_be_percent, must_sum_to_one, require_whole
from exact_bupp.files.tables.headings import name_in
from exact_bupp.files.tables.missing_answers import leave_out_missing
from exact_bupp.files.tables.summary_rows import leave_out_summaries
from exact_bupp.files.tables.table import UNREADABLE, DataTable
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.joint import JointInstance


def item_names(table: DataTable, columns: list[int]) -> list[str]:
    """The name in each heading."""
    names = [name_in(table.header[k]) for k in columns]
    if unreadable := [name for name in names if name.startswith(UNREADABLE)]:
        raise InputError(f"line {table.line}: {unreadable[0][1:]}")
    if len(set(names)) < len(names):
        raise InputError(f"line {table.line}: two items have the same name")
    return names


def read_wide(table: DataTable) -> tuple[Instance | JointInstance, str]:
    """The instance, and in words what each row was taken for."""
    items, mass, labels = column_roles(table)
    names = item_names(table, items)
    if len({currency_in(table.header[k]) for k in items} - {""}) > 1:
        table.account.warnings.append("the headings name different currencies; none is converted")
    leave_out_summaries(table, items, mass, labels)
    numbers = table.numbers(items, mass)
    if mass is not None and must_sum_to_one(table, mass):
        total = sum(numbers[-1].get(cell, 0) * n for cell, n in Counter(table.cells[mass]).items())
        require_whole(total, [], table, percent=may_be_percent(table, mass))
    leave_out_missing(table, items, mass)

    def tally(chosen: list[int]) -> list[tuple[tuple[str, ...], Fraction | int]]:
        """Each different row of these columns, with its mass."""
        if mass is None:
            return list(Counter(zip(*(table.cells[k] for k in chosen), strict=True)).items())
        rows = Counter(zip(*(table.cells[k] for k in (*chosen, mass)), strict=True))
        return [(cells[:-1], numbers[-1][cells[-1]] * n) for cells, n in rows.items()]

    weighed = "" if mass is None else f", weighted by {table.titles([mass])}"
    if table.reading.joint:
        types = [
            ([column[cell] for column, cell in zip(numbers, cells, strict=False)], weight)
            for cells, weight in tally(items)
        ]
        return JointInstance(types, names), f"one type of buyer{weighed}"
    distributions = []
    for name, k, values in zip(names, items, numbers, strict=False):
        with at(f"item {quote(name)}"):
            atoms = [(values[cell], weight) for (cell,), weight in tally([k]) if cell in values]
            distributions.append(Distribution(atoms, normalize=True))
    return Instance(distributions, names), f"one person{weighed}"
