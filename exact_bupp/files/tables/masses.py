"""A column of masses: weights, probabilities, or the shares who would buy at each price."""

from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from exact_bupp.files.tables.names import LIKE_A_SHARE, MASSES, PROBABILITIES, plain
from exact_bupp.files.tables.table import Table
from exact_bupp.model.errors import InputError
from exact_bupp.model.numbers import brief

Atoms: TypeAlias = list[tuple[Fraction, Fraction | int]]

SURVIVAL_ADVICE = "if each is the share who would buy at that price, give --survival"


def named_masses(table: Table, free: list[int]) -> int | None:
    """The column that the user chose, or the one among `free` that has a standard heading."""
    if table.reading.weight_column:
        return table.column(table.reading.weight_column)
    found = [k for k in free if plain(table.header[k]) in MASSES]
    if len(found) > 1:
        raise InputError(
            f"the columns {table.titles(found)} may each give masses; choose with --weight-column"
        )
    return found[0] if found else None


def must_sum_to_one(table: Table, column: int | None) -> bool:
    """Whether the masses are probabilities, and are not to be rescaled."""
    if column is None or table.reading.normalize:
        return False
    heading = plain(table.header[column])
    return heading in PROBABILITIES or (
        not table.reading.weight_column and bool(LIKE_A_SHARE.fullmatch(heading) or not heading)
    )


def may_be_percent(table: Table, column: int) -> bool:
    """Whether the heading has a percent sign that the cells lack."""
    heading = table.header[column].lower()
    return any(sign in heading for sign in ("%", "percent", "pct")) and not any(
        "%" in cell for cell in table.distinct[column]
    )


def require_whole(total: Fraction | int, atoms: Atoms, table: Table, *, percent: bool) -> None:
    """Refuse probabilities that miss 1, with the likely cause and its cure."""
    if total == 1 or (percent and total == 100):
        return
    masses = [mass for _, mass in sorted(atoms)]
    whole = 100 if percent and total > 2 else 1
    cure = "correct them, or rescale them with --normalize (normalize=True in Python)"
    if len(masses) > 1 and masses[-1] == whole and all(a <= b for a, b in pairwise(masses)):
        cure = "they rise to 1, as cumulative ones do; give each value its own probability"
    elif masses and masses[0] <= whole and all(a >= b for a, b in pairwise(masses)):
        if 19 * whole <= 20 * total <= 21 * whole:
            cure += f"; {SURVIVAL_ADVICE}"
        else:
            cure = f"{SURVIVAL_ADVICE}; if they are weights, --normalize"
    if atoms and total < Fraction(19 * whole, 20):
        clues = "".join(f" ({warning})" for warning in table.account.warnings)
        cure = f"look for a row that is missing or under another name{clues}. Otherwise, {cure}"
    raise InputError(f"the probabilities sum to {brief(Fraction(total, whole))}, not 1; {cure}")


def looks_like_survival(atoms: Atoms, whole: int) -> bool:
    """Whether the masses are shares that fall as the value rises, and exceed a whole together."""
    if any(mass > whole for _, mass in atoms):
        return False
    masses = [mass for _, mass in sorted(atoms)]
    falling = all(a >= b for a, b in pairwise(masses))
    return falling and len(set(masses)) > 1 and sum(map(float, masses)) > 1.05 * whole


def from_survival(shares: Atoms, whole: int) -> Atoms:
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
