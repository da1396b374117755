"""Revenues of a family as formulas in its parameter.

For a large enough parameter, the order of the values, of the utilities and of the hull's slopes no
longer changes. Each revenue is then a fixed sum of products of powers. `Eventually` settles each
comparison and keeps the point from which all of them hold.
"""

from fractions import Fraction
from typing import NamedTuple

import sympy

from exact_bupp.claims.families.best_prices import optimum
from exact_bupp.claims.families.eventually import Eventually, Symbolic
from exact_bupp.claims.families.family import Family, Group
from exact_bupp.errors import InputError, at
from exact_bupp.model.instance import MAX_ITEMS


class Kind(NamedTuple):
    """Identical items, perhaps a symbolic number of them."""

    copies: Symbolic
    atoms: list[tuple[Symbolic, Symbolic]]
    """(value, probability), values descending."""


class ClosedForms:
    """The formulas of one family, valid from `order.start` on."""

    def __init__(self, family: Family, known: dict[str, Fraction], order: Eventually) -> None:
        self.order, self._known = order, known
        self.kinds = []
        for group in family.groups:
            with at(group.place):
                self.kinds.append(self._kind(group, family.normalize))
        if not any(order.sign(kind.copies) for kind in self.kinds):
            raise InputError("the family has no items")

    def _kind(self, group: Group, normalize: bool) -> Kind:
        order = self.order
        if group.counter is not None:
            raise InputError(
                f"no closed form: the copies differ by their index {group.counter}; use --set"
            )
        copies = order.function(group.copies, self._known)
        # A polynomial of degree d that is whole at d + 1 consecutive points is whole at all.
        polynomial = copies.as_poly(order.symbol)
        if polynomial is None or not all(
            polynomial.eval(k).is_integer for k in range(max(polynomial.degree(), 0) + 1)
        ):
            raise InputError(f"no closed form: copies is not whole for every whole {order.symbol}")
        if copies.is_Integer and copies > MAX_ITEMS:
            raise InputError(f"more than the limit of {MAX_ITEMS:,} items")
        merged: dict[Symbolic, Symbolic] = {}
        for written in zip(group.values, group.masses, strict=True):
            value, mass = (order.function(entry, self._known) for entry in written)
            if min(order.sign(value), order.sign(mass), order.sign(copies)) < 0:
                raise InputError(f"a value, mass or count is negative for large {order.symbol}")
            if order.sign(mass):
                same = next((v for v in merged if not order.sign(v - value)), value)
                merged[same] = merged.get(same, 0) + mass
        total = sympy.cancel(sum(merged.values()))
        if not merged or (total != 1 and not normalize and group.mass_key != "weights"):
            raise InputError(f"the probabilities sum to {total}, not 1; use --normalize")
        descending = sorted(merged, key=order.key, reverse=True)
        return Kind(copies, [(value, sympy.cancel(merged[value] / total)) for value in descending])

    def revenue(self, priced: list[tuple[Kind, Symbolic | None]]) -> Symbolic:
        """What a price for each kind earns."""
        offered = [(kind, price) for kind, price in priced if price is not None]
        if any(self.order.sign(price) < 0 for _, price in offered):
            raise InputError(f"a price is negative for large {self.order.symbol}")
        atoms = [
            (value - price, price, k, mass)
            for k, (kind, price) in enumerate(offered)
            for value, mass in kind.atoms
        ]
        return self._expected([kind for kind, _ in offered], atoms)

    def optimal(self) -> Symbolic:
        """What the best prices earn, if the number of items is fixed."""
        if not all(kind.copies.is_Integer for kind in self.kinds):
            raise InputError(
                f"no closed form is known for optimal where the number of items grows with"
                f" {self.order.symbol}; use --set to solve one member"
            )
        return optimum([(int(copies), atoms) for copies, atoms in self.kinds if copies], self.order)

    def myerson(self) -> Symbolic:
        """The expected greatest ironed virtual value, or 0."""
        atoms = [(s, s, k, m) for k, kind in enumerate(self.kinds) for s, m in self._ironed(kind)]
        return self._expected(self.kinds, atoms)

    def welfare(self) -> Symbolic:
        """The expected greatest value."""
        atoms = [(v, v, k, m) for k, kind in enumerate(self.kinds) for v, m in kind.atoms]
        return self._expected(self.kinds, atoms)

    def single(self) -> Symbolic:
        """The greatest of the common prices' revenues, less those that provably lose."""
        order, candidates = self.order, []
        for price in dict.fromkeys(value for kind in self.kinds for value, _ in kind.atoms):
            tails = [
                (kind.copies, sum(m for v, m in kind.atoms if order.sign(v - price) >= 0))
                for kind in self.kinds
                if order.sign(kind.copies)
            ]
            earned = price * (1 - sympy.Mul(*(_raised(1 - q, copies) for copies, q in tails)))
            lower = upper = earned
            if not order.can_order(earned):
                # With s buyers expected, a sale has probability between s/(1 + s) and min(1, s).
                s = sum(copies * q for copies, q in tails)
                lower, upper = price * s / (1 + s), price * min(s, 1, key=order.key)
            candidates.append((earned, lower, upper))
        best = max(candidates, key=lambda candidate: order.key(candidate[1]))
        rivals = [c[0] for c in candidates if c is not best and order.sign(c[2] - best[1]) > 0]
        return sympy.Max(best[0], *rivals, evaluate=False) if rivals else best[0]

    def _ironed(self, kind: Kind) -> list[tuple[Symbolic, Symbolic]]:
        """The hull's (slope, run), by pooling neighbours that are out of order."""
        pools: list[tuple[Symbolic, Symbolic]] = []
        tail = height = sympy.Integer(0)
        for value, mass in kind.atoms:
            tail += mass
            rise, run, height = value * tail - height, mass, value * tail
            while pools and self.order.sign(pools[-1][0] - rise / run) < 0:
                slope, earlier = pools.pop()
                rise, run = rise + slope * earlier, run + earlier
            pools.append((sympy.cancel(rise / run), sympy.cancel(run)))
        return pools

    def _expected(self, kinds: list[Kind], atoms: list[tuple[Symbolic, ...]]) -> Symbolic:
        """The expected prize of the best (score, prize, kind, mass) with a score of at least 0."""
        order = self.order
        alive = [a for a in atoms if order.sign(a[0]) >= 0 and order.sign(kinds[a[2]].copies)]
        alive.sort(key=lambda a: (order.key(a[0]), order.key(a[1])), reverse=True)
        left = [sympy.Integer(1)] * len(kinds)
        terms, unsold, earlier = [], sympy.Integer(1), sympy.Integer(0)
        for _, prize, k, mass in alive:
            terms.append(sympy.factor(prize - earlier) * unsold)
            left[k], earlier = left[k] - mass, prize
            unsold = sympy.Mul(*map(_raised, left, (kind.copies for kind in kinds)))
        return sympy.powsimp(sympy.Add(*terms, -earlier * unsold))


def _raised(chance: Symbolic, copies: Symbolic) -> Symbolic:
    """chance ** copies, where copies is always 0 or always positive."""
    chance = sympy.cancel(chance)
    if copies == 0 or chance == 0:
        return sympy.Integer(1 if copies == 0 else 0)
    return (1 - sympy.factor(1 - chance)) ** copies
