"""Confirm that a quantity lies in a stated interval, by ever finer cells (Lemma V41)."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import floor
from typing import TypeAlias

from ..core.cost import afford
from ..core.market import unit_of
from ..core.reading import require
from ..table import cite
from ..work import afford_work
from .items import Tail, counters, precision

Ends: TypeAlias = tuple[int, int]
Estimate: TypeAlias = tuple[int, int, Iterable[bool]]
"""Bounds on the quantity, and for each cell whether to divide it. The last cell has no end."""
Stated: TypeAlias = tuple[Fraction, Fraction | None]
"""The least that a quantity may be, and the most, if that matters."""

FINE = 2**60


class Scale:
    """The items in integers. Prices count in `unit`, and chances in 1 / `one`."""

    def __init__(self, items: list[Tail], stated: Stated, prices: Sequence[Fraction] = ()) -> None:
        cite("V41")
        self.stated, self.bits = stated, precision(items, stated[0], *prices)
        self.unit = unit_of([*prices, *(x for item in items for x in item.marks)]) / FINE
        self.one, self.tails = 2**self.bits, counters(items, self.unit, self.bits)
        self.marks = [[self.whole(x) for x in item.marks] for item in items]
        self.slack = self.whole(((stated[1] or stated[0]) - stated[0]) * self.one / 4)
        """The error that may be left in each of a quantity's two parts."""

    def whole(self, price: Fraction) -> int:
        """In units."""
        return floor(price / self.unit)

    def refine(self, levels: Iterable[int], estimate: Callable[[list[int]], Estimate]) -> None:
        """Return only if the estimate on some division of these cells is within what is stated."""
        cuts, (least, most) = sorted({0, *(x for x in levels if x > 0)}), self.stated
        while True:
            afford_work("an enclosure", len(cuts), "cells")
            afford(
                "the cells",
                len(cuts) * (len(self.tails) + 4),
                cuts[-1].bit_length() + self.bits,
                200,
            )
            low, high, divided = estimate(cuts)
            low, high = (end * self.unit / self.one for end in (low, high))
            if least <= low and (most is None or high <= most):
                return
            ends = [*cuts[1:], 3 * cuts[-1] + 2 * FINE]
            middles = {
                (a + b) // 2 for a, b, split in zip(cuts, ends, divided, strict=True) if split
            }
            possible = least <= high and (most is None or low <= most) and middles - set(cuts)
            require(bool(possible), "a quantity is not seen to be as stated")
            cuts = sorted({*cuts, *middles})


def largest(errors: list[int]) -> list[bool]:
    """Whether each is at least their mean."""
    total = sum(errors)
    return [0 < total <= error * len(errors) for error in errors]


def confirm_revenue(items: list[Tail], prices: Sequence[Fraction | None], stated: Stated) -> None:
    """What the prices earn: each step down in price, times the chance of paying more."""
    offered = sorted(((p, i) for i, p in enumerate(prices) if p is not None), reverse=True)
    items, amounts = [items[i] for _, i in offered], [p for p, _ in offered]
    if not items:
        return require(stated[0] == 0, "a quantity is not seen to be as stated")
    scale = Scale(items, stated, amounts)
    one, bits, costs = scale.one, scale.bits, list(map(scale.whole, amounts))
    steps = [a - b for a, b in pairwise([*costs, 0])]
    atoms = [{scale.whole(v): floor(mass * one) for v, mass in item.atoms} for item in items]

    def down(a: int, b: int) -> int:
        return a * b >> bits

    def up(a: int, b: int) -> int:
        return -(-a * b >> bits)

    @cache
    def at(level: int) -> list[tuple[int, int, int, int]]:
        """For the k dearest: that some reaches this utility; that no other passes or reaches it."""
        tails = [tail(cost + level) for tail, cost in zip(scale.tails, costs, strict=True)]
        least, most = [one - high for _, high in tails], [one - low for low, _ in tails]
        tied = [
            x + own.get(cost + level, 0) for x, own, cost in zip(least, atoms, costs, strict=True)
        ]
        others = (
            list(accumulate(reversed(chances[1:]), times, initial=one))[::-1]
            for chances, times in ((tied, down), (most, up))
        )
        none = accumulate(most, up), accumulate(least, down)
        return [(one - a, one - b, c, d) for a, b, c, d in zip(*none, *others, strict=True)]

    @cache
    def cell(level: int, end: int | None) -> Ends:
        low = high = 0
        above = [(0, 0, one, one)] * len(steps) if end is None else at(end)
        for step, here, there in zip(steps, at(level), above, strict=True):
            low += step * down(max(here[0] - there[1], 0), here[2])
            high += step * up(here[1] - there[0], there[3])
        return low, high

    def estimate(cuts: list[int]) -> Estimate:
        lows, highs = zip(*map(cell, cuts, [*cuts[1:], None]), strict=True)
        return sum(lows), sum(highs), largest([b - a for a, b in zip(lows, highs, strict=True)])

    return scale.refine(
        (x - c for xs, c in zip(scale.marks, costs, strict=True) for x in xs), estimate
    )


def confirm_auction(name: str, items: list[Tail], reserves: list[Fraction], stated: Stated) -> None:
    """A quantity made of the chances that one bid reaches a level, and that the payment does.

    For `vickrey`, a bid counts only from its reserve up. For the others the reserves are 0.
    """
    require(all(item.bounded for item in items), f"{name} is checked only on bounded items")
    if not any(mark for item in items for mark in item.marks):  # every value is 0
        return require(stated[0] == 0, "a quantity is not seen to be as stated")
    scale = Scale(items, stated)
    one, bits, floors = scale.one, scale.bits, list(map(scale.whole, reserves))

    @cache
    def at(level: int) -> tuple[Ends, Ends]:
        """Bounds on the chance that some bid reaches the level, and on the integrand there."""
        first, paying = [0, 0], [0, 0]
        for tail, reserve in zip(scale.tails, floors, strict=True):
            for end, chance in enumerate(tail(max(level, reserve))):
                # Both rise with each chance, so each end is rounded its own way.
                sign, enough = 1 - 2 * end, one if level <= reserve and reserve else first[end]
                paying[end] = sign * (
                    sign * (paying[end] * (one - chance) + enough * chance) >> bits
                )
                first[end] = sign * (sign * (first[end] * (one - chance) + one * chance) >> bits)
        if name != "vickrey" or not any(floors):
            paying = {"welfare": first, "single": [0, 0]}.get(name, paying)
        return (first[0], first[1]), (paying[0], paying[1])

    def estimate(cuts: list[int]) -> Estimate:
        areas = [((b - a) * at(b)[1][0], (b - a) * at(a)[1][1]) for a, b in pairwise(cuts)]
        lows, highs = (list(accumulate(x[k] for x in reversed(areas)))[::-1] for k in (0, 1))
        errors = [high - low for low, high in areas]
        if name not in ("anonymous_reserve", "single"):
            return lows[0], highs[0], [*largest(errors), False]
        least = [a * at(a)[0][0] + rest for a, rest in zip(cuts, lows, strict=False)]
        most = [b * at(a)[0][1] + rest for (a, b), rest in zip(pairwise(cuts), highs, strict=True)]
        best = max(least)
        start = next(k for k, x in enumerate(most) if x >= best)
        errors = [0] * start + errors[start:]
        loose = largest(errors) if sum(errors) > scale.slack else [False] * len(errors)
        wide = (
            (b - a) * at(a)[0][1] > scale.slack and x > best
            for (a, b), x in zip(pairwise(cuts), most, strict=True)
        )
        return best, max(most), [*map(bool.__or__, loose, wide), False]

    marks = [x for own in scale.marks for x in own]
    scale.refine([*marks, max(marks) + 1], estimate)
