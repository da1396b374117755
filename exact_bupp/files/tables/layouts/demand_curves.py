"""Demand curves: a column of prices, and for each item the shares who would buy at them."""

from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.number_spelling import is_numeric
from exact_bupp.files.tables.columns.masses import Masses, from_survival, may_be_percent, whole_of
from exact_bupp.files.tables.headings import suggests_a_label, suggests_items
from exact_bupp.files.tables.layouts.wide import item_names
from exact_bupp.files.tables.missing_answers import leave_out_missing
from exact_bupp.files.tables.table import DataTable
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance


def read_curves(table: DataTable) -> tuple[Instance, str]:
    """The instance, and in words what each row was taken for."""
    table.is_wide = True
    table.require_rows()
    price, items = _price_and_item_columns(table)
    names = item_names(table, items)
    prices, *shares = table.numbers([price], *items)
    leave_out_missing(table, items, price)
    distributions = []
    for name, k, numbers in zip(names, items, shares, strict=True):
        rows = zip(table.cells[price], table.cells[k], strict=True)
        steps: Masses = [(prices[cell], numbers[share]) for cell, share in rows if share in numbers]
        with at(f"item {quote(name)}"):
            if not steps:
                raise InputError("no share is given; name the items with --columns")
            whole = whole_of([steps], percent=may_be_percent(table, k))
            distributions.append(Distribution(from_survival(steps, whole), normalize=True))
    meaning = f"a price in {table.titles([price])}, with the share who would buy at it"
    return Instance(distributions, names), meaning


def _price_and_item_columns(table: DataTable) -> tuple[int, list[int]]:
    """The columns of the prices and of the items."""
    reading = table.reading
    if all(map(is_numeric, table.header)) and not table.traits.has_header:
        raise InputError(f"line {table.line}: this is data; add a header such as price,share above")
    named = reading.columns or filter(None, [reading.weight_column])
    chosen = list(map(table.column, named))
    filled = [k for k in range(len(table.header)) if not table.is_blank(k)]
    labels = [
        k
        for k in filled
        if not (table.word(k) and table.holds_numbers(k))
        or suggests_a_label(table.header[k])
        or suggests_items(table.header[k])
    ]
    numeric = [k for k in filled if k not in labels]
    price = _price_column(table, numeric)
    items = [k for k in chosen or filter(table.is_shown, numeric) if k != price]
    if not items:
        raise InputError("--survival needs a column of shares; name it with --weight-column")
    unread = [k for k in filled if k != price and k not in items]
    for k in unread if not reading.columns else ():
        if k in labels and _may_name_items(table, k):
            raise InputError(
                f"the column {table.titles([k])} may name each row's item; if so, give"
                f" {table.option('item', k)} {table.option('value', price)}. If not, give"
                f" {table.columns_option(items)}"
            )
    if unread:
        said = table.account.notes if chosen else table.account.warnings
        said.append(f"columns not read: {table.titles(unread)}")
    return price, items


def _may_name_items(table: DataTable, column: int) -> bool:
    """Remarks leave gaps, and the rows' own numbers never repeat."""
    heading, names = table.header[column], len(table.distinct[column])
    if names < 2 or table.missing(column):
        return False
    is_index = not heading.strip() or suggests_a_label(heading)
    return suggests_items(heading) or not is_index or names < len(table.lines)


def _price_column(table: DataTable, numeric: list[int]) -> int:
    """The column that is named or headed as prices, or the only one that cannot hold shares."""
    if table.reading.value_column:
        return table.column(table.reading.value_column)
    headed = [k for k in numeric if table.word(k) in ("price", "prices", "value")]
    large = [
        k
        for k in numeric
        if table.is_money(k)
        or (max(table.estimates(k).values(), default=0) > 1 and not may_be_percent(table, k))
    ]
    for found in (headed, large):
        if len(found) == 1:
            return found[0]
    raise InputError(
        f"line {table.line}: name the column of prices with --value-column; the columns are"
        f" {table.titles(range(len(table.header)))}"
    )
