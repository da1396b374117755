"""Whether a claim holds on every instance of a size, as z3 decides it.

`python -m benchmarks.z3_peer LEFT C RIGHT ITEMS VALUES SECONDS [identical]` prints, as JSON,
"proved", "refuted" or "stopped" for LEFT <= C * RIGHT on all instances of ITEMS independent items
with at most VALUES values each. The package is not imported, so that its loading is not charged
to the peer.

The unknowns are the values and their chances of being reached. Revenues scale with the values, so
either one value is 1, or RIGHT <= 1 and LEFT > C. Each suits z3 on different claims, so both are
tried. Items are sorted where their order does not matter. Each side is the greatest of finitely
many revenues, or of free prices on the left, so no quantifier is needed. Each auction on the left
is a case of its own.
"""

import json
import os
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from typing import NamedTuple

import z3

PAIRS = [
    ("myerson", "optimal"),
    ("optimal", "myerson"),
    ("myerson", "virtual"),
    ("myerson", "single"),
]

Term = z3.ArithRef
System = list[z3.BoolRef]
Beats = Callable[[Term, Term], z3.BoolRef]
Ranking = tuple[tuple[int, int, int], ...]
"""An auction's priorities, highest first. (i, a, b) pools the values of item i from a to b - 1."""

ZERO, ONE = z3.RealVal(0), z3.RealVal(1)


class Item(NamedTuple):
    """Ascending values, and the chance of reaching each, with a final 0."""

    values: list[Term]
    tails: list[Term]

    def rise(self, a: int, b: int) -> Term:
        """How much more it earns alone at value a than at value b, or than unoffered."""
        earned = [self.values[j] * self.tails[j] for j in (a, b) if j < len(self.values)]
        return earned[0] - earned[1] if earned[1:] else earned[0]

    def run(self, a: int, b: int) -> Term:
        """The chance of the values from a to b - 1."""
        return self.tails[a] - self.tails[b]


def unknown(name: int, size: int) -> Item:
    """An item of `size` values, all unknown."""
    tails = [z3.Real(f"tail_{name}_{a}") for a in range(1, size)]
    return Item([z3.Real(f"value_{name}_{a}") for a in range(size)], [ONE, *tails, ZERO])


def well_formed(items: Sequence[Item]) -> Iterator[z3.BoolRef]:
    """Values are different and not negative, and each has some chance."""
    for item in items:
        yield item.values[0] >= 0
        yield from (low < high for low, high in pairwise(item.values))
        yield from (more > less for more, less in pairwise(item.tails))


def revenue(items: Sequence[Item], prices: Sequence[Term | None]) -> Term:
    """What prices of at least 0 earn. `None` is not offered."""
    offered = [(item, p) for item, p in zip(items, prices, strict=True) if p is not None]
    terms = [ZERO]
    for picks in product(*(range(len(item.values)) for item, _ in offered)):
        gains = [(item.values[a] - p, p) for (item, p), a in zip(offered, picks, strict=True)]
        paid = ZERO
        for i, (gain, p) in enumerate(gains):  # the last that no earlier item beats is her choice
            wins = (z3.Or(gain > g, z3.And(gain == g, p >= q)) for g, q in gains[:i])
            paid = z3.If(z3.And(gain >= 0, *wins), p, paid)
        chances = (item.run(a, a + 1) for (item, _), a in zip(offered, picks, strict=True))
        terms.append(z3.Product(paid, *chances))
    return z3.Sum(terms)


def pinned_prices(items: Sequence[Item]) -> Iterator[list[Term]]:
    """Pricings among which one is optimal: trees of indifferences, rooted at buying nothing.

    One that has a negative price earns no more than some pricing without.
    """
    seen = set()

    def grow(prices: dict[int, Counter[tuple[int, int]]]) -> Iterator[list[Term]]:
        """A price is a whole combination of the values (item, rank)."""
        key = frozenset((i, at, c) for i, p in prices.items() for at, c in p.items() if c)
        if key in seen:
            return
        seen.add(key)
        if len(prices) == len(items):
            yield [
                z3.Sum([c * items[j].values[a] for (j, a), c in sorted(prices[i].items()) if c])
                for i in range(len(items))
            ]
        # No price need be under its item's least value, so that value never leaves a surplus.
        anchors = [None, *((j, b) for j in prices for b in range(1, len(items[j].values)))]
        for i, item in enumerate(items):
            for a, anchor in product(range(len(item.values)), anchors) if i not in prices else ():
                price = Counter({(i, a): 1})
                if anchor:
                    if a == 0:
                        continue
                    price.update(prices[anchor[0]])
                    price[anchor] -= 1
                yield from grow(prices | {i: price})

    return grow({})


def common_prices(items: Sequence[Item], identical: bool) -> Iterator[Term]:
    """What each value earns as the price of all items."""
    for own in items[:1] if identical else items:
        for price, tail in zip(own.values, own.tails, strict=False):
            unsold = []
            for item in items:
                reached = ZERO
                for value, chance in reversed(list(zip(item.values, item.tails, strict=False))):
                    reached = z3.If(value >= price, chance, reached)
                unsold.append(1 - (tail if item is own else reached))
            yield price * (1 - z3.Product(unsold))


def rankings(lowest: Sequence[int], pooled: bool, above: Ranking = ()) -> Iterator[Ranking]:
    """Every way to serve values below `lowest`, from each item's top down, and then stop."""
    yield above
    for i, b in enumerate(lowest):
        for a in range(0 if pooled else max(b - 1, 0), b):
            yield from rankings([*lowest[:i], a, *lowest[i + 1 :]], pooled, (*above, (i, a, b)))


def auction(items: Sequence[Item], ranking: Ranking) -> Term:
    """The revenue of the auction that serves the first pool to hold a bid."""
    absent, terms = [ONE] * len(items), [ZERO]
    for i, a, b in ranking:
        terms.append(z3.Product(items[i].rise(a, b), *absent[:i], *absent[i + 1 :]))
        absent[i] = 1 - items[i].tails[a]
    return z3.Sum(terms)


def auctions(items: Sequence[Item], identical: bool) -> Iterator[Term]:
    """Revenues of truthful auctions, of which the greatest is Myerson's."""
    sizes = [len(item.values) for item in items]
    if identical:  # every bidder has the same pools, and the top value is a pool of its own
        top, bidders = sizes[0] - 1, range(len(items))
        for cuts in (c for r in range(top + 1) for c in combinations(range(top)[::-1], r)):
            pools = pairwise((top + 1, top, *cuts))
            yield auction(items, tuple((i, a, b) for b, a in pools for i in bidders))
        return
    for ranking in rankings(sizes, pooled=False):
        # Nothing is left to sell after an item's least value. Until then no top value is refused.
        ends = [t for t, (_, a, _) in enumerate(ranking, 1) if a == 0]
        if ends == [len(ranking)] or (not ends and len({i for i, _, _ in ranking}) == len(items)):
            yield auction(items, ranking)


def is_ironed_order(items: Sequence[Item], ranking: Ranking) -> Iterator[z3.BoolRef]:
    """The pools are the hulls' segments of slope at least 0, as the chain meets them backwards."""
    for (i, a, b), (j, c, d) in pairwise(ranking):
        first = items[i].rise(a, b) * items[j].run(c, d)
        second = items[j].rise(c, d) * items[i].run(a, b)
        yield first >= second if i > j else first > second
    i, a, b = ranking[-1]
    yield items[i].rise(a, b) >= 0
    for i, a, b in ranking:
        rise, run = items[i].rise, items[i].run
        yield from (rise(c, b) * run(a, b) <= rise(a, b) * run(c, b) for c in range(a + 1, b))
    for i, a in {i: a for i, a, _ in ranking}.items():
        yield from (items[i].rise(c, a) < 0 for c in range(a))


def beats_virtual(items: Sequence[Item], ranking: Ranking, beats: Beats) -> Iterator[z3.BoolRef]:
    """The auction beats each pricing of its chain around chi = 1/2."""
    earned = auction(items, ranking)
    prices: list[Term | None] = [None] * len(items)
    absent = [ONE] * len(items)
    chi, beaten = [ONE], [beats(earned, ZERO)]
    for i, a, _ in ranking:
        prices[i], absent[i] = items[i].values[a], 1 - items[i].tails[a]
        chi.append(z3.Product(absent))
        beaten.append(beats(earned, revenue(items, prices)))
    for t in range(len(ranking)):
        around = z3.And(2 * chi[t] >= 1, 2 * chi[t + 1] < 1)
        yield z3.Implies(around, z3.And(beaten[t], beaten[t + 1]))
    yield z3.Implies(2 * chi[-1] >= 1, beaten[-1])


def beating(factor: Fraction, unit_revenue: bool) -> Beats:
    """That one revenue is over `factor` times another, perhaps in a scale where that is up to 1."""
    bound = z3.RealVal(str(factor))
    if unit_revenue:
        return lambda earned, rival: z3.And(earned > bound, rival <= 1)
    return lambda earned, rival: earned > bound * rival


def violations(
    left: str, right: str, items: Sequence[Item], identical: bool, beats: Beats
) -> Iterator[System]:
    """Systems of which one can be met exactly if LEFT beats RIGHT."""
    if right == "virtual":
        for ranking in rankings([len(item.values) for item in items], pooled=True):
            tops = [b - a for i, a, b in ranking if b == len(items[i].values)]
            if tops == [1] * len(items):
                yield [*is_ironed_order(items, ranking), *beats_virtual(items, ranking, beats)]
    elif left == "optimal":
        prices = [z3.Real(f"price_{i}") for i in range(len(items))]
        earned = revenue(items, prices)
        yield [
            *(p >= item.values[0] for p, item in zip(prices, items, strict=True)),
            *(p <= item.values[-1] for p, item in zip(prices, items, strict=True)),
            *(beats(earned, rival) for rival in auctions(items, identical)),
        ]
    else:
        if right == "single":
            rivals = list(common_prices(items, identical))
        else:
            rivals = [revenue(items, prices) for prices in pinned_prices(items)]
        for earned in auctions(items, identical):
            yield [beats(earned, rival) for rival in rivals]


def questions(
    left: str, factor: Fraction, right: str, count: int, size: int, identical: bool
) -> Iterator[tuple[System, ...]]:
    """Each case of a counterexample, in both scales. Either system settles the case."""

    def systems(shape: Sequence[int], unit_revenue: bool) -> Iterator[System]:
        different = [unknown(i, k) for i, k in enumerate(shape)]
        if not unit_revenue and shape[-1] > 1:  # so its top value is not 0
            different[-1].values[-1] = ONE
        known = list(well_formed(different))
        if right != "virtual":  # which breaks ties by the items' order
            known += [a.values[-1] <= b.values[-1] for a, b in pairwise(different)]
        items = different * count if identical else different
        for system in violations(left, right, items, identical, beating(factor, unit_revenue)):
            yield [*known, *system]

    # Further values of tiny chance keep a violation, but not under `virtual`, which jumps.
    sizes = range(1, size + 1) if right == "virtual" else [size]
    for shape in product(sizes, repeat=1 if identical else count):
        yield from zip(systems(shape, False), systems(shape, True), strict=True)


def decide(
    left: str,
    factor: Fraction,
    right: str,
    count: int,
    size: int,
    seconds: float,
    identical: bool = False,
) -> str:
    """The verdict. Open cases take turns, for longer each round, so none holds up the rest."""
    if (left, right) not in PAIRS or min(factor, count, size) <= 0:
        raise ValueError(f"expected one of the pairs {PAIRS}, and positive numbers")
    end, turn = time.monotonic() + seconds, 0.25
    cases = questions(left, factor, right, count, size, identical)
    while True:
        still_open = []
        for case in cases:
            for system in case:
                if (remaining := end - time.monotonic()) <= 0:
                    return "stopped"
                solver = z3.SolverFor("QF_NRA")
                solver.set("timeout", int(1000 * min(turn, remaining)) + 1)
                solver.add(system)
                answer = solver.check()
                if answer == z3.sat:
                    return "refuted"
                if answer == z3.unsat:
                    break
            else:
                still_open.append(case)
        if not still_open:
            return "proved"
        cases, turn = iter(still_open), min(4 * turn, seconds)


def give_up() -> None:
    """End the process: building a large system heeds no time limit, nor does z3 always."""
    print(json.dumps("stopped"), flush=True)
    os._exit(0)


def main(arguments: Sequence[str]) -> None:
    """Print the verdict."""
    if len(arguments) < 6 or list(arguments[6:]) not in ([], ["identical"]):
        sys.exit("usage: z3_peer LEFT C RIGHT ITEMS VALUES SECONDS [identical]")
    left, factor, right, count, size, seconds, *identical = arguments
    watchdog = threading.Timer(float(seconds) + 0.5, give_up)
    watchdog.daemon = True
    watchdog.start()
    numbers = int(count), int(size), float(seconds)
    verdict = decide(left, Fraction(factor), right, *numbers, bool(identical))
    watchdog.cancel()
    watchdog.join()
    print(json.dumps(verdict))


if __name__ == "__main__":
    main(sys.argv[1:])
