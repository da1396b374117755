"""The steps `B` and `C`. Each bound is a constant plus h_i(high_i - p_i) for each item i."""

from operator import mul

from ..core.boxes import Goal, Left, narrowed, naturals, word_of
from ..core.cost import afford
from ..core.market import Box, Case, Market
from ..core.reading import Rejected, require


class Bound:
    """As p_i falls, h_i rises by `jumps[i][p]` at p, and falls by `bends[i][p]` a unit below p.

    `slack` is 1 if the market and the box are coarse (Lemma V16), and else 0.
    """

    def __init__(self, rule: str, market: Market, box: Box, slack: int = 0) -> None:
        self.low, self.high = low, high = box
        bits = market.mass.bit_length() + market.bits
        afford("a bound", 3 * market.count + 4 * len(high), bits, each=60)
        self.constant = slack * market.mass
        self.jumps: list[dict[int, int]] = [{} for _ in high]
        self.bends: list[dict[int, int]] = [{} for _ in high]
        sold = [0] * len(high)
        for case in market.cases(box, slack):
            bought, utility, weight, thieves, mass = case
            payment = floor = 0
            if bought is not None:
                payment, floor = high[bought], low[bought]
                sold[bought] += weight
            if not thieves:
                continue
            if rule == "B":
                self.credit_all(case, payment, floor)
            elif len(thieves) > 1:
                self.credit_best(case, payment)
            else:  # alone, it leads by q - c
                value, i, own = thieves[0]
                q, jumps = value - utility, self.jumps[i]
                jumps[q] = jumps.get(q, 0) + weight // mass[i] * own * (q - payment)
        self.constant += sum(map(mul, sold, high))
        self.outlines = [[(top, 0, slope)] for top, slope in zip(high, sold, strict=True)]
        self.terms = [self.trace(i) if jumps else 0 for i, jumps in enumerate(self.jumps)]
        self.total = self.constant + sum(self.terms)

    def credit_all(self, case: Case, payment: int, floor: int) -> None:
        """Lemma V4: each thief gains min(q - c, p_i - min(l_i, l_j)) once p_i <= q."""
        (_, utility, weight, thieves, mass), jumps, bends = case, self.jumps, self.bends
        for value, i, own in thieves:
            share, q, least = weight // mass[i] * own, value - utility, self.low[i]
            jumps[i][q] = jumps[i].get(q, 0) + share * (q - payment)
            if (bend := q - payment + (least if least < floor else floor)) > least:
                bends[i][bend] = bends[i].get(bend, 0) + share

    def credit_best(self, case: Case, payment: int) -> None:
        """Lemma V5: concede the second-best q, and credit the best thief with its lead over that.

        A thief's lead is the integral, from c to its q, of the weight of no other thief above t.
        `under[i]` weighs item i's values that are no thief above t, and `staying` the profiles with
        no thief above t. The level t first falls, to find these, and then rises, to integrate.

        An item's last value makes `staying` 0. From there down only that item can lead, so it is
        `sure`, and is left out of `staying`.
        """
        _, utility, weight, thieves, mass = case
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
            jumps[i][q] = jumps[i].get(q, 0) + gain
            credited += gain
        self.constant += weight * (t - payment) - area - credited  # the best q, less c and its lead

    def trace(self, i: int) -> int:
        """Add to the outline (price, h_i, slope) at each jump or bend. Returns h_i's maximum."""
        jumps, bends, outline, best = self.jumps[i], self.bends[i], self.outlines[i], 0
        last, height, slope = outline[0]
        for price in sorted(jumps | bends, reverse=True):
            height += jumps.get(price, 0) - slope * (last - price)
            last, slope = price, slope + bends[price] if price in bends else slope
            outline.append((price, height, slope))
            best = height if height > best else best
        return best

    def peak(self, i: int, least: int, greatest: int) -> int:
        """The maximum of h_i over these prices of item i. It only rises at a jump."""
        for price, height, slope in self.outlines[i]:
            if price >= greatest:  # as the first is
                best = height - slope * (price - greatest)
            elif price < least:
                break
            elif height > best:
                best = height
        return best


def justify(bound: Bound, numbers: list[int], target: int) -> None:
    """The bound rules out its whole box or, by Lemma V6, what lies outside the given ranges."""
    require(bool(numbers) or bound.total <= target, "the bound exceeds the revenue")
    low, high = bound.low, bound.high
    for i, first, last in zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True):
        for a, b in ((low[i], first - 1), (last + 1, high[i])):
            if a <= b and bound.total - bound.terms[i] + bound.peak(i, a, b) > target:
                raise Rejected(f"item {i} loses prices that the bound does not rule out")


def bound_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """With no ranges the box goes, and else it shrinks to them."""
    rest = narrowed(box, numbers := naturals(step))
    if ours:
        justify(Bound(word_of(step), market, box), numbers, goal.target)
    return [(rest, goal)] if numbers else []
