"""A column of masses: weights, probabilities, or the shares who would buy at each price."""

from collections import defaultdict
from fractions import Fraction
from itertools import pairwise
from math import factorial, prod
from typing import TypeAlias

from exact_bupp.arithmetic.numbers import brief
from exact_bupp.errors import InputError
from exact_bupp.files.tables import headings
from exact_bupp.files.tables.summary_rows import agrees
from exact_bupp.files.tables.table import DataTable

Masses: TypeAlias = list[tuple[Fraction, Fraction | int]]

_SURVIVAL_ADVICE = "if each is the share who would buy at that price, give --survival"


def named_masses(table: DataTable, free: list[int]) -> int | None:
    """The column that the user chose, or the one among `free` that has a standard heading."""
    if table.reading.weight_column:
        return table.column(table.reading.weight_column)
    found = [k for k in free if table.word(k) in headings.MASSES]
    if len(found) > 1:
        raise InputError(
            f"the columns {table.titles(found)} may each give masses; choose with --weight-column"
        )
    return found[0] if found else None


def unnamed_masses(table: DataTable, item: int, value: int, numeric: list[int]) -> int | None:
    """Masses under another heading. A tally lists each value once, and observations need not."""
    if table.reading.survival:
        if len(numeric) > 1:
            raise InputError(
                f"the columns {table.titles(numeric)} may each give the shares; choose with"
                " --weight-column"
            )
        if not numeric:
            raise InputError("--survival needs a column of shares; name it with --weight-column")
        return numeric[0]
    if not numeric:
        return None
    once = len(set(zip(table.cells[item], table.cells[value], strict=True))) == len(table.lines)
    observed = f"each row is one observation, give {table.columns_option([item, value])}"
    named = [k for k in numeric if headings.is_like_masses(table.word(k)) or not table.word(k)]
    if once and len(named) == 1 and not (table.word(named[0]) == "n" and _counts_up(table, *named)):
        if not table.is_shown(named[0]):
            return None
        said = f"{table.titles(named)} is read as masses, since no value is listed twice"
        table.account.warnings.append(f"{said}; if {observed}")
        return named[0]
    for k in named or (k for k in numeric if once and _looks_like_a_tally(table, item, value, k)):
        # Masses that are the same throughout each item would change nothing.
        if len({*zip(table.cells[item], table.cells[k], strict=True)}) > len(table.distinct[item]):
            raise InputError(
                f"the column {table.titles([k])} may say how often each value occurs; if so, give"
                f" {table.option('weight', k)}. Also, {_SURVIVAL_ADVICE}. If {observed}"
            )
    return None


def _counts_up(table: DataTable, column: int) -> bool:
    sizes = table.sizes(column)
    return sizes[0] is not None and sizes == [sizes[0] + k for k in range(len(sizes))]


def _looks_like_a_tally(table: DataTable, item: int, value: int, column: int) -> bool:
    """Whether the cells are shares, or are counts in a table that is sorted as tallies are."""
    sizes, word = table.estimates(column).values(), table.word(column)
    if headings.suggests_a_size(table.header[column]) and not _numbers_the_rows(
        table, item, column
    ):
        return True
    if min(sizes, default=-1) < 0 or headings.NO_MASS.search(word) or table.is_money(column):
        return False

    def by_item(k: int) -> list[list[float]]:
        lists: dict[str, list[float]] = defaultdict(list)
        for name, size in zip(table.cells[item], table.sizes(k), strict=True):
            lists[name] += [] if size is None else [size]
        return list(lists.values())

    def is_sorted(k: int, *, falling: bool) -> bool:
        return all(x == sorted(x, reverse=falling) for x in by_item(k))

    if any(x % 1 for x in sizes):
        if max(sizes) > 1:
            return all(agrees(100, sum(x), rounded=True) for x in by_item(column))
        return is_sorted(value, falling=False) or _may_be_shares(table, item, value, column)
    if max(sizes) <= 1 or _numbers_the_rows(table, item, column):
        return False
    if headings.MAYBE_A_COUNT.fullmatch(word) or is_sorted(value, falling=False):
        return True
    # Two rows fall as often as not, so a falling order counts only where chance is unlikely.
    orders = prod(factorial(min(len(x), 3)) for x in by_item(column) if len(x) > 1)
    return orders >= 6 and (is_sorted(value, falling=True) or is_sorted(column, falling=True))


def _may_be_shares(table: DataTable, item: int, value: int, column: int) -> bool:
    """Whether in some item the cells make at most a whole, or in all only rise or only fall."""
    curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for name, x, y in zip(table.cells[item], table.sizes(value), table.sizes(column), strict=True):
        curves[name] += [] if x is None or y is None else [(x, y)]
    shares = [[y for _, y in sorted(curve)] for curve in curves.values()]
    return any(sum(ys) <= 1.05 for ys in shares) or any(
        all(ys == sorted(ys, reverse=falling) for ys in shares) for falling in (True, False)
    )


def _numbers_the_rows(table: DataTable, item: int, column: int) -> bool:
    """Whether the cells run on through the table, or name the same people for every item."""
    if len(table.lines) > 3 and _counts_up(table, column):
        return True
    lists = defaultdict(list)
    for name, size in zip(table.cells[item], table.sizes(column), strict=True):
        lists[name].append(size or 0)
    first, *others = lists.values()
    is_run = first == [first[0] + k for k in range(len(first))]
    return is_run and len(first) * len(others) > 2 and all(x == first for x in others)


def must_sum_to_one(table: DataTable, column: int | None) -> bool:
    """Whether the masses are probabilities, and are not to be rescaled."""
    if column is None or table.reading.normalize:
        return False
    heading = table.word(column)
    return heading in headings.PROBABILITIES or (
        not table.reading.weight_column
        and bool(headings.LIKE_A_SHARE.fullmatch(heading) or not heading)
    )


def may_be_percent(table: DataTable, column: int) -> bool:
    """Whether the heading has a percent sign that the cells lack."""
    heading = table.header[column].lower()
    return any(sign in heading for sign in ("%", "percent", "pct")) and not any(
        "%" in cell for cell in table.distinct[column]
    )


def require_whole(total: Fraction | int, atoms: Masses, table: DataTable, *, percent: bool) -> None:
    """Refuse probabilities that miss 1, with the likely cause and its cure."""
    if total == 1 or (percent and total == 100):
        return
    whole = 100 if percent and total > 2 else 1
    cure = "correct them, or rescale them with --normalize (normalize=True in Python)"
    if other := _other_meaning(atoms, whole):
        cure = f"{other}. Otherwise, {cure}"
    if atoms and total < Fraction(19 * whole, 20):
        clues = "".join(f" ({warning})" for warning in table.account.warnings)
        cure = f"look for a row that is missing or under another name{clues}; {cure}"
    raise InputError(f"the probabilities sum to {brief(Fraction(total, whole))}, not 1; {cure}")


def _other_meaning(atoms: Masses, whole: int) -> str:
    """Advice for masses that look like cumulative probabilities, or shares who would buy."""
    masses = [mass for _, mass in sorted(atoms)]
    if len(set(masses)) > 1 and masses == sorted(masses) and masses[-1] == whole:
        return "they rise to 1, as cumulative ones do; give each value its own probability"
    falls = masses and masses == sorted(masses, reverse=True) and masses[0] <= whole
    return _SURVIVAL_ADVICE if falls else ""


def doubt_weights(table: DataTable, items: list[Masses], whole: int) -> None:
    """Note weights that vary, exceed a whole together, and in every item look like one thing."""
    meanings = set()
    for atoms in items:
        masses = [mass for _, mass in atoms]
        if not min(masses) < max(masses) <= whole or sum(map(float, masses)) <= 1.05 * whole:
            return
        meanings.add(_other_meaning(atoms, whole))
    if len(meanings) == 1 and (meaning := meanings.pop()):
        table.account.doubts.append(f"the masses are rescaled; {meaning}")


def whole_of(items: list[Masses], *, percent: bool) -> int:
    """What a share is when everyone would buy: 1, or 100 under a percent sign."""
    top = max(share for steps in items for _, share in steps)
    if percent and top < 1:
        raise InputError(
            "the heading has a percent sign, but no share is above 1; put the sign in each"
            " cell, or take it out of the heading"
        )
    return 100 if percent and top > 1 else 1


def from_survival(shares: Masses, whole: int) -> Masses:
    """The masses of a buyer who buys at each price with that share. The rest has value 0."""
    steps = sorted(set(shares))
    for (low, more), (high, fewer) in pairwise(steps):
        if low == high:
            raise InputError(f"the price {brief(low)} has two shares")
        if fewer > more:
            raise InputError(
                f"more would buy at {brief(high)} than at {brief(low)}, which --survival forbids"
            )
    if steps[0][1] > whole:
        raise InputError(f"the share {brief(steps[0][1])} is above 1; write it as 0.8 or as 80%")
    bounds = [(Fraction(0), whole), *steps, (Fraction(0), 0)]
    return [(price, share - above) for (price, share), (_, above) in pairwise(bounds)]
