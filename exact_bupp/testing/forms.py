"""How a case is handed to an implementation: as masses or samples, in doubles or exactly."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import lcm, prod
from typing import TYPE_CHECKING, Any

from exact_bupp.arithmetic.numbers import to_text
from exact_bupp.model.distribution import Distribution

if TYPE_CHECKING:
    from exact_bupp.testing.case import Case

SAMPLES = ("items", "buyers")
MAX_SAMPLES = 5000


@dataclass(frozen=True)
class Form:
    """`samples` is `items` for a list for each item, and `buyers` for a row for each buyer."""

    samples: str | None = None
    exact: bool = False

    def fits(self, case: Case) -> bool:
        """Whether the case can be written out. A tiny mass needs too many samples."""
        return self.samples is None or self._count(case) <= MAX_SAMPLES

    def arguments(self, case: Case, quantity: str) -> tuple[Any, ...]:
        """What a function is called with."""
        return self._arguments(case, quantity, Fraction if self.exact else float)

    def request(self, case: Case, quantity: str) -> dict[str, Any]:
        """What a program is sent."""
        given, *offered = self._arguments(case, quantity, to_text if self.exact else float)
        if self.samples == "buyers":
            message = {"buyers": given}
        elif self.samples:
            message = {"items": [{"samples": samples} for samples in given]}
        else:
            message = {"items": [{"values": v, "probabilities": f} for v, f in given]}
        if quantity == "menu_revenue":
            return message | {"menu": [{"allocation": x, "price": p} for x, p in offered[0]]}
        return message | ({"prices": offered[0]} if offered else {})

    def _count(self, case: Case) -> int:
        totals = [sum(item.weights) for item in case.instance]
        return prod(totals) if self.samples == "buyers" else lcm(*totals)

    def _arguments(self, case: Case, quantity: str, convert: Any) -> tuple[Any, ...]:
        def written(numbers: Iterable[Fraction]) -> list[Any]:
            return list(map(convert, numbers))

        def drawn(item: Distribution, count: int) -> list[Any]:
            pairs, each = zip(written(item.values), item.weights, strict=True), sum(item.weights)
            return [value for value, weight in pairs for _ in range(weight * count // each)]

        given: list[Any]
        if self.samples == "buyers":
            columns = (drawn(item, sum(item.weights)) for item in case.instance)
            given = list(map(list, product(*columns)))
        elif self.samples:
            given = [drawn(item, self._count(case)) for item in case.instance]
        else:
            given = [(written(item.values), written(item.probabilities)) for item in case.instance]
        if quantity == "menu_revenue":
            return given, [(written(entry.allocation), convert(entry.price)) for entry in case.menu]
        return (given, written(case.prices)) if quantity == "revenue" else (given,)
