"""Rows of numbers as float code leaves them, and the repair of their rounding."""

import re
import unicodedata
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import ZERO, Budget, brief, exact, rounded
from exact_bupp.errors import InputError, InputWarning, at, quote
from exact_bupp.model.adapters.arrays import cells, fields, is_frame, listed
from exact_bupp.model.adapters.labels import default_name

ROUNDING = Fraction(1, 10**6)
"""How far rounding may move a number, for its size: a few steps of single precision."""
MAX_CELLS = 10_000_000

_HALF_PRECISION = Fraction(1, 1000)
_PRICES = ("price", "prices", "payment", "payments", "pay")


@dataclass(frozen=True)
class Matrix:
    """Equally long rows, each with the place by which a message calls it."""

    rows: list[list[Fraction]]
    places: list[str]
    header: list[str] | None = None
    rounding: Fraction = ROUNDING

    def __post_init__(self) -> None:
        width = len(self.header or (self.rows[0] if self.rows else ()))
        for place, row in zip(self.places, self.rows, strict=True):
            if len(row) != width:
                model = "the header" if self.header else self.places[0]
                raise InputError(f"{place}: {len(row)} numbers, but {model} has {width}")

    def price_last(self) -> "Matrix":
        """The same, with a column that is headed as the price moved to the end."""
        header = self.header or []
        found = [k for k, name in enumerate(header) if name.strip().casefold() in _PRICES]
        if len(found) > 1:
            names = " and ".join(quote(header[k]) for k in found[:2])
            raise InputError(f"both {names} may be the column of prices; keep one")
        if not found:
            return self
        order = [k for k in range(len(header)) if k != found[0]] + found
        rows = [[row[k] for k in order] for row in self.rows]
        return Matrix(rows, self.places, [header[k] for k in order], self.rounding)


def columns_of(names: Sequence[str], headings: Sequence[str]) -> list[int]:
    """Each item's column: by name if the headings hold the names, as `x_tea` does, or in order."""
    folded = list(map(_case_folded, names))
    positions = {name: i for i, name in enumerate(names)}

    def item_in(heading: str) -> int | None:
        if len(positions) == len(names) and heading in positions:
            return positions[heading]
        text = _case_folded(heading)
        found = [
            i
            for i, name in enumerate(folded)
            if name in text and re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", text)
        ]
        return max(found, key=lambda i: (len(names[i]), names[i] in heading), default=None)

    in_order, named = list(range(len(names))), list(map(item_in, headings))
    if set(named) == set(in_order):
        return list(map(named.index, in_order))
    for heading, item, position in zip(headings, named, in_order, strict=True):
        if item not in (None, position):
            raise InputError(
                f"the column {quote(heading)} is out of order; name each item once, or none"
            )
    # Numbered headings, such as x0 and x1, say that they go by position.
    strange = [h for h, i in zip(headings, named, strict=True) if i is None and h[-1:].isalpha()]
    if strange and len(names) > 1 and list(names) != list(map(default_name, in_order)):
        message = f"no item is named {quote(strange[0])}, so the columns were taken by position"
        warnings.warn(message, InputWarning, stacklevel=4)
    return in_order


def _case_folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold()


def as_matrix(given: Any) -> Matrix:
    """An array, a data frame or a list of rows. Its rows are counted from 0."""
    header = None
    if hasattr(given, "detach"):  # a tensor, which may be part of a computation
        given = given.detach().cpu().numpy()
    if is_frame(given):
        names = list(getattr(given, "column_names", given.columns))
        if len(set(names)) < len(names):
            raise InputError("two columns have the same name")
        header = list(map(str, names)) if all(isinstance(name, str) for name in names) else None
        given = list(zip(*(cells(given[name]) for name in names), strict=True))
    elif hasattr(given, "__array__"):
        import numpy as np

        given = np.asanyarray(given)
        header = list(fields(given)) or None
        if given.ndim != (1 if header else 2):
            raise InputError(f"expected an array of rows and columns, not of shape {given.shape}")
        if given.size > MAX_CELLS:
            raise InputError(f"more than the limit of {MAX_CELLS:,} numbers")
    rows: list[list[Fraction]] = []
    kinds: set[type] = set()
    budget = Budget()
    for position, row in enumerate(listed(given, "rows")):
        with at(f"row {position}"):
            numbers = [row[name] for name in fields(row)] or listed(row, "numbers")
            kinds.update(map(type, numbers))
            rows.append([budget.spend(exact(number)) for number in numbers])
    is_half = any(kind.__name__ == "float16" for kind in kinds)
    places = [f"row {position}" for position in range(len(rows))]
    return Matrix(rows, places, header, _HALF_PRECISION if is_half else ROUNDING)


@dataclass
class Repairs:
    """Brings lotteries back within their bounds, and says so once."""

    rounding: Fraction = ROUNDING
    _made: dict[str, list[tuple[str, Fraction]]] = field(default_factory=dict)

    def allocation(self, shares: Sequence[Fraction], place: str) -> tuple[Fraction, ...]:
        """Probabilities of at least 0, which sum to at most 1."""
        kept = tuple(self.nonnegative(share, "probability", Fraction(1), place) for share in shares)
        total = sum(kept, ZERO)
        if total <= 1:
            return kept
        if total - 1 > self.rounding * len(kept):
            raise InputError(
                f"the probabilities sum to {brief(total)}, more than 1 by"
                f" {rounded(total - 1, 2):g}, which is too much for rounding"
            )
        self.note("probabilities that sum to more than 1 were scaled to 1", place, total - 1)
        return tuple(share / total for share in kept)

    def nonnegative(self, number: Fraction, what: str, size: Fraction, place: str) -> Fraction:
        """A number that was computed from others of some `size`."""
        if number.numerator >= 0:
            return number
        if -number > self.rounding * size:
            raise InputError(f"the {what} {brief(number)} is negative")
        self.note(f"a {what} below 0 was raised to 0", place, -number)
        return ZERO

    def note(self, what: str, place: str, error: Fraction) -> None:
        """Remember one repair."""
        self._made.setdefault(what, []).append((place, error))

    def warn(self) -> None:
        """One warning for each kind of repair."""
        for what, made in self._made.items():
            others = len({place for place, _ in made}) - 1
            where = made[0][0] + f" and {others:,} more" * bool(others)
            most = rounded(max(error for _, error in made), 2)
            message = f"{where}: {what}, as a rounding error of at most {most:g}"
            warnings.warn(message, InputWarning, stacklevel=4)
