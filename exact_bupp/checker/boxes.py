"""Boxes of integer prices, and the steps that only rearrange them."""

from itertools import pairwise
from typing import TypeAlias

from .reading import require

Box: TypeAlias = tuple[list[int], list[int]]
"""The least and the greatest price of each item."""


def narrowed(box: Box, triples: list[int]) -> Box:
    """The box with a new range for some items, each given as: item, least, greatest."""
    require(len(triples) % 3 == 0, "not a step of this format")
    low, high = list(box[0]), list(box[1])
    for i, first, last in zip(triples[0::3], triples[1::3], triples[2::3], strict=True):
        require(
            0 <= i < len(low) and low[i] <= first <= last <= high[i], "a range is not in its box"
        )
        low[i], high[i] = first, last
    return low, high


def split(box: Box, i: int, price: int) -> list[Box]:
    """Item i costs at most the price, or more."""
    low, high = list(box[0]), list(box[1])
    require(i < len(low) and low[i] <= price < high[i], "the split is not inside its box")
    low[i], high[i] = price + 1, price
    return [(box[0], high), (low, box[1])]


def ordered(box: Box, identical: list[list[int]]) -> list[Box]:
    """Lemma V2: the part in which prices can ascend along identical items, if there is any."""
    low, high = list(box[0]), list(box[1])
    for group in identical:
        for i, j in pairwise(group):
            low[j] = max(low[j], low[i])
        for j, i in pairwise(reversed(group)):
            high[i] = min(high[i], high[j])
    return [(low, high)] if all(a <= b for a, b in zip(low, high, strict=True)) else []
