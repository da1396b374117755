"""Tables with a row for each buyer and item. A pair without a row has value 0."""

import shlex
from collections import defaultdict
from fractions import Fraction

from exact_bupp.errors import InputError, counted, quote
from exact_bupp.files.tables.columns.masses import (
    may_be_percent,
    must_sum_to_one,
    named_masses,
    require_whole,
)
from exact_bupp.files.tables.headings import MASSES, is_like_masses, suggests_an_id
from exact_bupp.files.tables.layouts.long import refuse_spilled_cells, row_names, warn_of_twins
from exact_bupp.files.tables.missing_answers import doubt_nines
from exact_bupp.files.tables.summary_rows import leave_out_summaries
from exact_bupp.files.tables.table import MISSING, DataTable
from exact_bupp.files.tables.what_was_read import Account, some_names
from exact_bupp.model.instance import MAX_ITEMS
from exact_bupp.model.joint import JointInstance


def joint_instance(
    buyers: list[tuple[dict[int, Fraction], Fraction]],
    names: list[str],
    account: Account,
    unlisted: int = 0,
) -> JointInstance:
    """From each buyer's values by item, and her weight. The unlisted have weight 1 and no value."""
    rows = []
    for values, weight in buyers:
        items = tuple(sorted(i for i, value in values.items() if value))
        rows.append(((items, tuple(values[i] for i in items)), weight))
    if idle := unlisted + sum(not items for (items, _), _ in rows):
        account.notes.append(f"kept, though all their values are 0: {counted(idle, 'buyer')}")
    wanted = {i for (items, _), _ in rows for i in items}
    if unwanted := [name for i, name in enumerate(names) if i not in wanted]:
        account.notes.append(f"kept, though no buyer values them: {some_names(unwanted)}")
    return JointInstance._from_rows([*rows, (((), ()), Fraction(unlisted))], names)


def lists_pairs(table: DataTable) -> bool:
    """Whether a table that is read with --joint has this layout."""
    reading, words = table.reading, set(map(table.word, range(len(table.header))))
    if reading.buyer_column or reading.item_column or reading.value_column:
        return True
    return {"item", "value"} <= words and not reading.columns and bool(_buyer_columns(table))


def _buyer_columns(table: DataTable) -> list[int]:
    """The columns that are headed as people."""
    reading, columns = table.reading, range(len(table.header))
    if reading.buyer_column:
        return [table.column(reading.buyer_column)]
    taken = [table.column(name) for name in (reading.item_column, reading.value_column) if name]
    likely = [k for k in columns if k not in taken and suggests_an_id(table.header[k])]
    return [k for k in likely if table.word(k) == "buyer"] or likely


def doubt_observations(table: DataTable) -> None:
    """Without --joint, ask about a table that may leave out the pairs of value 0."""
    reading, words = table.reading, list(map(table.word, range(len(table.header))))
    is_chosen = reading.columns or reading.item_column or reading.value_column or reading.survival
    if is_chosen or not {"buyer", "item", "value"} <= set(words):
        return
    buyer, item, value = map(words.index, ("buyer", "item", "value"))
    pairs = len(set(zip(table.cells[buyer], table.cells[item], strict=True)))
    buyers, items = len(table.distinct[buyer]), len(table.distinct[item])
    if pairs < len(table.lines) or items < 2:
        return  # a buyer was observed twice, or both readings agree
    if buyers < pairs < buyers * items:
        read = [item, value, *(k for k, word in enumerate(words) if word in MASSES)]
        raise InputError(
            "the column 'buyer' can be read two ways; if each buyer's values stay together, and are"
            " 0 where she has no row, give --joint. If the rows are observations of independent"
            f" items, give {table.columns_option(read)}"
        )
    table.account.doubts.append(
        "the items are read as independent; to keep each buyer's values together, give --joint"
    )


def read_pairs(table: DataTable) -> tuple[JointInstance, str]:
    """The instance, and in words what each row was taken for."""
    table.is_wide = False
    buyer, item, value, mass = _roles(table)
    numeric = [value] if mass is None else [value, mass]
    refuse_spilled_cells(table, max(numeric))
    leave_out_summaries(table, [value], None, sorted([buyer, item]), buyer)
    table.require_rows()
    numbers = table.numbers([value], mass)
    numbers[0] |= dict.fromkeys(_unanswered(table, value), Fraction(0))
    doubt_nines(table, [value])
    people, things = row_names(table, buyer, "buyer"), row_names(table, item, "item")
    positions = {name: i for i, name in enumerate(dict.fromkeys(things.values()))}
    if len(positions) > MAX_ITEMS:
        raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
    values: dict[str, dict[int, Fraction]] = defaultdict(dict)
    repeats = []
    cells = zip(*(table.cells[k] for k in (buyer, item, value)), strict=True)
    for row, (who, what, cell) in enumerate(cells):
        own, i, number = values[people[who]], positions[things[what]], numbers[0][cell]
        if i in own:
            repeats.append(row)
        if own.setdefault(i, number) != number:
            raise InputError(
                f"{table.places([row])}: buyer {quote(people[who])} already has another value for"
                f" item {quote(things[what])}; keep one row for each pair"
            )
    if repeats:
        table.account.warnings.append(f"left out, repeating a row: {table.places(repeats)}")
    warn_of_twins(table, values, "buyers")
    warn_of_twins(table, positions, "items")
    weights = dict.fromkeys(values, Fraction(1))
    if mass is not None:
        weights = _buyer_weights(table, buyer, mass, people, numbers[1])
    weighted = [(own, weights[name]) for name, own in values.items()]
    weighed = "" if mass is None else f", weighted by {table.titles([mass])}"
    meaning = f"a value of one of {counted(len(values), 'buyer')}{weighed}; other values are 0"
    return joint_instance(weighted, list(positions), table.account), meaning


def _unanswered(table: DataTable, value: int) -> set[str]:
    """The cells without a value. They count as 0 only if --missing names them."""
    cells, codes = table.missing(value), {c.strip().lower() for c in table.reading.missing_codes}
    unnamed = {cell for cell in cells if cell.strip().lower() in MISSING - codes}
    if rows := table.rows_with(value, unnamed):
        code = shlex.quote(table.cells[value][rows[0]].strip())
        raise InputError(
            f"{table.places(rows)}: the value is missing; fill it in, take it as 0 with"
            f" --missing={code}, or leave the row out with {table.skip_option(rows)}"
        )
    if rows := table.rows_with(value, cells):
        said = f"{counted(len(rows), 'missing value')} taken as 0: {table.places(rows)}"
        table.account.warnings.append(said)
    return cells


def _roles(table: DataTable) -> tuple[int, int, int, int | None]:
    """The columns of the buyers, items, values and weights."""
    reading = table.reading
    if reading.survival or reading.columns:
        raise InputError("--survival and --columns do not go with a row for each buyer and item")
    item = table.column(reading.item_column or "item")
    value = table.column(reading.value_column or "value")
    if len(buyers := _buyer_columns(table)) != 1:
        raise InputError(
            f"line {table.line}: name the buyers' column with --buyer-column; the columns are"
            f" {some_names(table.header)}"
        )
    table.require_rows()
    free = [k for k in range(len(table.header)) if k not in (*buyers, item, value)]
    mass = named_masses(table, free)
    if len({*buyers, item, value, mass}) < 4:
        raise InputError("the buyers, the items, the values and the weights need a column each")
    if mass is not None and not table.is_shown(mass):
        mass = None
    unread = [k for k in free if k != mass and not table.is_blank(k)]
    numeric = [k for k in unread if k >= table.traits.index_columns and table.holds_numbers(k)]
    for k in numeric if mass is None else ():
        if is_like_masses(table.word(k)):
            raise InputError(
                f"the column {table.titles([k])} may weigh the buyers; give"
                f" {table.option('weight', k)}, or remove the column"
            )
    if unread:
        said = table.account.warnings if numeric else table.account.notes
        cure = "; --weight-column names the buyers' weights" * (mass is None and bool(numeric))
        said.append(f"columns not read: {table.titles(unread)}{cure}")
    return buyers[0], item, value, mass


def _buyer_weights(
    table: DataTable, buyer: int, mass: int, people: dict[str, str], numbers: dict[str, Fraction]
) -> dict[str, Fraction]:
    """A buyer's weight stands on one of her rows, or is the same on several."""
    weights: dict[str, Fraction] = {}
    for line, who, cell in zip(table.lines, table.cells[buyer], table.cells[mass], strict=True):
        if cell in numbers and weights.setdefault(people[who], numbers[cell]) != numbers[cell]:
            raise InputError(
                f"line {line}: column {quote(table.header[mass])}: buyer {quote(people[who])}"
                " already has another weight; each buyer has one, for all her rows"
            )
    for who, name in people.items():
        if name not in weights:
            raise InputError(f"{table.where(buyer, who)}: buyer {quote(name)} has no weight")
    if must_sum_to_one(table, mass):
        require_whole(sum(weights.values()), [], table, percent=may_be_percent(table, mass))
    return weights
