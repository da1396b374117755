"""The tree of boxes. The one whose bound is highest is divided first."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, count
from math import lcm

from flint import fmpq

from exact_bupp.arithmetic.algebraic import as_fmpq, fraction
from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.continuous.items.density import Density
from exact_bupp.continuous.optimum.brackets.slopes import GridBox, SlopeBounds, grid_revenue
from exact_bupp.continuous.optimum.brackets.stretches import NIL, GridItem
from exact_bupp.optimum.proof import ORDER, step
from exact_bupp.runtime.deadline import Deadline, Stopped

_GRID_STEPS = 10**20
"""The least number of steps of the grid in a piece."""
_SHRUNK = Fraction(7, 10)
"""A box is bounded again, and not split, if its worst range shrank to this share."""


@dataclass(slots=True)
class _BoxNode:
    """A box of the tree, once it is ordered and bounded."""

    ordered: bool
    """Whether ordering changed it."""
    box: GridBox | None = None
    rest: GridBox | None = None
    """What its slopes leave of it."""
    ceiling: fmpq = NIL
    split: tuple[int, int] | None = None
    children: tuple["_BoxNode", ...] = ()


class BoxTree:
    """A bracket on the optimum that is valid from the start, and can be narrowed further."""

    def __init__(self, items: Sequence[Density]) -> None:
        self.cap: Fraction | None = None
        """A bound that is proved elsewhere. It can end the search, and has no part in the steps."""
        self.unit = Fraction(1, lcm(*(x.denominator for item in items for x in item.breakpoints)))
        narrowest = min(piece.high - piece.low for item in items for piece in item.pieces)
        while narrowest < _GRID_STEPS * self.unit:
            self.unit /= 10
        copies = defaultdict(list)
        for i, item in enumerate(items):
            copies[item].append(i)
        self._identical = [group for group in copies.values() if len(group) > 1]
        on_grid = {item: GridItem(item, self.unit) for item in copies}
        self._items = [on_grid[item] for item in items]
        low, high = (tuple(item.breakpoints[k] for item in self._items) for k in (0, -1))
        self._whole = GridBox(low, high)
        self._best = (max(low),) * len(items), fmpq(max(low))  # every buyer pays this
        self._offered = NIL
        self._root: _BoxNode | None = None
        self._open: list[tuple[fmpq, int, _BoxNode]] = []
        self._serial = count()
        self.nodes = 0

    @property
    def prices(self) -> tuple[Fraction, ...]:
        """The best pricing so far."""
        return tuple(price * self.unit for price in self._best[0])

    @property
    def revenue(self) -> Fraction:
        """What it earns."""
        return fraction(self._best[1]) * self.unit

    @property
    def upper_bound(self) -> Fraction:
        """What no pricing exceeds."""
        return fraction(self._ceiling) * self.unit

    @property
    def _ceiling(self) -> fmpq:
        return fmpq(max(self._whole.high)) if self._root is None else -self._open[0][0]

    @property
    def _capped_ceiling(self) -> fmpq:
        cap = self._ceiling if self.cap is None else as_fmpq(self.cap / self.unit)
        return min(self._ceiling, cap)

    def offer(self, prices: Iterable[Fraction], deadline: Deadline, grace: float = 0) -> None:
        """Keep these prices, rounded to the grid, if they earn at least as much as the best."""
        with suppress(Stopped):
            point = tuple(round(p / self.unit) for p in prices)
            self._offered = max(
                self._offered, self._try_prices(point, lambda: deadline.check(grace))
            )

    def _try_prices(self, prices: tuple[int, ...], check: Callable[[], None]) -> fmpq:
        earned = grid_revenue(self._items, prices, check)
        if earned >= self._best[1]:
            self._best = prices, earned
        return earned

    def narrow(self, gap: Fraction, deadline: Deadline) -> bool:
        """Whether the bound came within 1 + `gap` times the revenue, before the deadline."""
        factor = as_fmpq(1 + gap)
        with suppress(Stopped):
            while self._capped_ceiling > factor * self._best[1]:
                if self._root is None:
                    root = self._bounded(self._whole, deadline)
                    self._push(root, self._ceiling)
                    self._root = root
                    continue
                node, ceiling = self._open[0][2], self._ceiling
                if not (parts := _child_boxes(node)):
                    break
                node.children = tuple(self._bounded(part, deadline) for part in parts)
                heapq.heappop(self._open)
                for child in node.children:
                    self._push(child, ceiling)
        return bool(self._capped_ceiling <= factor * self._best[1])

    def _push(self, node: _BoxNode, inherited: fmpq) -> None:
        if node.rest is not None:
            heapq.heappush(self._open, (-min(node.ceiling, inherited), -next(self._serial), node))

    def _bounded(self, given: GridBox, deadline: Deadline) -> _BoxNode:
        """The node of a box: ordered, cut down by its slopes, and with a bound on its revenue."""
        deadline.check()
        if (box := self._ordered(given)) is None:
            return _BoxNode(ordered=True)
        slopes = SlopeBounds(self._items, box, deadline.check)
        self.nodes += 1
        if (rest := slopes.rest()) is None:
            return _BoxNode(box != given, box)
        ceiling = sum(slopes.rises(rest), self._try_prices(rest.centre, deadline.check))
        return _BoxNode(box != given, box, rest, ceiling, self._split(slopes, rest))

    def _ordered(self, box: GridBox) -> GridBox | None:
        """The least box around its points that ascend along identical items."""
        low, high = map(list, box)
        for group in self._identical:
            for i, price in zip(group, accumulate((box.low[i] for i in group), max), strict=True):
                low[i] = price
            back = group[::-1]
            for i, price in zip(back, accumulate((box.high[i] for i in back), min), strict=True):
                high[i] = price
        return None if any(map(int.__gt__, low, high)) else GridBox(tuple(low), tuple(high))

    def _split(self, slopes: SlopeBounds, rest: GridBox) -> tuple[int, int] | None:
        """The item whose range leaves most in doubt, cut at a breakpoint if one is central."""
        ranges = list(zip(rest.low, rest.centre, rest.high, strict=True))
        wide = [i for i, (a, _, b) in enumerate(ranges) if b - a > 1]
        if not wide:
            return None
        i = max(wide, key=slopes.doubts(rest).__getitem__)
        a, c, b = ranges[i]
        if b - a <= _SHRUNK * (slopes.box.high[i] - slopes.box.low[i]):
            return None
        nearest = min(self._items[i].breakpoints, key=lambda point: abs(point - c))
        return i, nearest if 5 * abs(nearest - c) < 2 * (b - a) and a < nearest < b else c

    def shorten(self, deadline: Deadline, grace: float) -> None:
        """Round the prices to as few digits as cost next to nothing, compared with the gap."""
        exact, earned = self.prices, self._best[1]
        bar = max(earned - (self._capped_ceiling - earned) / 100, self._offered)
        evened = list(exact)
        for group in self._identical:
            for i in group:
                evened[i] = sum(exact[j] for j in group) / Fraction(len(group))
        found = []
        with suppress(Stopped):
            for prices in dict.fromkeys([tuple(evened), exact]):
                for digits in range(2, 20):
                    short = tuple(round(Fraction(rounded(p, digits)) / self.unit) for p in prices)
                    score = grid_revenue(self._items, short, lambda: deadline.check(grace))
                    if score >= bar:
                        found.append((digits, -score, short))
                        break
        if found:
            _, loss, short = min(found)
            self._best = short, -loss

    def steps(self, target: Fraction) -> Iterator[str]:
        """The proof that no pricing earns more than a target, which is at least `upper_bound`."""
        yield f"unit {to_text(self.unit)}"
        goal = as_fmpq(target / self.unit)
        if self._root is None or max(self._whole.high) <= goal:
            yield "top"
            return
        waiting = [self._root]
        while waiting:
            node = waiting.pop()
            if node.ordered:
                yield ORDER
            if node.box is None:
                continue
            if node.rest is None:
                yield "drop"
            elif node.ceiling <= goal:
                yield step("close", _changed_ranges(node.box, node.rest))
            else:
                if node.rest != node.box:
                    yield step("shrink", _changed_ranges(node.box, node.rest))
                if node.split is not None:
                    yield step("split", node.split)
                waiting += node.children


def _child_boxes(node: _BoxNode) -> list[GridBox]:
    """The boxes that replace one. There are none if the grid is too coarse to go on."""
    if node.rest is None or node.split is None:
        return [] if node.rest is None or node.rest == node.box else [node.rest]
    (i, price), (low, high) = node.split, node.rest
    return [
        GridBox(low, (*high[:i], price, *high[i + 1 :])),
        GridBox((*low[:i], price, *low[i + 1 :]), high),
    ]


def _changed_ranges(box: GridBox, part: GridBox) -> Iterator[int]:
    for i, (a, b, first, last) in enumerate(zip(*box, *part, strict=True)):
        if (a, b) != (first, last):
            yield from (i, first, last)
