"""The kind `optimal-lottery`: this menu earns this revenue, and no menu of lotteries earns more."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod
from operator import mul

from .core.cost import afford, length
from .core.market import JointMarket, Market, common_denominator
from .core.pricing import read_market
from .core.reading import HEADER, Rejected, fields, number, require, show
from .work import afford_work


def profiles(market: Market) -> Iterator[tuple[list[int], int]]:
    """Each (values, weight): the types in order, or values ascending, the last item fastest."""
    if isinstance(market, JointMarket):
        items = range(len(market.root[0]))
        afford(f"{market.role} types' table of values", len(items) * len(market.rows), each=20)
        yield from (([values.get(i, 0) for i in items], weight) for values, weight in market.rows)
        return
    afford_work("the instance", prod(map(len, market.atoms)), "profiles")
    for atoms in product(*(item[::-1] for item in market.atoms)):
        yield [value for value, _ in atoms], prod(weight for _, weight in atoms)


def read_menu(menu: object, size: int) -> list[list[Fraction]]:
    """For each entry, its share of each of so many items, and then its price."""
    if not isinstance(menu, list):
        raise Rejected("menu must be a list")
    afford("the menu", len(menu) * (size + 1), each=350)
    entries = []
    for k, entry in enumerate(menu):
        allocation, price = fields(entry, f"menu[{k}]", "allocation", "price")
        require(
            isinstance(allocation, list) and len(allocation) == size,
            f"menu[{k}] needs {size} shares",
        )
        shares = [number(share, f"a share of menu[{k}]") for share in allocation]
        require(sum(shares) <= 1, f"the shares of menu[{k}] sum to more than 1")
        entries.append([*shares, number(price, f"menu[{k}].price")])
    return entries


def menu_revenue(market: Market, menu: object) -> Fraction:
    """The buyer takes the dearest entry of greatest utility, if that utility is at least 0."""
    entries = read_menu(menu, len(market.root[0]))
    afford("the menu's utilities", 3 * len(entries), market.bits + length([market.unit]))
    entries = [[*entry[:-1], entry[-1] / market.unit] for entry in entries]
    scale = common_denominator([x for entry in entries for x in entry])
    offers = [([int(x * scale) for x in entry[:-1]], int(entry[-1] * scale)) for entry in entries]
    paid = 0
    for values, weight in profiles(market):
        choices = [(sum(map(mul, shares, values)) - price, price) for shares, price in offers]
        paid += weight * max([(0, 0), *choices])[1]
    return market.unit * Fraction(paid, scale * market.mass)


def dual_bound(market: Market, flows: object) -> Fraction:
    """Lemma V8: what no menu exceeds, given flows [from profile, to profile, amount]."""
    if not isinstance(flows, list):
        raise Rejected("the flows must be a list")
    count = len(market.rows) if isinstance(market, JointMarket) else prod(map(len, market.atoms))
    afford_work("the instance", count, "profiles")
    size, bits = len(market.root[0]), 2 * market.mass.bit_length() + market.bits
    afford("the table of profiles", count * (size + 3), bits, each=130)
    listed = list(profiles(market))
    afford("the flows", 0)
    spare = [Fraction(weight, market.mass) for _, weight in listed]
    worth = [
        [mass * value for value in values] for mass, (values, _) in zip(spare, listed, strict=True)
    ]
    for k, flow in enumerate(flows):
        require(isinstance(flow, list) and len(flow) == 3, f"flow {k} must be [from, to, amount]")
        source, target, amount = flow[0], flow[1], number(flow[2], f"the amount of flow {k}")
        require(
            all(type(t) is int and 0 <= t < len(listed) for t in flow[:2]),
            f"flow {k} names no profile",
        )
        before = length([spare[source], spare[target], *worth[target]])
        afford("a flow", size, 2 * length([amount]) + bits)
        spare[source] -= amount
        spare[target] += amount
        for i, (high, low) in enumerate(zip(listed[source][0], listed[target][0], strict=True)):
            if high != low:
                worth[target][i] -= amount * (high - low)
        grown = length([spare[source], spare[target], *worth[target]]) - before
        afford("the flows", 1, grown, each=0, more=True)
    require(min(spare) >= 0, "more flows out of a profile than its probability and what flows in")
    return market.unit * sum(max([Fraction(0), *row]) for row in worth)


def prove_menu(market: Market, menu: object, revenue: object, flows: object) -> Fraction:
    """The optimal revenue, once both halves are proved."""
    earned = menu_revenue(market, menu)
    require(earned == number(revenue, "revenue"), "the menu does not earn the stated revenue")
    require(dual_bound(market, flows) <= earned, "the flows' bound exceeds the revenue")
    return earned


def check_lottery(certificate: object, _: int) -> str:
    """What the certificate proves, in words."""
    instance, menu, revenue, flows = fields(
        certificate, "the certificate", *HEADER, "menu", "revenue", "proof"
    )[3:]
    market = read_market(instance)
    return (
        f"For the certificate's instance of {market.words}, with ties going to the dearest entry,"
        f" its menu earns exactly {show(prove_menu(market, menu, revenue, flows))}, and no menu of"
        " lotteries earns more."
    )
