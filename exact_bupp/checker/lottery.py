"""The kind `optimal-lottery`: this menu earns this revenue, and no menu of lotteries earns more."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, groupby, product
from math import comb, factorial, prod
from operator import mul
from typing import Any, TypeAlias

from .core.cost import afford, length
from .core.market import JointMarket, Market, common_denominator
from .core.pricing import read_market
from .core.reading import HEADER, Rejected, fields, number, require, show
from .table import cite
from .work import afford_work

Groups: TypeAlias = Sequence[list[int]]
"""Disjoint groups of identical items. With none, each profile is a class of its own."""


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


def class_count(market: Market, copies: Groups) -> int:
    """How many classes of profiles there are, if that is within the limit."""
    if isinstance(market, JointMarket):
        count = len(market.rows)
    else:
        groups = with_singles(copies, len(market.atoms))
        count = prod(comb(len(market.atoms[g[0]]) + len(g) - 1, len(g)) for g in groups)
    afford_work("the instance", count, "profiles")
    return count


def with_singles(copies: Groups, size: int) -> Groups:
    """These groups, and one for each other item, in the order of their first items."""
    return sorted([*copies, *([i] for i in set(range(size)).difference(*copies))])


def classes(market: Market, copies: Groups) -> Iterator[tuple[list[int], int]]:
    """Each profile that ascends within the groups, with the weight of all its rearrangements."""
    if not copies:
        yield from profiles(market)
        return
    size, groups = len(market.atoms), with_singles(copies, len(market.atoms))
    afford_work("the instance", class_count(market, copies) * size, "values in classes")
    afford("the classes", 0)
    choices: list[list[tuple[list[int], int]]] = []
    for group in groups:
        atoms, orders = market.atoms[group[0]][::-1], factorial(len(group))
        bits = len(group) * (market.masses[group[0]].bit_length() + 56)  # a weight, and a list
        afford("the classes", comb(len(atoms) + len(group) - 1, len(group)), bits, 200, more=True)
        choices.append([])
        for chosen in combinations_with_replacement(atoms, len(group)):
            runs = [(weight, len(list(run))) for (_, weight), run in groupby(chosen)]
            ways = orders // prod(factorial(count) for _, count in runs)
            mass = ways * prod(weight**count for weight, count in runs)
            choices[-1].append(([value for value, _ in chosen], mass))
    for parts in product(*choices):
        values = [0] * size
        for group, (part, _) in zip(groups, parts, strict=True):
            for i, value in zip(group, part, strict=True):
                values[i] = value
        yield values, prod(mass for _, mass in parts)


def read_copies(market: Market, menu: object) -> Groups:
    """The groups within which the buyer may reorder the shares of every entry (Lemma V43)."""
    match menu:
        case [{"copies": copies}, *_]:
            cite("V43")
        case _:
            return []
    afford("the groups of copies", len(market.items), each=400)
    for entry in menu:
        own: Any = entry.get("copies") if isinstance(entry, dict) else None
        require(own == copies, "every entry of the menu must have the same copies")
        require(
            isinstance(own, list)
            and all(isinstance(g, list) and all(type(i) is int for i in g) for g in own),
            "copies must be lists of items",
        )
    groups: Groups = copies
    require(min(map(len, groups), default=0) > 1, "copies must be groups of two or more items")
    kind = {i: k for k, same in enumerate(market.identical) for i in same}
    for group in groups:
        require(group == sorted(group), "a group of copies must ascend")
        first = kind.get(group[0])
        for i in group:
            require(i in kind, "copies must name independent items, each at most once")
            require(kind.pop(i) == first, "the items in a group of copies must be identical")
    return groups


def read_menu(menu: object, size: int, *more: str) -> list[list[Fraction]]:
    """For each entry, its share of each of so many items, and then its price."""
    if not isinstance(menu, list):
        raise Rejected("menu must be a list")
    afford("the menu", len(menu) * (size + 1), each=350)
    entries = []
    for k, entry in enumerate(menu):
        allocation, price = fields(entry, f"menu[{k}]", "allocation", "price", *more)[:2]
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
    copies = read_copies(market, menu)
    entries = read_menu(menu, len(market.root[0]), *["copies"] * bool(copies))
    for entry in entries:  # she gives greater values the greater shares
        for group in copies:
            for i, share in zip(group, sorted(entry[i] for i in group), strict=True):
                entry[i] = share
    afford("the menu's utilities", 3 * len(entries), market.bits + length([market.unit]))
    entries = [[*entry[:-1], entry[-1] / market.unit] for entry in entries]
    scale = common_denominator([x for entry in entries for x in entry])
    offers = [([int(x * scale) for x in entry[:-1]], int(entry[-1] * scale)) for entry in entries]
    paid = 0
    for values, weight in classes(market, copies):
        choices = [(sum(map(mul, shares, values)) - price, price) for shares, price in offers]
        paid += weight * max([(0, 0), *choices])[1]
    return market.unit * Fraction(paid, scale * market.mass)


def dual_bound(market: Market, flows: object, copies: Groups = ()) -> Fraction:
    """Lemmas V8 and V43: what no menu exceeds, given flows [from class, to class, amount]."""
    if not isinstance(flows, list):
        raise Rejected("the flows must be a list")
    count = class_count(market, copies)
    size, bits = len(market.root[0]), 2 * market.mass.bit_length() + market.bits
    afford("the table of profiles", count * (size + 3), bits, each=130)
    listed = list(classes(market, copies))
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
    rows = zip(worth, listed, strict=True)
    return market.unit * sum(greatest_mean(row, values, copies) for row, (values, _) in rows)


def greatest_mean(worth: list[Fraction], values: list[int], copies: Groups) -> Fraction:
    """Of 0, each item without copies, and each group's items that have at least some value."""
    grouped = {i for group in copies for i in group}
    best = max([Fraction(0), *(w for i, w in enumerate(worth) if i not in grouped)])
    for group in copies:
        afford("the means", 4, length(worth[i] for i in group))
        total, count = Fraction(0), 0
        for _, run in groupby(reversed(group), values.__getitem__):
            for i in run:
                total, count = total + worth[i], count + 1
            best = max(best, total / count)
    return best


def prove_menu(market: Market, menu: object, revenue: object, flows: object) -> Fraction:
    """The optimal revenue, once both halves are proved."""
    earned = menu_revenue(market, menu)
    require(earned == number(revenue, "revenue"), "the menu does not earn the stated revenue")
    bound = dual_bound(market, flows, read_copies(market, menu))
    require(bound <= earned, "the flows' bound exceeds the revenue")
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
        f" lotteries earns more.{copies_words(menu)}"
    )


def copies_words(menu: list[dict[str, Any]]) -> str:
    """How a menu that has been read is meant."""
    words = " The buyer may reorder an entry's shares within each group of its copies."
    return words if menu and "copies" in menu[0] else ""
