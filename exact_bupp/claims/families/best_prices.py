"""The optimum of a family with a fixed number of items, as a rational function of its parameter.

Some optimum has each price between its item's least and greatest value (Lemma V1). Take one whose
prices have the greatest sum. In it each item has a value at which the buyer is indifferent between
it and either nothing or a cheaper item: otherwise its price could rise a little at no loss. So the
prices, in ascending order, each come from a finite list that the earlier ones fix.

Over common denominators the values and weights are polynomials. Each is held as one integer, its
value at a power of 2 so great that the coefficients can be read off as digits. Integers then add,
multiply and compare as the polynomials do for a large parameter. Every difference whose sign is
used goes to `Eventually`, so from its `start` on each member has the same pricings, the same
choices and the same winner.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import prod
from typing import TypeAlias

import sympy
from flint import fmpz_poly

from exact_bupp.claims.families.eventually import Eventually, Symbolic
from exact_bupp.errors import InputError
from exact_bupp.model.rivals import rival_weights

_MAX_STEPS = 3_000_000

_Item: TypeAlias = tuple[tuple[int, int], ...]
"""(value, weight), values descending."""
_Pricing: TypeAlias = tuple[tuple[int, int], ...]
"""(price, kind) for each item, ascending. So copies are priced in one order only."""


def optimum(
    kinds: Sequence[tuple[int, list[tuple[Symbolic, Symbolic]]]], order: Eventually
) -> Symbolic:
    """The best revenue from (copies, atoms), with atoms as (value, probability) descending."""
    values, unit = _over_one_denominator([v for _, atoms in kinds for v, _ in atoms], order)
    masses = [_over_one_denominator([m for _, m in atoms], order) for _, atoms in kinds]
    copies = [count for count, _ in kinds]

    # A price sums under 2 values for each item, so this many bits hold any coefficient compared.
    width = (8 * sum(copies) * max(map(_norm, values))).bit_length() + 1
    degree = max(0, *(value.degree() for value in values))
    for count, (weights, _) in zip(copies, masses, strict=True):
        width += count * sum(map(_norm, weights)).bit_length()
        degree += count * max(weight.degree() for weight in weights)
    search = _Search(sum(count * len(atoms) for count, atoms in kinds), width * (degree + 1))

    packed = (int(value(1 << width)) for value in values)
    items: Counter[_Item] = Counter()
    for count, (weights, _) in zip(copies, masses, strict=True):
        items[tuple((next(packed), int(weight(1 << width))) for weight in weights)] += count
    best = search.best(items)
    for difference in sorted(search.compared, reverse=True):
        order.polynomial_sign(_unpacked(difference, width))

    total = prod((t**count for count, (_, t) in zip(copies, masses, strict=True)), start=unit)
    return _factored(_unpacked(best, width), order) / _factored(total, order)


class _Search:
    """The best score of items in integers, and every difference whose sign it rests on."""

    def __init__(self, atoms: int, bits: int) -> None:
        self.compared: set[int] = set()
        self._atoms, self._cost, self._steps = atoms, 1 + bits // 500 + (bits // 2000) ** 2, 0
        self._spend(0, ahead=atoms)

    def _spend(self, steps: int, ahead: int = 0) -> None:
        self._steps += steps
        if (self._steps + ahead) * self._cost > _MAX_STEPS:
            raise InputError(
                f"optimal: trying every pricing is past the limit of {_MAX_STEPS:,} steps;"
                " use fewer items or values or lower powers, or solve one member with --set"
            )

    def _at_least(self, a: int, b: int) -> bool:
        self.compared.add(abs(a - b))
        return a >= b

    def best(self, items: Counter[_Item]) -> int:
        kinds = list(items)
        # All are listed before any is scored, so that a refusal comes early.
        pricings = list(self._pricings(kinds, list(items.values())))
        scores = {self._score(kinds, pricing) for pricing in pricings}
        best = max(scores)
        self.compared.update(best - score for score in scores)
        return best

    def _pricings(self, kinds: list[_Item], copies: list[int]) -> Iterator[_Pricing]:
        stack: list[tuple[_Pricing, list[int], set[int]]] = [((), copies, {0})]
        while stack:
            priced, left, utilities = stack.pop()
            waiting = [k for k, count in enumerate(left) if count]
            if not waiting:
                self._spend(self._atoms)
                yield priced
                continue
            last, latest = priced[-1] if priced else (0, 0)
            ceiling = min(kinds[k][0][0] for k in waiting)
            self.compared.update(kinds[k][0][0] - ceiling for k in waiting)
            for k in waiting:
                values = [value for value, _ in kinds[k]]
                rest = [count - (j == k) for j, count in enumerate(left)]
                self._spend(len(values) * len(utilities) + len(left))
                for price in {value - utility for value in values for utility in utilities}:
                    if (
                        self._at_least(price, last)
                        and (price != last or k >= latest)
                        and self._at_least(price, values[-1])
                        and self._at_least(ceiling, price)
                    ):
                        self._spend(len(values))
                        brought = {v - price for v in values if self._at_least(v, price)}
                        stack.append(((*priced, (price, k)), rest, utilities | brought))

    def _score(self, kinds: list[_Item], pricing: _Pricing) -> int:
        """Listing the pricing has already compared its prices with each other and the values."""
        atoms = [
            (value - price, price, i, weight)
            for i, (price, k) in enumerate(pricing)
            for value, weight in kinds[k]
            if value >= price
        ]
        atoms.sort(reverse=True)
        self.compared.update(a[0] - b[0] for a, b in pairwise(atoms))
        totals = [sum(weight for _, weight in kinds[k]) for _, k in pricing]
        rivals = rival_weights(totals, (atom[2:] for atom in atoms))
        return sum(a[1] * a[3] * others for a, others in zip(atoms, rivals, strict=False))


def _over_one_denominator(
    functions: list[Symbolic], order: Eventually
) -> tuple[list[fmpz_poly], fmpz_poly]:
    """The numerators, and a denominator that is positive from `order.start` on."""
    quotients = [order.quotient(function) for function in functions]
    common = fmpz_poly([1])
    for _, bottom in quotients:
        common *= bottom // common.gcd(bottom)
    common *= order.polynomial_sign(common)
    return [top * (common // bottom) for top, bottom in quotients], common


def _norm(polynomial: fmpz_poly) -> int:
    return sum(abs(int(c)) for c in polynomial.coeffs())


def _unpacked(number: int, width: int) -> fmpz_poly:
    """The polynomial with coefficients under 2^(width - 1) in size that is `number` at 2^width."""
    half, digits = 1 << (width - 1), []
    while number:
        digits.append(((number + half) & (2 * half - 1)) - half)
        number = (number + half) >> width
    return fmpz_poly(digits)


def _factored(polynomial: fmpz_poly, order: Eventually) -> Symbolic:
    content, factors = polynomial.factor()
    powers = (order.as_sympy(factor).as_expr() ** power for factor, power in factors)
    return sympy.Mul(*powers) * int(content)
