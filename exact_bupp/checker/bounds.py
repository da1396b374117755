"""The two bounds on a box. Each is a constant plus h_i(high_i - p_i) for each item i."""

from collections import defaultdict
from math import prod
from typing import TypeAlias

from .boxes import Box
from .market import Market

Thieves: TypeAlias = list[tuple[int, int, int]]  # (q, item, weight of that value)


class Bound:
    """h_i starts at 0, rises by `jumps[i][d]` at d, and falls by `bends[i][d]` a unit after d."""

    def __init__(self, rule: str, market: Market, box: Box) -> None:
        self.low, self.high = low, high = box
        self.constant = 0
        self.jumps: list[dict[int, int]] = [defaultdict(int) for _ in high]
        self.bends: list[dict[int, int]] = [defaultdict(int) for _ in high]
        movable = [i for i in range(len(high)) if low[i] < high[i]]  # a thief has q < high
        for bought, utility, payment, weight, rest, mass in market.cases(high):
            self.constant += weight * payment
            if bought is not None:
                self.bends[bought][0] += weight
            thieves = []
            for i in movable:
                for value, own in rest[i] if i != bought else ():
                    if not low[i] <= value - utility > payment:
                        break
                    thieves.append((value - utility, i, own))
            if thieves and rule == "B":
                self.credit_all(
                    thieves, payment, weight, mass, 0 if bought is None else low[bought]
                )
            elif thieves:
                self.credit_best(thieves, payment, weight, mass)
        self.terms = [self.peak(i, 0, high[i] - low[i]) for i in range(len(high))]
        self.total = self.constant + sum(self.terms)

    def credit_all(
        self, thieves: Thieves, payment: int, weight: int, mass: list[int], floor: int
    ) -> None:
        """Lemma V4: each thief gains min(q - c, p_i - min(l_i, l_j)) once p_i <= q."""
        for q, i, own in thieves:
            share = weight // mass[i] * own
            self.jumps[i][self.high[i] - q] += share * (q - payment)
            self.bends[i][self.high[i] - (q - payment + min(self.low[i], floor))] += share

    def credit_best(self, thieves: Thieves, payment: int, weight: int, mass: list[int]) -> None:
        """Lemma V5: concede the second-best q, and credit the best thief with its lead over that.

        The level t rises from c. `under[i]` weighs item i's values that are no thief above t, and
        `staying` the profiles with no thief above t, but for the items in `sure`, which have no
        such value. A thief's lead is the integral, up to its q, of the weight of no other thief
        above t.
        """
        under = {i: mass[i] for _, i, _ in thieves}
        staying = weight // prod(under.values())
        for _, i, own in thieves:
            under[i] -= own
        staying *= prod(filter(None, under.values()))
        sure = {i for i in under if under[i] == 0}
        lead, counted = dict.fromkeys(under, 0), dict.fromkeys(under, 0)
        t, area = payment, 0  # area: the integral of the weight of no thief at all above t
        for q, i, own in sorted(thieves):
            if len(sure) == 0:
                area += staying * (q - t)
            if len(sure) == 1:
                lead[max(sure)] += staying * (q - t)
            if i not in sure:
                lead[i] += (area - counted[i]) // under[i]
                staying //= under[i]
            t, counted[i] = q, area
            sure.discard(i)
            under[i] += own
            staying *= under[i]
            self.jumps[i][self.high[i] - q] += own * lead[i]
            self.constant -= own * lead[i]
        self.constant += weight * (t - payment) - area  # the best thief's q - c

    def peak(self, i: int, first: int, last: int) -> int:
        """The maximum of h_i on first <= d <= last. It only rises at a jump."""
        jumps, bends = self.jumps[i], self.bends[i]
        heights, height, slope, before = [], 0, 0, 0
        for d in sorted({first, *jumps, *bends}):
            height += jumps.get(d, 0) - slope * (d - before)
            slope, before = slope + bends.get(d, 0), d
            if first <= d <= last:
                heights.append(height)
        return max(heights)
