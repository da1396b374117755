"""Tables with a row for each value of an item, or for each observation."""

import re
import shlex
import unicodedata
from collections import Counter, defaultdict
from fractions import Fraction
from typing import cast

from exact_bupp.files.tables.account import line_list
from exact_bupp.files.tables.answers import columns_option, is_shown, leave_out_missing
from exact_bupp.files.tables.masses import (
    SURVIVAL_ADVICE,
    Atoms,
    from_survival,
    looks_like_survival,
    may_be_percent,
    must_sum_to_one,
    named_masses,
    require_whole,
)
from exact_bupp.files.tables.names import (
    LIKE_A_COUNT,
    LIKE_A_SHARE,
    NO_MASS,
    is_verbatim,
    name_in,
    plain,
    suggests_a_label,
)
from exact_bupp.files.tables.summaries import agrees, leave_out_summaries
from exact_bupp.files.tables.table import UNREADABLE, Table
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.errors import InputError, at, quote
from exact_bupp.model.instance import MAX_ITEMS, Instance
from exact_bupp.model.numbers import weighted_sum


def read_long(table: Table) -> tuple[Instance, str]:
    """The instance, and in words what each row was taken for."""
    reading = table.reading
    item = table.column(reading.item_column or "item")
    value = table.column(reading.value_column or "value")
    table.require_rows()
    allowed = list(map(table.column, reading.columns or ())) or range(len(table.header))
    if item not in allowed or value not in allowed:
        raise InputError(
            "--columns needs --independent or --joint, or the items' and values' columns"
        )
    free = [k for k in allowed if k not in (item, value)]
    mass = named_masses(table, free)
    if mass is not None and not is_shown(table, mass):
        free.remove(mass)
        mass = None
    if len({item, value, mass}) < 3:
        raise InputError("the items, the values and the masses need a column each")
    _refuse_spilled_cells(table, value if mass is None else max(value, mass))
    if mass is None:
        mass = _unnamed_masses(table, item, value, free)
    others = [k for k in range(len(table.header)) if k not in (item, value, mass)]
    labels = [k for k in others if suggests_a_label(table.header[k]) or not table.holds_numbers(k)]
    leave_out_summaries(table, [value], mass, sorted([item, *labels]), item)
    _tell_unread(table, others, [k for k in free if k != mass and k not in labels], mass)
    atoms = _atoms(table, item, value, mass)
    instance = Instance(_distributions(table, atoms, mass), list(atoms))
    if mass is None:
        return instance, f"one observation of {table.titles([value])}"
    meaning = "the share who would buy" if reading.survival else "its mass"
    return instance, f"a value, with {meaning} in {table.titles([mass])}"


def _refuse_spilled_cells(table: Table, last: int) -> None:
    """An unquoted 1,000 spills into the next column, which is unseen if that has no heading."""
    if last + 1 < len(table.header) and not table.header[last + 1].strip():
        for line, cell in zip(table.lines, table.cells[last + 1], strict=True):
            if cell[:1].isdigit():
                raise InputError(
                    f"line {line}: a number stands under no heading; quote any number with a comma"
                )


def _unnamed_masses(table: Table, item: int, value: int, free: list[int]) -> int | None:
    """Masses under another heading. The evidence is that each value is listed once."""
    reading = table.reading
    numeric = [
        k
        for k in free
        if k >= table.index_columns
        and table.header[k].strip()
        and not suggests_a_label(table.header[k])
        and table.holds_numbers(k)
        and not (k in table.hidden_columns and reading.hidden == "skip")
    ]
    if reading.survival:
        if not numeric:
            raise InputError("--survival needs a column of shares; name it with --weight-column")
        if len(numeric) > 1:
            raise InputError(
                f"the columns {table.titles(numeric)} may each give the shares; choose with"
                " --weight-column"
            )
        return numeric[0]
    if not numeric:
        return None
    once = len(set(zip(table.cells[item], table.cells[value], strict=True))) == len(table.lines)
    words = {k: plain(table.header[k]) for k in numeric}
    named = [
        k
        for k, word in words.items()
        if LIKE_A_COUNT.fullmatch(word) or LIKE_A_SHARE.fullmatch(word) or not word
    ]
    fitting = [k for k in numeric if (once or k in named) and _could_weigh(table, item, k)]
    likely = [k for k in named if k in fitting or not LIKE_A_COUNT.fullmatch(words[k])]
    if once and len(likely) == 1 and not (words[likely[0]] == "n" and _counts(table, likely[0])):
        if not is_shown(table, likely[0]):
            return None
        table.account.warnings.append(
            f"{table.titles(likely)} is read as masses, since no value is listed twice; if each row"
            f" is one observation, give {columns_option(table, [item, value])}"
        )
        return likely[0]
    doubtful = named or [
        k
        for k in fitting
        if not NO_MASS.search(words[k]) and not (len(table.lines) > 3 and _counts(table, k))
    ]
    if doubtful := [k for k in doubtful if _varies(table, item, k)]:
        shares = all(x <= 1 for x in table.estimates(doubtful[0]).values())
        raise InputError(
            f"the column {table.titles(doubtful[:1])} may say how often each value occurs; if so,"
            f" give --weight-column {shlex.quote(table.header[doubtful[0]].strip())}."
            f"{f' Also, {SURVIVAL_ADVICE}.' * shares} If each row is one observation, give"
            f" {columns_option(table, [item, value])}"
        )
    return None


def _counts(table: Table, column: int) -> bool:
    sizes = table.sizes(column)
    return sizes[0] is not None and sizes == [sizes[0] + k for k in range(len(sizes))]


def _varies(table: Table, item: int, column: int) -> bool:
    """Masses that are the same throughout each item would change nothing."""
    pairs = set(zip(table.cells[item], table.cells[column], strict=True))
    return len(pairs) > len(table.distinct[item])


def _could_weigh(table: Table, item: int, column: int) -> bool:
    """Whether the cells are counts, or shares, or add up to a whole for each item."""
    sizes = table.estimates(column).values()
    if any(x < 0 for x in sizes):
        return False
    if all(x % 1 == 0 for x in sizes) or all(x <= 1 for x in sizes):
        return True
    totals: dict[str, float] = defaultdict(float)
    for name, size in zip(table.cells[item], table.sizes(column), strict=True):
        totals[name] += size or 0
    return all(agrees(100, total, rounded=True) for total in totals.values())


def _tell_unread(table: Table, others: list[int], numeric: list[int], mass: int | None) -> None:
    reading = table.reading
    chosen = reading.item_column or reading.value_column or reading.columns
    loud = [
        k
        for k in numeric
        if k >= table.index_columns
        and table.header[k].strip()
        and (not chosen or (mass is None and re.search("prob|weight|freq", plain(table.header[k]))))
    ]
    if loud:
        cure = "; --weight-column names a column of masses" * (mass is None)
        table.account.warnings.append(f"columns of numbers not read: {table.titles(loud)}{cure}")
    if quiet := [
        k for k in others if k not in loud and (table.header[k].strip() or table.sample(k))
    ]:
        table.account.notes.append(f"columns not read: {table.titles(quiet)}")


def _atoms(table: Table, item: int, value: int, mass: int | None) -> dict[str, Atoms]:
    names = {cell: name_in(cell) for cell in table.distinct[item]}
    if len(names) > MAX_ITEMS:
        raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
    columns = [value] if mass is None else [value, mass]
    numbers = table.numbers(columns)
    lines, items = table.lines, table.cells[item]
    leave_out_missing(table, [value], mass)
    for cell in table.distinct[item]:
        if cell.startswith(UNREADABLE):
            raise InputError(f"{table.where(item, cell)}: {cell[1:]}")
        if not names[cell] and not is_verbatim(cell):
            blank = [n for n, c in zip(table.lines, table.cells[item], strict=True) if c == cell]
            raise InputError(
                f"{table.where(item, cell)}: the cell is empty; name the item on every line. If"
                " such lines are totals, give --skip-lines"
                f" {line_list({*blank, *table.reading.skipped})}"
            )
    atoms: dict[str, Atoms] = {names[cell]: [] for cell in table.distinct[item]}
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
    alike = defaultdict(list)
    for name in atoms:
        folded = unicodedata.normalize("NFKC", name).casefold()
        alike[re.sub(r"\W", "", folded) or name].append(name)
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        table.account.warnings.append(
            f"{quote(twins[0])} and {quote(twins[1])} count as different items"
        )
    return atoms


def _distributions(table: Table, atoms: dict[str, Atoms], mass: int | None) -> list[Distribution]:
    percent = mass is not None and may_be_percent(table, mass)
    survival, is_exact, whole = table.reading.survival, must_sum_to_one(table, mass), 1
    if survival and percent:
        top = max(share for pairs in atoms.values() for _, share in pairs)
        if top < 1:
            raise InputError(
                "the heading has a percent sign, but no share is above 1; put the sign in each"
                " cell, or take it out of the heading"
            )
        whole = 100 if top > 1 else 1
    if not (mass is None or survival or is_exact) and all(
        looks_like_survival(pairs, 100 if percent else 1) for pairs in atoms.values()
    ):
        table.account.doubts.append(f"the masses are rescaled; {SURVIVAL_ADVICE}")
    items = []
    for name, pairs in atoms.items():
        with at(f"item {quote(name)}"):
            if survival:
                items.append(Distribution(from_survival(pairs, whole), normalize=True))
                continue
            if is_exact:
                total = weighted_sum((cast(Fraction, share), 1) for _, share in pairs)
                require_whole(total, pairs, table, percent=percent)
            items.append(Distribution(pairs, normalize=True))
    return items
