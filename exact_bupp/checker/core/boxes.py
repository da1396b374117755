"""Boxes of integer prices, and the steps that only rearrange them: `split` and `order`."""

from dataclasses import dataclass, field
from itertools import pairwise
from operator import le
from typing import TypeAlias

from .market import Box, Market
from .reading import Rejected, natural, require


@dataclass(frozen=True)
class Goal:
    """What must be shown on a box: that its prices are worth at most `target`.

    `size` and `bits` only guard the memory: the bytes of an open box, and the length of a worth.
    """

    target: int
    size: int
    bits: int
    known: dict[int, tuple[int, int]] = field(default_factory=dict)  # see steps/corridors.py


Left: TypeAlias = list[tuple[Box, Goal]]
"""What is left to show after a step, the last part first."""


def word_of(step: str) -> str:
    """The word that a step begins with. All are short, and a long step is not copied."""
    return step[:20].partition(" ")[0]


def naturals(step: str, count: int | None = None) -> list[int]:
    """The numbers after the step's word."""
    words = step.split(" ")[1:]
    short = len(step) < 600 and step.isascii() and all(map(str.isdigit, words))
    numbers = list(map(int, words)) if short else [natural(word, "a number") for word in words]
    require(count in (None, len(numbers)), "not a step of this format")
    return numbers


def narrowed(box: Box, triples: list[int]) -> Box:
    """The box with a new range for some items, each given as: item, least, greatest."""
    require(len(triples) % 3 == 0, "not a step of this format")
    low, high = list(box[0]), list(box[1])
    for i, first, last in zip(triples[0::3], triples[1::3], triples[2::3], strict=True):
        if not (0 <= i < len(low) and low[i] <= first <= last <= high[i]):
            raise Rejected("a range is not in its box")
        low[i], high[i] = first, last
    return low, high


def split_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """Item i costs at most the price, or more."""
    (i, price), low, high = naturals(step, 2), list(box[0]), list(box[1])
    require(i < len(low) and low[i] <= price < high[i], "the split is not inside its box")
    low[i], high[i] = price + 1, price
    return [((box[0], high), goal), ((low, box[1]), goal)]


def order_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """Identical items have ascending prices."""
    naturals(step, 0)
    return [(part, goal) for part in ordered(box, market.identical)]


def ordered(box: Box, identical: list[list[int]]) -> list[Box]:
    """Lemma V2: the part in which prices can ascend along identical items, if there is any."""
    low, high = list(box[0]), list(box[1])
    for group in identical:
        for i, j in pairwise(group):
            low[j] = max(low[j], low[i])
        for j, i in pairwise(reversed(group)):
            high[i] = min(high[i], high[j])
    return [(low, high)] if all(map(le, low, high)) else []
