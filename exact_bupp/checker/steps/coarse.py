"""The step `coarse`: a bound on cells of 2^shift prices, for long values (Lemma V16)."""

from collections import Counter
from copy import copy
from functools import lru_cache

from ..core.boxes import Goal, Left, narrowed, naturals, word_of
from ..core.market import Box, JointMarket, Market
from ..core.reading import natural, require
from .bounds import Bound, justify


def rounded_up(number: int, shift: int) -> int:
    """The number divided by 2^shift."""
    return -(-number >> shift)


@lru_cache(maxsize=1)  # a proof has one shift throughout, as a rule
def coarse_market(fine: Market, shift: int) -> Market:
    """A copy for `cases`, with the values counted in 2^shift units and rounded up."""
    market = copy(fine)
    if isinstance(market, JointMarket):
        market.rows = [
            ({i: rounded_up(value, shift) for i, value in values.items()}, weight)
            for values, weight in market.rows
        ]
        vars(market).pop("ranked", None)
        return market
    market.atoms = []
    for atoms in fine.atoms:
        merged: Counter[int] = Counter()
        for value, weight in atoms:
            merged[rounded_up(value, shift)] += weight
        market.atoms.append(list(merged.items()))
    return market


def coarse_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """A shift, and then a step `B` or `C` whose ranges count cells."""
    require(step.count(" ") >= 2, "not a step of this format")
    _, digits, inner = step.split(" ", 2)
    shift, rule, triples = natural(digits, "a number"), word_of(inner), naturals(inner)
    require(rule in ("B", "C"), "not a step of this format")
    require(shift <= max(market.root[1]).bit_length(), "the shift is longer than every value")
    low, high = box
    cells = [rounded_up(p, shift) for p in low], [rounded_up(p, shift) for p in high]
    first, last = narrowed(cells, triples)
    if ours:
        bound = Bound(rule, coarse_market(market, shift), cells, slack=1)
        justify(bound, triples, goal.target >> shift)
    low = [max(p, ((cell - 1) << shift) + 1) for p, cell in zip(low, first, strict=True)]
    high = [min(p, cell << shift) for p, cell in zip(high, last, strict=True)]
    return [((low, high), goal)] if triples else []
