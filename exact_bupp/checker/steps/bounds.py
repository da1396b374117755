"""The steps `B` and `C`. Each bound is a constant plus h_i(high_i - p_i) for each item i."""

from bisect import bisect_right
from collections import defaultdict
from itertools import accumulate, repeat
from operator import mul, neg, sub

from ..core.boxes import Goal, Left, narrowed, naturals, word_of
from ..core.cost import afford
from ..core.market import Box, Market, Thief
from ..core.reading import require


class Bound:
    """As p_i falls, h_i rises by `jumps[i][p]` at p, and falls by `bends[i][p]` a unit below p.

    `slack` is 1 if the market and the box are coarse (Lemma V16), and else 0.
    """

    def __init__(self, rule: str, market: Market, box: Box, slack: int = 0) -> None:
        self.low, self.high = low, high = box
        bits = market.mass.bit_length() + market.bits
        afford("a bound", 3 * market.count + 4 * len(high), bits, each=60)
        self.constant = slack * market.mass
        self.jumps: list[dict[int, int]] = [defaultdict(int) for _ in high]
        self.bends: list[dict[int, int]] = [defaultdict(int) for _ in high]
        sold = [0] * len(high)
        for bought, utility, weight, thieves, mass in market.cases(box, slack):
            payment = floor = 0
            if bought is not None:
                payment, floor = high[bought], low[bought]
                sold[bought] += weight
            if rule == "B":
                self.credit_all(thieves, utility, payment, weight, mass, floor)
            elif len(thieves) > 1:
                self.credit_best(thieves, utility, payment, weight, mass)
            elif thieves:  # alone, it leads by q - c
                value, i, own = thieves[0]
                q = value - utility
                self.jumps[i][q] += weight // mass[i] * own * (q - payment)
        self.constant += sum(weight * price for weight, price in zip(sold, high, strict=True))
        self.outlines = [self.outline(i, weight) for i, weight in enumerate(sold)]
        self.terms = [max(heights) for _, heights, _ in self.outlines]
        self.total = self.constant + sum(self.terms)

    def credit_all(
        self,
        thieves: list[Thief],
        utility: int,
        payment: int,
        weight: int,
        mass: list[int],
        floor: int,
    ) -> None:
        """Lemma V4: each thief gains min(q - c, p_i - min(l_i, l_j)) once p_i <= q."""
        jumps, bends, low = self.jumps, self.bends, self.low
        for value, i, own in thieves:
            share, q, least = weight // mass[i] * own, value - utility, low[i]
            jumps[i][q] += share * (q - payment)
            if (bend := q - payment + (least if least < floor else floor)) > least:
                bends[i][bend] += share

    def credit_best(
        self, thieves: list[Thief], utility: int, payment: int, weight: int, mass: list[int]
    ) -> None:
        """Lemma V5: concede the second-best q, and credit the best thief with its lead over that.

        A thief's lead is the integral, from c to its q, of the weight of no other thief above t.
        `under[i]` weighs item i's values that are no thief above t, and `staying` the profiles with
        no thief above t. The level t first falls, to find these, and then rises, to integrate.

        An item's last value makes `staying` 0. From there down only that item can lead, so it is
        `sure`, and is left out of `staying`.
        """
        under, staying, sure, levels = list(mass), weight, None, []
        for value, i, own in reversed(thieves):
            staying //= under[i]
            under[i] -= own
            if under[i] or sure is not None:
                staying *= under[i]
            else:
                sure = i
            levels.append((value - utility, i, own, under[i], staying))
        jumps, lead, counted = self.jumps, [0] * len(mass), [0] * len(mass)
        t, area, credited = payment, 0, 0  # area: the integral of `staying`
        for q, i, own, below, staying in reversed(levels):
            area += staying * (q - t)
            t = q
            if sure is None:
                lead[i] += (area - counted[i]) // below
                counted[i] = area
            elif i == sure:
                lead[i], area, sure = area, 0, None
            gain = own * lead[i]
            jumps[i][q] += gain
            credited += gain
        self.constant += weight * (t - payment) - area - credited  # the best q, less c and its lead

    def outline(self, i: int, sold: int) -> tuple[list[int], list[int], list[int]]:
        """The prices at which h_i starts, jumps or bends, falling; its heights; its slopes."""
        jumps, bends, top = self.jumps[i], self.bends[i], self.high[i]
        if not jumps:
            return [top], [0], [sold]
        prices = sorted({top, *jumps, *bends}, reverse=True)
        slopes = list(accumulate(map(bends.get, prices, repeat(0)), initial=sold))
        falls = map(mul, slopes, map(sub, [top, *prices], prices))
        heights = accumulate(map(sub, map(jumps.get, prices, repeat(0)), falls))
        return prices, list(heights), slopes[1:]

    def peak(self, i: int, least: int, greatest: int) -> int:
        """The maximum of h_i over these prices of item i. It only rises at a jump."""
        prices, heights, slopes = self.outlines[i]
        k, end = bisect_right(prices, -greatest, key=neg) - 1, bisect_right(prices, -least, key=neg)
        return max([heights[k] - slopes[k] * (prices[k] - greatest), *heights[k + 1 : end]])


def justify(bound: Bound, numbers: list[int], target: int) -> None:
    """The bound rules out its whole box or, by Lemma V6, what lies outside the given ranges."""
    require(bool(numbers) or bound.total <= target, "the bound exceeds the revenue")
    low, high = bound.low, bound.high
    for i, first, last in zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True):
        for a, b in ((low[i], first - 1), (last + 1, high[i])):
            if a <= b:
                best = bound.total - bound.terms[i] + bound.peak(i, a, b)
                require(best <= target, f"item {i} loses prices that the bound does not rule out")


def bound_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """With no ranges the box goes, and else it shrinks to them."""
    rest = narrowed(box, numbers := naturals(step))
    if ours:
        justify(Bound(word_of(step), market, box), numbers, goal.target)
    return [(rest, goal)] if numbers else []
