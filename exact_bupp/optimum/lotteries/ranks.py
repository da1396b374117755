"""Lemma V43: among copies, the seller may as well sell "one of your k favourites, at random".

Each such offer takes the place of one item, and a class of profiles that of a profile. The program
is then that of any list of types. An item without copies is its own only offer.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import accumulate, groupby, pairwise
from math import lcm
from typing import TypeAlias

from exact_bupp.model.menus.copies import Copies, ascending
from exact_bupp.model.menus.menu import Lottery, LotteryOnCopies, offers_of
from exact_bupp.model.menus.offers import points
from exact_bupp.model.profiles import Profiles

Flow: TypeAlias = tuple[int, int, Fraction]
_Profile: TypeAlias = tuple[int, ...]
_Move: TypeAlias = tuple[_Profile, _Profile, Fraction]


class Ranks:
    """The classes as buyers of those offers, and the way back to the items.

    `every` is the list of all profiles, if the menu and the flows are to be spelled out for them.
    """

    def __init__(self, classes: Profiles, copies: Copies, every: Profiles | None) -> None:
        self.classes, self._copies, self._every = classes, copies, every
        self._scale = lcm(*range(1, max(map(len, copies), default=1) + 1))
        values, weights, unit = classes
        self.buyers = Profiles(list(map(self._means, values)), weights, unit / self._scale)
        self.offered = list(map(self._offered, values))
        """For each class, whether it needs each offer. It needs none that parts equal values."""

    def _offered(self, profile: _Profile) -> list[bool]:
        parting = {j for g in self._copies for i, j in pairwise(g) if profile[i] == profile[j]}
        return [i not in parting for i in range(len(profile))]

    def _means(self, profile: _Profile) -> _Profile:
        """In each place, the mean of the values from there to the end of its group."""
        means = [value * self._scale for value in profile]
        for group in self._copies:
            for k, total in enumerate(accumulate(profile[i] for i in reversed(group)), 1):
                means[group[-k]] = total * (self._scale // k)
        return tuple(means)

    def menu(self, entries: Iterable[Lottery]) -> list[Lottery]:
        """Lotteries over the offers, as lotteries over the items."""
        if not self._copies:
            return list(entries)
        menu: list[Lottery] = []
        for entry in entries:
            shares = list(entry.allocation)
            for group in self._copies:
                parts = [shares[i] / (len(group) - j) for j, i in enumerate(group)]
                for i, share in zip(group, accumulate(parts), strict=True):
                    shares[i] = share
            menu.append(LotteryOnCopies(shares, entry.price, self._copies))
        return menu if self._every is None else self._as_bought(menu, self._every)

    def _as_bought(self, menu: list[Lottery], every: Profiles) -> list[Lottery]:
        """Each profile's entry once, in the order that she likes best. The cheapest is first."""
        values, _, unit = self.classes
        best = offers_of(menu, len(values[0])).best(points(values, unit))
        chosen, bought = dict(zip(values, best, strict=True)), set()
        for profile in every.values:
            if (k := chosen[ascending(profile, self._copies)]) < len(menu):
                shares = list(menu[k].allocation)
                for group in self._copies:
                    for i, place in zip(group, sorted(group, key=profile.__getitem__), strict=True):
                        shares[place] = menu[k].allocation[i]
                bought.add((menu[k].price, tuple(shares)))
        return [Lottery(shares, price) for price, shares in sorted(bought)]

    def flows(self, flows: list[Flow]) -> list[Flow]:
        """Flows between classes; or each spread evenly over the pairs of profiles like its own."""
        if self._every is None:
            return flows
        values = self.classes.values
        moves = [(values[source], values[target], amount) for source, target, amount in flows]
        index = {profile: a for a, profile in enumerate(self._every.values)}
        swaps = [pair for group in self._copies for pair in pairwise(group)]
        spread: defaultdict[tuple[int, int], Fraction] = defaultdict(Fraction)
        for source, target, amount in [*moves, *self._levelling(moves)]:
            orbit, seen = [(source, target)], {(source, target)}
            for pair in orbit:
                for i, j in swaps:
                    if (moved := (_swapped(pair[0], i, j), _swapped(pair[1], i, j))) not in seen:
                        seen.add(moved)
                        orbit.append(moved)
            share = amount / len(orbit)
            for one, other in orbit:
                spread[index[one], index[other]] += share
        return [(*pair, amount) for pair, amount in sorted(spread.items())]

    def _levelling(self, moves: list[_Move]) -> Iterator[_Move]:
        """Flows within a class, which bring every entry of Lemma V8's w down to its greatest mean.

        A flow from a profile with two values exchanged moves worth from the lesser to the greater.
        """
        values, weights, _ = self.classes
        total = sum(weights)
        worths = {
            profile: [Fraction(weight * value, total) for value in profile]
            for profile, weight in zip(values, weights, strict=True)
        }
        for source, target, amount in moves:
            for i, (high, low) in enumerate(zip(source, target, strict=True)):
                worths[target][i] -= amount * (high - low)
        for (own, worth), offered in zip(worths.items(), self.offered, strict=True):
            means = (
                top / k
                for group in self._copies
                for k, top in enumerate(accumulate(worth[i] for i in reversed(group)), 1)
                if offered[group[-k]]
            )
            level = max([Fraction(0), *means])
            for group in self._copies:
                excess = Fraction(0)
                runs = ([*run] for _, run in groupby(group, own.__getitem__))
                for lesser, greater in pairwise(runs):
                    excess = max(Fraction(0), excess + sum(worth[i] - level for i in lesser))
                    if excess:
                        i, j = lesser[0], greater[0]
                        yield _swapped(own, i, j), own, excess / (own[j] - own[i])


def _swapped(profile: Sequence[int], i: int, j: int) -> _Profile:
    result = list(profile)
    result[i], result[j] = result[j], result[i]
    return tuple(result)
