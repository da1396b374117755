"""The two bounds on a box. Each is a constant plus h_i(high_i - p_i) for each item i."""

from bisect import bisect_right
from collections import defaultdict

from .boxes import Box
from .market import Market, Thief


class Bound:
    """As p_i falls, h_i rises by `jumps[i][p]` at p, and falls by `bends[i][p]` a unit below p.

    `slack` is 1 if the market and the box are coarse (Lemma V16), and else 0.
    """

    def __init__(self, rule: str, market: Market, box: Box, slack: int = 0) -> None:
        self.low, self.high = low, high = box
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
        self.outlines = [self.outline(i, slope) for i, slope in enumerate(sold)]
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

    def outline(self, i: int, slope: int) -> tuple[list[int], list[int], list[int]]:
        """The discounts at which h_i starts, jumps or bends; its heights; its slopes after them."""
        jumps, bends, top = self.jumps[i], self.bends[i], self.high[i]
        discounts, heights, slopes, height, before = [], [], [], 0, top
        for price in sorted({top, *jumps, *bends}, reverse=True):
            height += jumps.get(price, 0) - slope * (before - price)
            slope, before = slope + bends.get(price, 0), price
            discounts.append(top - price)
            heights.append(height)
            slopes.append(slope)
        return discounts, heights, slopes

    def peak(self, i: int, first: int, last: int) -> int:
        """The maximum of h_i on first <= d <= last. It only rises at a jump."""
        discounts, heights, slopes = self.outlines[i]
        k, end = bisect_right(discounts, first) - 1, bisect_right(discounts, last)
        return max([heights[k] - slopes[k] * (first - discounts[k]), *heights[k + 1 : end]])
