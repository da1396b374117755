"""Two upper bounds on the revenue inside a box, in exact integers.

At the box's top corner a buyer has utility T and pays c. Lower prices only raise her utility, so
another item i can earn at most q = v_i - T from her. It is a *thief* if q > c and q is in its
range. Bound A gives each buyer to her best thief. Bound B charges each item's discount to its own
buyers and credits it with its thefts, which separates by item. docs/certificates.md proves both.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from exact_bupp.optimum.grid import Box, Grid
from exact_bupp.optimum.watch import Watch


class _Buyers(NamedTuple):
    """The profiles that make one choice, with one utility, at the top corner."""

    item: int  # -1 for no purchase
    utility: int
    price: int
    weight: int
    left: list[int]  # each other item's weight that these profiles range over
    thieves: list[tuple[int, int, int]]  # (item, first, end): a range of that item's atoms


def _buyers(grid: Grid, box: Box, watch: Watch) -> Iterator[_Buyers]:
    left = list(grid.totals)
    end = [len(values) for values in grid.values]
    product = grid.total
    movable = [i for i in range(len(left)) if box.low[i] < box.high[i]]
    for loss, rebate, j, own in [*grid.ranked(box.high), (0, 0, -1, 0)]:
        watch.check()
        utility, price = -loss, -rebate
        thieves = []
        for i in movable:
            least = utility + max(box.low[i], price + 1)
            if i != j and grid.values[i][end[i] - 1] >= least:
                thieves.append((i, bisect_left(grid.values[i], least, 0, end[i]), end[i]))
        weight = product if j < 0 else product // left[j] * own
        yield _Buyers(j, utility, price, weight, left, thieves)
        product -= weight
        if not product:
            return
        left[j] -= own
        end[j] -= 1


def bound_a(grid: Grid, box: Box, watch: Watch, give_up_above: int | None = None) -> int:
    """E[max(c, the thieves' q)] as a score, or a part of it that exceeds `give_up_above`."""
    score = 0
    for buyers in _buyers(grid, box, watch):
        atoms = [
            (grid.values[i][k], i, grid.weights[i][k])
            for i, first, end in buyers.thieves
            for k in range(first, end)
        ]
        left, unstolen = list(buyers.left), buyers.weight
        for value, i, weight in sorted(atoms, reverse=True):
            stolen = unstolen // left[i] * weight
            score += stolen * (value - buyers.utility)
            unstolen -= stolen
            left[i] -= weight
            if not unstolen:
                break
        score += unstolen * buyers.price
        if give_up_above is not None and score > give_up_above:
            break
    return score


class BoundB:
    """R(top corner) + the sum over items of max over discounts d of G_i(d) - d x_i, as scores."""

    def __init__(self, grid: Grid, box: Box, watch: Watch) -> None:
        self.box = box
        self.corner = 0
        self.sold = [0] * len(box.high)
        thefts: list[defaultdict[int, int]] = [defaultdict(int, {0: 0}) for _ in box.high]
        for j, utility, price, weight, left, thieves in _buyers(grid, box, watch):
            self.corner += weight * price
            if j >= 0:
                self.sold[j] += weight
            for i, first, end in thieves:
                share, gains = weight // left[i], thefts[i]
                values, weights, reach = grid.values[i], grid.weights[i], box.high[i] + utility
                for k in range(first, end):
                    gains[reach - values[k]] += share * (weights[k] * (values[k] - utility - price))
        self._steps: list[list[tuple[int, int]]] = []
        """For each item, (d, G_i(d) - d x_i) at 0 and wherever G_i jumps."""
        for gains, sold in zip(thefts, self.sold, strict=True):
            steps, gained = [], 0
            for discount in sorted(gains):
                gained += gains[discount]
                steps.append((discount, gained - discount * sold))
            self._steps.append(steps)
        self.terms = [max(net for _, net in steps) for steps in self._steps]
        self.score = self.corner + sum(self.terms)

    def shrunk(self, target: int) -> Box:
        """The box less the end ranges that cannot beat `target`, a score below this bound."""
        low, high = list(self.box.low), list(self.box.high)
        for i, steps in enumerate(self._steps):
            needed = self.terms[i] - (self.score - target)
            alive = [step for step in steps if step[1] > needed]
            deepest, net = alive[-1]
            if self.sold[i]:
                low[i] = max(low[i], high[i] - deepest - (net - needed - 1) // self.sold[i])
            high[i] -= alive[0][0]
        return Box(tuple(low), tuple(high))
