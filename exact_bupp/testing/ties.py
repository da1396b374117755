"""The answers to `virtual_pricing` that differ from ours only in how exact ties are settled."""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.choice import no_sale, revenue
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance

_MAX_PRICINGS = 5000


def virtual_revenues(instance: Instance, *, half_may_round: bool) -> Iterator[Fraction]:
    """What Theorem 35 earns for any order of tied items and any choice of collinear points.

    With `half_may_round`, a probability of no sale of exactly 1/2 may also count as below it.
    """

    def reaches_half(nu: Fraction) -> bool:
        return no_sale(instance, tuple(_equally_good(d, nu)[-1] for d in instance)) >= HALF

    # Chi rises with nu, so only the few virtual prices at which it passes 1/2 can yield.
    levels = sorted({Fraction(0), *(link.virtual_price for link in Chain(instance).links)})
    for nu in levels[bisect_left(levels, True, key=reaches_half) :]:
        options = [_equally_good(item, nu) for item in instance]
        if nu and no_sale(instance, tuple(own[0] for own in options)) > HALF:
            return
        if prod(map(len, options)) > _MAX_PRICINGS:
            continue
        for prices in product(*options):
            chi = no_sale(instance, prices)
            if nu == 0 and chi >= HALF:
                yield revenue(instance, prices)
            if chi > HALF or (chi == HALF and not half_may_round):
                continue
            for i, own in enumerate(options):
                for higher in own[own.index(prices[i]) + 1 :]:
                    after = (*prices[:i], higher, *prices[i + 1 :])
                    if no_sale(instance, after) >= HALF:
                        yield max(revenue(instance, prices), revenue(instance, after))


def _equally_good(item: Distribution, nu: Fraction) -> list[Fraction | None]:
    """The prices that earn most for a seller who values the item at nu, ascending."""
    gains = [(v, (v - nu) * item.survival(v)) for v in item.values]
    best = max(Fraction(0), *(gain for _, gain in gains))
    return [*(v for v, gain in gains if gain == best), *([None] if best == 0 else [])]
