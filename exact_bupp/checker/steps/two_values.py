"""Lemma V9: the optimum when no item has more than two values, from its few candidates."""

from fractions import Fraction
from math import prod

from ..core.market import Market
from ..core.reading import require


def prove_ceiling(market: Market, ceiling: Fraction) -> None:
    """Return only if no real prices earn more."""
    require(two_value_ceiling(market) <= ceiling, "a candidate pricing earns more")


def two_value_ceiling(market: Market) -> Fraction:
    """The greatest revenue among the candidates, in the instance's own units."""
    require(bool(market.items), "this proof is for independent items")
    require(all(len(atoms) <= 2 for atoms in market.atoms), "an item has more than two values")
    # (b, a, weight of a, weight of b), by falling b. An item of one value never counts as high.
    items = [
        (atoms[0][0], *atoms[-1], mass - atoms[-1][1])
        for atoms, mass in zip(market.atoms, market.masses, strict=True)
    ]
    items.sort(reverse=True)
    best = market.revenue([market.unit * b for b in market.root[1]])
    for anchor in set(items):
        others = list(items)
        others.remove(anchor)
        best = max(best, market.unit * anchored(anchor, others))
    return best


def anchored(
    anchor: tuple[int, int, int, int], others: list[tuple[int, int, int, int]]
) -> Fraction:
    """The best revenue with this item at its low value, over the prefixes S.

    Every running number is a weight over the items passed. `all_low`: all are low. `idle`: all of S
    are. `plain`: the excess over the anchor's price of the dearest high one. `rest`: that one's
    value, where all of S are low. `change`: what S adds to the revenue, and `most` its maximum.
    """
    top, price, anchor_low, anchor_high = anchor
    gap, whole = top - price, anchor_low + anchor_high
    dearer = [item for item in others if item[0] > price]
    all_low, idle, plain, rest, change, most = 1, 1, 0, 0, 0, 0
    for b, a, low, high in dearer:
        change, most = change * (low + high), most * (low + high)
        if b > top and b - a > gap:
            before = anchor_high * price * idle + anchor_low * (rest + b * all_low)
            change += high * ((b - gap) * whole * idle - before)
            idle, rest, most = idle * low, rest * low, max(most, change)
        elif b > top:
            idle, rest = idle * (low + high), rest * (low + high) + high * b * all_low
        plain = plain * (low + high) + high * (b - price) * all_low
        all_low *= low
    return price + Fraction(
        anchor_low * plain + most, whole * prod(item[2] + item[3] for item in dearer)
    )
