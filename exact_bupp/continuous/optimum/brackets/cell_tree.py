"""The tree of boxes of markups, for items of any kind. The highest bound is divided first."""

import heapq
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, count, groupby
from math import ceil, floor, inf, log2

import numpy as np

from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.integrals.sales import revenue_of
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.density import Densities
from exact_bupp.continuous.optimum.brackets.cells import Markups, Tails, sweep
from exact_bupp.optimum.proof import ORDER, step
from exact_bupp.runtime.deadline import Deadline, Stopped

_UNIT_BITS = 32
"""The unit is the revenue over about 2 to this power."""
_FOR_CELLS = 0.25
"""The part of a box's excess over the best revenue that may be due to its cells."""
_MOST_CELLS = 200_000
_FARTHEST = 2.0**90
"""Beyond this multiple of the revenue, the checker's tails would be too coarse."""
_NEAR = Fraction(1, 30)
"""A price is tried on an atom, or on a tie of two, that is within this part of it."""


@dataclass(slots=True)
class _Node:
    """A box, with the cells on which it has its bound."""

    box: Markups
    levels: Floats
    ceiling: float = inf
    cheapest: float = 0
    """The cheapest price at which the bound is highest."""
    split: tuple[int, float] | None = None
    children: tuple["_Node", ...] = ()
    ascends: bool = True
    """Whether it has markups that ascend along identical items."""


class CellTree:
    """A bracket on the optimum that is valid from the start, and can be narrowed further."""

    def __init__(self, instance: Densities) -> None:
        self.cap: Fraction | None = None
        """A bound that is proved elsewhere. It can end the search, and has no part in the steps."""
        self._instance, items = instance, instance.items
        shared = {item: Tails(item) for item in instance._distinct}
        self._tails = [shared[item] for item in items]
        self._copies = [
            (i, j) for i, j in combinations(range(len(items)), 2) if items[i] is items[j]
        ]
        sure = max(item.low for item in items)  # every buyer pays this as a common price
        self.prices, self.revenue = (sure,) * len(items), sure
        self._guess: tuple[float, tuple[float, ...]] = 0, ()
        """Of the prices that were only estimated, the best."""
        marks = [(shared[d], float(x)) for d in shared for x in (*d.breakpoints, *d._core)]
        self._scale = 2.0 ** floor(log2(max(x * tails[x * 0.999].real for tails, x in marks) or 1))
        self._unit = self._scale / 2**_UNIT_BITS
        self.unit = Fraction(self._unit)
        doublings = max(log2(2 * max(x for _, x in marks) / self._scale or 1), 0)
        levels = np.append(0, self._scale * 2.0 ** np.arange(-3, ceil(doublings) + 1))
        self._roots = [
            _Node(tuple((0.0, 0.0 if j == i else inf) for j in range(len(items))), levels)
            for i in sorted(map(items.index, instance._distinct))
        ]
        self._serial = count()
        self._open = [(-inf, next(self._serial), root) for root in self._roots]
        self.nodes = 0

    @property
    def upper_bound(self) -> Fraction:
        """What no pricing exceeds. The steps show it only once every root has its bound."""
        ceiling = -self._open[0][0]
        return self._instance._ceiling if ceiling == inf else Fraction(ceiling)

    def offer(self, prices: Iterable[Fraction], deadline: Deadline, grace: float = 0) -> None:
        """Keep these prices if they earn more than the best."""
        with suppress(Stopped), deadline.interruptible(grace):
            self._earns_more(tuple(prices))

    def _earns_more(self, prices: tuple[Fraction, ...], loss: Fraction = Fraction(0)) -> bool:
        if prices == self.prices:
            return False
        earned = ends(revenue_of(self._instance, prices))[0]
        if better := earned > self.revenue - loss:
            self.prices, self.revenue = prices, earned
        return better

    def narrow(self, gap: Fraction, deadline: Deadline) -> bool:
        """Whether the bound came within 1 + `gap` times the revenue, before the deadline."""

        def reached(revenue: Fraction | float) -> bool:
            ceiling = min(-self._open[0][0], inf if self.cap is None else self.cap)
            return bool(ceiling <= (1 + gap) * Fraction(revenue))

        due, best = 8, float(self.revenue)
        with suppress(Stopped):
            while not reached(self.revenue):
                if self.nodes >= due or (self._guess[0] > best and reached(self._guess[0])):
                    with deadline.interruptible():
                        self._try_guess()
                    due, best = 2 * self.nodes, float(self.revenue)
                elif not self._divide(max(best, self._guess[0]), float(gap), deadline):
                    break
        return reached(self.revenue)

    def _divide(self, best: float, gap: float, deadline: Deadline) -> bool:
        """Replace the highest box by its parts, unless it is too small. A stop changes nothing."""
        ceiling, _, node = self._open[0]
        if node.ceiling < inf and (split := self._split(node, best)) is not None:
            i, markup = split
            ranges = (node.box[i][0], markup), (markup, node.box[i][1])
            parts = [_Node((*node.box[:i], r, *node.box[i + 1 :]), node.levels) for r in ranges]
        else:  # it is not bounded yet, or only its cells can help
            split, parts = None, [_Node(node.box, node.levels)]
        for part in parts:
            self._bound(part, best, gap, deadline)
        if split is not None:
            node.split, node.children = split, tuple(parts)
        elif parts[0].ceiling < node.ceiling:
            node.levels, node.ceiling, node.cheapest = (
                parts[0].levels,
                parts[0].ceiling,
                parts[0].cheapest,
            )
            parts = [node]
        else:
            return False
        heapq.heappop(self._open)
        for part in (part for part in parts if part.ascends):
            heapq.heappush(self._open, (max(-part.ceiling, ceiling), -next(self._serial), part))
        return True

    def _bound(self, node: _Node, best: float, gap: float, deadline: Deadline) -> None:
        """Divide its cells for as long as they are a large part of what keeps it open."""
        node.ascends = all(node.box[i][0] <= node.box[j][1] for i, j in self._copies)
        self.nodes += node.ascends
        while node.ascends:
            deadline.check()
            found, levels = sweep(self._tails, node.box, node.levels), node.levels
            top = int(found.bounds.argmax())
            node.ceiling, node.cheapest = float(found.bounds[top]), float(levels[top])
            if node.ceiling <= best * (1 + gap):
                return
            floor = max(float(found.floors.max()), best)
            allowed = _FOR_CELLS * max(floor - best, best * gap) / 2
            open_ = found.bounds > floor + allowed
            if node.ceiling <= floor + 2 * allowed or len(levels) > _MOST_CELLS:
                break
            errors = found.errors * np.logical_or.accumulate(open_)
            loose = (
                (errors >= errors.sum() / np.count_nonzero(errors))
                if errors.sum() > allowed
                else False
            )
            divided = (open_ & (found.own_errors > allowed)) | loose
            widths = np.append(np.diff(levels), 2 * levels[-1])
            divided &= widths > np.maximum(self._unit, levels * 2.0**-40)
            if not divided.any() or levels[-1] > self._scale * _FARTHEST:
                break
            node.levels = np.sort(np.append(levels, (levels + widths / 2)[divided]))
        if node.ascends:
            self._estimate(node)

    def _estimate(self, node: _Node) -> None:
        """Try a corner of the box."""
        corner = tuple(low for low, _ in node.box)
        floors = sweep(self._tails, tuple((x, x) for x in corner), node.levels).floors[:-1]
        if floors[k := int(floors.argmax())] > self._guess[0]:
            self._guess = float(floors[k]), tuple(node.levels[k] + x for x in corner)

    def _split(self, node: _Node, best: float) -> tuple[int, float] | None:
        """The markup whose range leaves most in doubt, and its middle."""
        doubts = []
        for tails, (low, high) in zip(self._tails, node.box, strict=True):
            price = node.cheapest + low
            sold = tails[price].imag
            if high == inf:
                lost = tails.alone(low) - low * tails[low].real
                doubt = lost + tails[low].imag * min(low, 4 * best)
                doubts.append(doubt * (low < self._scale * _FARTHEST))
            else:
                crossing = sold - tails[node.cheapest + high].real
                wide = high - low > max(self._unit, low * 2.0**-40)
                doubts.append(((high - low) * sold + max(price, best) * crossing) * wide)
        if doubts[i := int(np.argmax(doubts))] <= 1e-5 * (node.ceiling - best):
            return None
        low, high = node.box[i]
        return i, (low + high) / 2 if high < inf else max(2 * low, self._scale)

    def _try_guess(self) -> None:
        """Enclose its revenue. Then move prices onto atoms and ties, where optima often are."""
        (estimate, guess), self._guess = self._guess, (0, ())
        if estimate <= self.revenue * (1 - _NEAR) or not self._earns_more(
            tuple(map(Fraction, guess))
        ):
            return
        items = self._instance.items
        for i in sorted(range(len(items)), key=self.prices.__getitem__):
            pairs = zip(items, self.prices, strict=True)
            utilities = {
                Fraction(0),
                *(v - p for j, (d, p) in enumerate(pairs) if j != i for v in d._atoms if v > p),
            }
            price, own = self.prices[i], {*items[i]._atoms, *items[i].breakpoints}
            near = sorted({v - u for v in own for u in utilities}, key=lambda x: abs(x - price))[:2]
            for target in (x for x in near if abs(x - price) <= _NEAR * price):
                shifted = tuple(max(p + target - price, Fraction(0)) for p in self.prices)
                moved = (*self.prices[:i], target, *self.prices[i + 1 :])
                if self._earns_more(moved) or self._earns_more(shifted):
                    break

    def shorten(self, deadline: Deadline, grace: float) -> None:
        """Round each price to as few digits as cost next to nothing, compared with the gap."""
        with suppress(Stopped), deadline.interruptible(grace):
            self._try_guess()
            upper = self.upper_bound if self.cap is None else min(self.upper_bound, self.cap)
            loss = (upper - self.revenue) / 200
            for digits in range(3, 12):
                short = (
                    Fraction(rounded(p, digits)) if p.denominator > 999 else p for p in self.prices
                )
                if (prices := tuple(short)) == self.prices or self._earns_more(prices, loss):
                    break
        while self._open[0][0] == -inf:  # the steps need a bound on every root
            self._divide(float(self._instance._ceiling), 1e9, Deadline())

    def steps(self, target: Fraction) -> Iterator[str]:
        """The proof that no pricing earns more than a target, which is at least `upper_bound`."""
        yield f"unit {to_text(self.unit)}"
        waiting = self._roots[::-1]
        while waiting:
            node = waiting.pop()
            if not node.ascends:
                yield ORDER
            elif node.ceiling <= target or node.split is None:
                powers = np.log2(np.diff(node.levels) / self._unit).round().astype(int).tolist()
                yield step("cells", (x for e, run in groupby(powers) for x in (len(list(run)), e)))
            else:
                yield step("split", (node.split[0], int(node.split[1] / self._unit)))
                waiting += node.children
