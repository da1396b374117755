"""The step `coarse`: a bound on cells of 2^shift prices, for long values (Lemma V16)."""

from functools import lru_cache

from .bounds import Bound, justify
from .boxes import Box, narrowed
from .market import Market, rounded_up
from .reading import require


@lru_cache(maxsize=1)
def coarse_market(market: Market, shift: int) -> Market:
    """A proof has one shift throughout, as a rule."""
    return market.coarse(shift)


def coarse_step(
    market: Market, box: Box, shift: int, rule: str, triples: list[int], target: int, ours: bool
) -> list[Box]:
    """What is left of the box. The triples count cells. The bound is computed if `ours`."""
    require(rule in ("B", "C"), "not a step of this format")
    require(shift <= max(market.root[1]).bit_length(), "the shift is longer than every value")
    low, high = box
    cells = [rounded_up(p, shift) for p in low], [rounded_up(p, shift) for p in high]
    first, last = narrowed(cells, triples)
    if ours:
        justify(Bound(rule, coarse_market(market, shift), cells, slack=1), triples, target >> shift)
    low = [max(p, ((cell - 1) << shift) + 1) for p, cell in zip(low, first, strict=True)]
    high = [min(p, cell << shift) for p, cell in zip(high, last, strict=True)]
    return [(low, high)] if triples else []
