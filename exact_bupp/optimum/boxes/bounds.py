"""Two upper bounds on the revenue inside a box, in exact integers.

At the box's top corner a buyer has utility T and pays c. Lower prices only raise her utility, so
another item i can earn at most q = v_i - T from her. It is a *thief* if q > c and q is in its
range. Both bounds charge each item's discount to its own buyers and credit it with thefts, so both
are a constant plus a term for each item. B credits every thief with its gain over c, and suits
items that seldom compete. C concedes the second-best thief's q and credits only the best thief,
and suits items that often do. docs/lemmas/boxes.md proves both.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from math import prod

from exact_bupp.optimum.grid import Box, Buyers, Grid
from exact_bupp.runtime.deadline import Deadline


class BoxBound(ABC):
    """`base` + the sum over items of h_i(discount), as scores. h_i jumps up, and falls between."""

    name: str

    def __init__(self, grid: Grid, box: Box, deadline: Deadline) -> None:
        self.box = box
        self.corner = self.base = 0
        self.sold = [0] * len(box.high)
        self._jumps: list[defaultdict[int, int]] = [defaultdict(int, {0: 0}) for _ in box.high]
        self._bends: list[defaultdict[int, int]] = [defaultdict(int) for _ in box.high]
        for buyers in grid.buyers(box):
            deadline.check()
            self.corner += buyers.weight * buyers.price
            if buyers.item >= 0:
                self.sold[buyers.item] += buyers.weight
            if buyers.thieves:
                self._credit(buyers)
        self.base += self.corner
        self._steps = list(map(self._outline, range(len(box.high))))
        self.terms = [max(height for _, height, _ in steps) for steps in self._steps]
        self.score = self.base + sum(self.terms)

    @abstractmethod
    def _credit(self, buyers: Buyers) -> None:
        """Add one group's thefts."""

    def _outline(self, i: int) -> list[tuple[int, int, int]]:
        """(discount, h_i there, the rate at which it then falls) at 0 and at each jump or bend."""
        jumps, bends = self._jumps[i], self._bends[i]
        steps, last, height, slope = [], 0, 0, self.sold[i]
        for discount in sorted(jumps.keys() | bends.keys()):
            height += jumps[discount] - slope * (discount - last)
            last, slope = discount, slope + bends[discount]
            steps.append((discount, height, slope))
        return steps

    def gains(self, i: int) -> int:
        """All that item i is credited with, before what its discount loses."""
        return sum(self._jumps[i].values())

    def shrunk(self, target: int) -> Box:
        """The box less the end ranges that cannot beat `target`, a score below this bound."""
        low, high = list(self.box.low), list(self.box.high)
        for i, steps in enumerate(self._steps):
            needed = self.terms[i] - (self.score - target)
            alive = [step for step in steps if step[1] > needed]
            deepest, height, slope = alive[-1]
            if slope:
                low[i] = max(low[i], high[i] - deepest - (height - needed - 1) // slope)
            high[i] -= alive[0][0]
        return Box(tuple(low), tuple(high))


class BoundB(BoxBound):
    """A thief gains at most q - c, and at most its own price less the victim's lowest."""

    name = "B"

    def _credit(self, buyers: Buyers) -> None:
        (low, high), (j, price, weight, left, thieves) = self.box, buyers
        floor = low[j] if j >= 0 else 0
        for q, i, own in thieves:
            mass = weight // left[i] * own
            self._jumps[i][high[i] - q] += mass * (q - price)
            if (fading := q - price + min(low[i], floor)) > low[i]:
                self._bends[i][high[i] - fading] += mass


class BoundC(BoxBound):
    """The best thief gains its lead over the second, which is conceded."""

    name = "C"

    def _credit(self, buyers: Buyers) -> None:
        """Sweep t upwards. A thief's lead is the integral of Pr[no other thief is above t]."""
        _, price, weight, left, thieves = buyers
        below = {i: left[i] for _, i, _ in thieves}
        staying = weight // prod(below.values())
        for _, i, own in thieves:
            below[i] -= own
        sure = {i for i, rest in below.items() if not rest}  # kept out of the product `staying`
        staying *= prod(rest for rest in below.values() if rest)
        lead, seen = dict.fromkeys(below, 0), dict.fromkeys(below, 0)
        level, area, credited = price, 0, 0
        for q, i, own in sorted(thieves):
            if not sure:
                area += staying * (q - level)
            elif len(sure) == 1:
                lead[min(sure)] += staying * (q - level)
            if below[i]:
                lead[i] += (area - seen[i]) // below[i]
                staying //= below[i]
            sure.discard(i)
            level, seen[i] = q, area
            below[i] += own
            staying *= below[i]
            self._jumps[i][self.box.high[i] - q] += own * lead[i]
            credited += own * lead[i]
        self.base += weight * (level - price) - area - credited
