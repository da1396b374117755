"""Myerson's optimal auction, with one bidder for each item."""

from collections import defaultdict
from fractions import Fraction
from math import prod

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.model.instance import Instance
from exact_bupp.model.race import race


def myerson_revenue(instance: Instance) -> Fraction:
    """E[max(0, greatest ironed virtual value)]. No pricing earns more (Lemma 5).

    >>> myerson_revenue(Instance([{1: "2/3", 2: "1/3"}] * 2))
    Fraction(4, 3)
    """
    links = Chain(instance).links[::-1]
    totals = [sum(item.weights) for item in instance]
    rivals = race(totals, ((link.item, link.weight) for link in links))
    # Slope times run is a rise of the revenue curve, whose denominator is that of the values.
    # Summing by denominator keeps the long products in plain integers.
    sums: defaultdict[int, int] = defaultdict(int)
    for link, others in zip(links, rivals, strict=False):
        rise = link.virtual_price * link.weight
        sums[rise.denominator] += rise.numerator * others
    return sum((Fraction(top, bottom) for bottom, top in sums.items()), Fraction(0)) / prod(totals)
