"""Moves from one pricing to a better one. The prices are exact, and the revenues are floats."""

from exact_bupp.optimum.by_buyer.arrays import Demand, Floats, Ints, Wholes
from exact_bupp.runtime.jit import compiled, portable


@portable
def _favourite(market: Demand, prices: Wholes, b: int, but: int) -> tuple[int, int, int]:
    """The buyer's pair or -1, her utility and her payment, if the pair `but` is not offered."""
    pair, utility, paid = -1, 0, -1
    for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
        price = prices[market.item[e]]
        gain = market.value[e] - price
        if e != but and (gain > utility or (gain == utility and price > paid)):
            pair, utility, paid = e, gain, price
    return pair, utility, max(paid, 0)


@portable
def _utility(market: Demand, prices: Wholes, b: int) -> int:
    utility = 0
    for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
        utility = max(utility, market.value[e] - prices[market.item[e]])
    return utility


@portable
def _revenue(market: Demand, prices: Wholes) -> float:
    total = 0.0
    for b in range(len(market.weight)):
        total += market.weight[b] * _favourite(market, prices, b, -1)[2]
    return total


@portable
def _lower(market: Demand, prices: Wholes, taken: Ints, least: Wholes, passes: int) -> None:
    """Shortest paths: lower prices until each buyer takes her pair, or would need under `least`."""
    for _ in range(passes):
        settled = True
        for b in range(len(taken)):
            e = taken[b]
            if e >= 0:
                i = market.item[e]
                price = market.value[e] - _utility(market, prices, b)
                if price < min(least[i], prices[i]):
                    taken[b] = -1
                elif price < prices[i]:
                    prices[i], settled = price, False
        if settled:
            return


@compiled
def revenue(market: Demand, prices: Wholes) -> float:
    """What the prices earn."""
    return _revenue(market, prices)


@compiled
def discount(market: Demand, prices: Wholes, low: Wholes, least: Wholes, taken: Ints) -> None:
    """Give each buyer the dearest item that she would take at a price of `low` or more."""
    for b in range(len(taken)):
        utility, most, taken[b] = _utility(market, prices, b), -1, -1
        for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
            price = market.value[e] - utility
            if price >= low[market.item[e]] and price > most:
                taken[b], most = e, price
    _lower(market, prices, taken, least, 60)


@portable
def _reprice(
    market: Demand, prices: Wholes, i: int, limit: Wholes, lost: Floats, weight: Floats
) -> bool:
    """Give item i its best price, with the others fixed. Returns whether that changed it."""
    count, gain, before = 0, 0.0, prices[i]
    for place in range(market.item_start[i], market.item_start[i + 1]):
        e = market.by_item[place]
        b = market.buyer[e]
        _, utility, paid = _favourite(market, prices, b, e)
        most = market.value[e] - utility
        most -= most < paid  # a tie goes to the dearer item
        if most >= before:
            gain += market.weight[b] * (before - paid)
        if most >= 0:
            k = count
            count += 1
            while k and limit[k - 1] < most:
                limit[k], lost[k], weight[k] = limit[k - 1], lost[k - 1], weight[k - 1]
                k -= 1
            limit[k], lost[k], weight[k] = most, market.weight[b] * paid, market.weight[b]
    if gain < 0:
        gain, prices[i] = 0.0, limit[0] + 1
    sold = forgone = 0.0
    for k in range(count):
        sold, forgone = sold + weight[k], forgone + lost[k]
        if (k + 1 == count or limit[k + 1] < limit[k]) and limit[k] * sold - forgone > gain:
            gain, prices[i] = limit[k] * sold - forgone, limit[k]
    return bool(prices[i] != before)


@compiled
def polish(
    market: Demand,
    prices: Wholes,
    top: Wholes,
    zero: Wholes,
    taken: Ints,
    limit: Wholes,
    lost: Floats,
    weight: Floats,
) -> float:
    """Raise all prices as far as the choices allow, and reprice each item, while that gains."""
    earned = -1.0
    for rounds_left in range(20, -1, -1):
        for b in range(len(taken)):
            taken[b] = _favourite(market, prices, b, -1)[0]
        for i in range(len(prices)):
            prices[i] = top[i]
        _lower(market, prices, taken, zero, len(prices) + 1)
        before, earned, changed = earned, _revenue(market, prices), False
        if earned > before and rounds_left:
            for i in range(len(prices)):
                changed |= _reprice(market, prices, i, limit, lost, weight)
        if not changed:
            break
    return earned


@portable
def _group_of(parent: Ints, i: int) -> int:
    while parent[i] != i:
        parent[i] = parent[parent[i]]
        i = parent[i]
    return i


@compiled
def cross(market: Demand, ours: Wholes, theirs: Wholes, parent: Ints, gain: Floats) -> None:
    """Split the items that differ into groups that no buyer links. Take theirs where it gains."""
    for linked in range(2):
        for b in range(len(market.weight)):
            sure, group = 0, -1
            for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
                i = market.item[e]
                sure = max(sure, market.value[e] - max(ours[i], theirs[i]))
            for e in range(market.buyer_start[b], market.buyer_start[b + 1]):
                i = market.item[e]
                if ours[i] != theirs[i] and market.value[e] - min(ours[i], theirs[i]) >= sure:
                    group = _group_of(parent, i) if group < 0 else group
                    parent[_group_of(parent, i)] = group
            if linked and group >= 0:
                more = _favourite(market, theirs, b, -1)[2] - _favourite(market, ours, b, -1)[2]
                gain[group] += market.weight[b] * more
    for i in range(len(ours)):
        if gain[_group_of(parent, i)] > 0:
            ours[i] = theirs[i]
