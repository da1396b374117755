"""Tables with a row for each value of an item, or for each observation."""

import html
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import cast

from exact_bupp.arithmetic.numbers import weighted_sum
from exact_bupp.errors import InputError, at, quote
from exact_bupp.files.tables.columns.masses import (
    Masses,
    doubt_weights,
    from_survival,
    may_be_percent,
    must_sum_to_one,
    named_masses,
    require_whole,
    unnamed_masses,
    whole_of,
)
from exact_bupp.files.tables.headings import is_verbatim, name_in, suggests_a_label
from exact_bupp.files.tables.missing_answers import leave_out_missing
from exact_bupp.files.tables.summary_rows import leave_out_summaries
from exact_bupp.files.tables.table import UNREADABLE, DataTable
from exact_bupp.files.tables.what_was_read import line_list
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import MAX_ITEMS, Instance


def read_long(table: DataTable) -> tuple[Instance, str]:
    """The instance, and in words what each row was taken for."""
    reading = table.reading
    item = table.column(reading.item_column or "item")
    words = set(map(table.word, range(len(table.header))))
    priced = reading.survival and "price" in words and "value" not in words
    value = table.column(reading.value_column or ("price" if priced else "value"))
    table.require_rows()
    allowed = list(map(table.column, reading.columns or ())) or range(len(table.header))
    if item not in allowed or value not in allowed:
        raise InputError(
            "--columns needs --independent or --joint, or the items' and values' columns"
        )
    free = [k for k in allowed if k not in (item, value)]
    mass = named_masses(table, free)
    if mass is not None and not table.is_shown(mass):
        free.remove(mass)
        mass = None
    if len({item, value, mass}) < 3:
        raise InputError("the items, the values and the masses need a column each")
    refuse_spilled_cells(table, value if mass is None else max(value, mass))
    others = [k for k in range(len(table.header)) if k not in (item, value, mass)]
    labels = [k for k in others if suggests_a_label(table.header[k]) or not table.holds_numbers(k)]
    numeric = [
        k
        for k in free
        if k not in (mass, *labels) and k >= table.traits.index_columns and table.header[k].strip()
    ]
    if mass is None:
        skipped = table.traits.hidden_columns if reading.hidden == "skip" else ()
        mass = unnamed_masses(table, item, value, [k for k in numeric if k not in skipped])
    leave_out_summaries(table, [value], mass, sorted([item, *labels]), item)
    _warn_unread(table, [k for k in others if k != mass and not table.is_blank(k)], numeric, mass)
    gaps = _missing_values(table, item, value, mass)
    atoms = _item_masses(table, item, value, mass)
    instance = Instance(_distributions(table, atoms, mass, gaps), list(atoms))
    if mass is None:
        return instance, f"one observation of {table.titles([value])}"
    meaning = "the share who would buy" if reading.survival else "its mass"
    return instance, f"a value, with {meaning} in {table.titles([mass])}"


def refuse_spilled_cells(table: DataTable, last: int) -> None:
    """An unquoted 1,000 spills into the next column, which is unseen if that has no heading."""
    if last + 1 < len(table.header) and not table.header[last + 1].strip():
        for line, cell in zip(table.lines, table.cells[last + 1], strict=True):
            if cell[:1].isdigit():
                raise InputError(
                    f"line {line}: a number stands under no heading; quote any number with a comma"
                )


def _warn_unread(table: DataTable, unread: list[int], numeric: list[int], mass: int | None) -> None:
    """Numbers get a warning, unless the user chose the columns and these are unlike masses."""
    chosen = table.reading.item_column or table.reading.value_column or table.reading.columns
    loud = [
        k
        for k in unread
        if k in numeric
        and (not chosen or (mass is None and re.search("prob|weight|freq", table.word(k))))
    ]
    cure = "; --weight-column names a column of masses" * (mass is None and bool(numeric))
    if loud:
        table.account.warnings.append(f"columns of numbers not read: {table.titles(loud)}{cure}")
    if quiet := [k for k in unread if k not in loud]:
        table.account.notes.append(f"columns not read: {table.titles(quiet)}{cure * (not loud)}")


def _missing_values(table: DataTable, item: int, value: int, mass: int | None) -> dict[str, str]:
    """For each item, the place of the first missing value that has a mass."""
    if mass is None:
        return {}
    column = table.titles([value])
    return {
        name_in(table.cells[item][row]): f"{table.places([row])}: column {column}"
        for row in reversed(table.rows_with(value, table.missing(value)))
        if table.estimates(mass).get(table.cells[mass][row])
    }


def _item_masses(table: DataTable, item: int, value: int, mass: int | None) -> dict[str, Masses]:
    names = {cell: name_in(cell) for cell in table.distinct[item]}
    if len(names) > MAX_ITEMS:
        raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
    columns = [value] if mass is None else [value, mass]
    numbers = table.numbers([value], mass)
    lines, items = table.lines, table.cells[item]
    leave_out_missing(table, [value], mass)
    row_names(table, item, "item")
    atoms: dict[str, Masses] = {names[cell]: [] for cell in table.distinct[item]}
    for cell, name in names.items():
        if name and name not in atoms:
            own = [line for line, other in zip(lines, items, strict=True) if other == cell]
            raise InputError(
                f"line {own[0]}: item {quote(name)}: no value is given; if it is no item, give"
                f" --skip-lines {line_list({*own, *table.reading.skipped})}"
            )
    counts = Counter(zip(*(table.cells[k] for k in (item, *columns)), strict=True))
    values, masses, once = numbers[0], numbers[-1], table.reading.survival
    for key, count in counts.items():
        weight = count if mass is None else masses[key[2]]
        if mass is not None and count > 1 and not once:
            weight *= count
        atoms[names[key[0]]].append((values[key[1]], weight))
    warn_of_twins(table, atoms, "items")
    return atoms


def row_names(table: DataTable, column: int, noun: str) -> dict[str, str]:
    """The name in each cell of a column that must name something on every line."""
    names = {cell: name_in(cell) for cell in table.distinct[column]}
    for cell, name in names.items():
        if cell.startswith(UNREADABLE):
            raise InputError(f"{table.where(column, cell)}: {cell[1:]}")
        if not name and not is_verbatim(cell):
            raise InputError(
                f"{table.where(column, cell)}: the cell is empty; name the {noun} on every line. If"
                f" such lines are totals, give {table.skip_option(table.rows_with(column, {cell}))}"
            )
    return names


def warn_of_twins(table: DataTable, names: Iterable[str], nouns: str) -> None:
    """Names that differ only in case, punctuation or markup may be meant as one."""
    alike = defaultdict(list)
    for name in names:
        folded = unicodedata.normalize("NFKC", html.unescape(name)).casefold()
        alike[re.sub(r"</?[a-z][^<>]*>|[\W_]", "", folded) or name].append(name)
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        table.account.warnings.append(
            f"{quote(twins[0])} and {quote(twins[1])} count as different {nouns}"
        )


def _distributions(
    table: DataTable, atoms: dict[str, Masses], mass: int | None, gaps: dict[str, str]
) -> list[Distribution]:
    percent = mass is not None and may_be_percent(table, mass)
    survival, is_exact = table.reading.survival, must_sum_to_one(table, mass)
    whole = whole_of(list(atoms.values()), percent=percent) if survival else 1
    if not (mass is None or survival or is_exact):
        doubt_weights(table, list(atoms.values()), 100 if percent else 1)
    items = []
    for name, pairs in atoms.items():
        with at(f"item {quote(name)}"):
            if survival:
                items.append(Distribution(from_survival(pairs, whole), normalize=True))
                continue
            if is_exact:
                total = weighted_sum((cast(Fraction, share), 1) for _, share in pairs)
                if name in gaps and total != 1 and not (percent and total == 100):
                    raise InputError(
                        f"{gaps[name]}: the value is empty or missing, but has a probability; fill"
                        " it in, or rescale the others with --normalize"
                    )
                require_whole(total, pairs, table, percent=percent)
            items.append(Distribution(pairs, normalize=True))
    return items
