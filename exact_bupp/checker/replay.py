"""Replay a proof that no prices earn more than a target.

The invariant: if any prices beat the target, so do some integer prices that ascend along
identical items and lie in a box on the stack. The stack starts as the root box, which comes from
the instance alone, and the proof succeeds only by emptying it.
"""

from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate, pairwise
from math import floor
from typing import TypeAlias

from .market import Market
from .reading import Rejected, filled, natural, require

Box: TypeAlias = tuple[list[int], list[int]]


class BoundB:
    """Lemma 5 on one box: revenue is at most `corner` + the sum of h_i(high_i - p_i)."""

    def __init__(self, market: Market, box: Box) -> None:
        self.corner, self.sold, jumps = market.parts_of_b(*box)
        self.discounts = [sorted(jump) for jump in jumps]
        self.gains = [
            [0, *accumulate(jump[d] for d in discounts)]
            for jump, discounts in zip(jumps, self.discounts, strict=True)
        ]
        self.terms = [self.peak(i, 0, b - a) for i, (a, b) in enumerate(zip(*box, strict=True))]
        self.total = self.corner + sum(self.terms)

    def peak(self, i: int, first: int, last: int) -> int:
        """The maximum of h_i(d) = G_i(d) - d x_i on first <= d <= last.

        Between the jumps of G_i it falls, so the maximum is at `first` or at a jump.
        """
        discounts = self.discounts[i]
        places = [first, *(d for d in discounts if first < d <= last)]
        return max(self.gains[i][bisect_right(discounts, d)] - d * self.sold[i] for d in places)


def replay(market: Market, proof: object, revenue: Fraction) -> None:
    """Return only if no real prices earn more than `revenue`."""
    target = floor(revenue * market.mass / market.unit)  # the bounds are integers
    stack = [market.root]
    for position, step in enumerate(filled(proof, "proof")):
        place = f"proof[{position}]"
        require(isinstance(step, str), f"{place} must be a string")
        require(len(stack) > 0, f"{place} comes after the last box was closed")
        rule, *words = step.split(" ")
        numbers = [natural(word, place) for word in words]
        try:
            stack += apply(market, stack.pop(), rule, numbers, target)
        except Rejected as error:
            raise Rejected(f"{place}: {error}") from None
    require(len(stack) == 0, f"the proof ends with {len(stack)} of its boxes still open")


def apply(market: Market, box: Box, rule: str, numbers: list[int], target: int) -> list[Box]:
    """The boxes that are left of `box` after one step. The last is treated first."""
    if rule == "A" and not numbers:
        require(market.bound_a(*box) <= target, "bound A exceeds the revenue")
        return []
    if rule == "B" and not numbers:
        require(BoundB(market, box).total <= target, "bound B exceeds the revenue")
        return []
    if rule == "split" and len(numbers) == 2:
        return split(box, *numbers)
    if rule == "shrink" and numbers and len(numbers) % 3 == 0:
        return [shrink(box, BoundB(market, box), numbers, target)]
    if rule == "order" and not numbers:
        return order(box, market.identical)
    raise Rejected("not a step of this format")


def split(box: Box, i: int, price: int) -> list[Box]:
    """An integer is at most `price`, or at least `price` + 1."""
    low, high = box
    require(i < len(low) and low[i] <= price < high[i], "the split is not inside its box")
    return [
        (low, [*high[:i], price, *high[i + 1 :]]),
        ([*low[:i], price + 1, *low[i + 1 :]], high),
    ]


def shrink(box: Box, bound: BoundB, numbers: list[int], target: int) -> Box:
    """Lemma 6: drop prices that fail even with every other term of B at its maximum."""
    low, high = box
    new_low, new_high = list(low), list(high)
    for i, first, last in zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True):
        require(i < len(low) and low[i] <= first <= last <= high[i], "a range is not in its box")
        for a, b in ((low[i], first - 1), (last + 1, high[i])):
            if a <= b:
                best = bound.total - bound.terms[i] + bound.peak(i, high[i] - b, high[i] - a)
                require(best <= target, f"item {i} loses prices that bound B does not rule out")
        new_low[i], new_high[i] = first, last
    return new_low, new_high


def order(box: Box, identical: list[list[int]]) -> list[Box]:
    """Lemma 2: keep only the prices that ascend along identical items."""
    low, high = list(box[0]), list(box[1])
    for group in identical:
        for i, j in pairwise(group):
            low[j] = max(low[j], low[i])
        for j, i in pairwise(reversed(group)):
            high[i] = min(high[i], high[j])
    return [(low, high)] if all(a <= b for a, b in zip(low, high, strict=True)) else []
