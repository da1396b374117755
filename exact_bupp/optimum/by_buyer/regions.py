"""Bound groups of buyers apart, each by a search of its own (Lemma V15).

Where the bound is loose in many places, one tree must try every combination of their splits. With
the multipliers between regions frozen, the regions' trees add up and do not multiply. Little is
lost at the borders, so that the step closes the box, or shrinks it to near the best pricings.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import mul

import numpy as np

from exact_bupp.optimum.by_buyer import pricings
from exact_bupp.optimum.by_buyer.arrays import Flags, Ints, Wholes, loop_for
from exact_bupp.optimum.by_buyer.branching import Branching, children, worth_a_step
from exact_bupp.optimum.by_buyer.heuristic import Heuristic
from exact_bupp.optimum.by_buyer.relaxation import Relaxation
from exact_bupp.optimum.by_buyer.steps import cells_step, table, triples
from exact_bupp.optimum.grid import Incumbent
from exact_bupp.optimum.proof import CELLS, REGIONS, spelled

_BORDER_LOSS = 0.15
"""The part of the gap that may be lost at the borders before the step is of no use."""
_SETTLED = 0.15
_GAINS_TO_COME = 4
_MOVES_FOR_A_REGION = 400
_MOST_SLOTS = 4 * 10**6
"""In the open nodes of all regions together. That is some hundreds of megabytes."""


@dataclass
class _Branch:
    """A box of a region's tree: its steps, and then the boxes into which it was split."""

    steps: list[str] | None
    parts: list["_Branch"] = field(default_factory=list)

    def proof(self) -> Iterator[str]:
        waiting = [self]
        while waiting:
            branch = waiting.pop()
            yield from branch.steps or ()
            waiting += branch.parts


class _Region:
    """A search that keeps every price at which the region is worth more than `floor`.

    Its worth is what its buyers pay, plus the bonus of the cells on its border.
    """

    def __init__(self, root: Relaxation, point: Wholes, slack: int, record: bool) -> None:
        self.root, self._point, self._branching = root, point, Branching(root.problem)
        self.known = self.reached = _payments_and_bonus(root, point)
        self.floor = self.known - slack
        self.tree = _Branch([] if record else None)
        self._open = {root: (self.tree, self.known)}

    @property
    def ceiling(self) -> int:
        return max([self.floor, *(node.bound for node in self._open)])

    @property
    def slots(self) -> int:
        return sum(len(node.slot_pair) for node in self._open)

    def unsettled(self, needed: int) -> Relaxation | None:
        """The highest node above `needed` whose own prices do not nearly reach its bound."""
        needed = max(needed, self.floor)
        nodes = (
            node
            for node, (_, reached) in self._open.items()
            if node.bound > needed and node.bound - reached > _SETTLED * (node.bound - needed)
        )
        return max(nodes, key=lambda node: node.bound, default=None)

    def advance(self, node: Relaxation, needed: int, heuristic: Heuristic) -> None:
        """Tighten or split an open node."""
        (branch, _), needed = self._open.pop(node), max(needed, self.floor)
        split = self._branching.choose(node, self.floor, needed) if node.stalled else None
        slack = _GAINS_TO_COME * (split.gain if split else 0) + node.excess
        if node.stalled and slack < _SETTLED * (node.bound - needed) / 2:
            self._open[node] = branch, node.bound - int(slack)
            return
        for child in children(node, split, self.floor, needed, self._point, branch.steps):
            branch.parts.append(part := _Branch(None if branch.steps is None else []))
            if child.bound > self.floor:
                reached = _payments_and_bonus(child, child.quantiles(0.5))
                self._open[child] = part, reached
                if reached > self.reached:
                    self.reached = reached
                    heuristic.sample(child)
            elif part.steps is not None:
                part.steps.append(cells_step(child))

    def ranges(self, needed: int) -> tuple[Wholes, Wholes]:
        """Ranges that hold every price at which the region is worth more than `needed`."""
        if needed < self.floor:
            return self.root.ranges()
        held = [node.ranges(node.surviving(needed)) for node in self._open if node.bound > needed]
        return np.min([low for low, _ in held], 0), np.max([high for _, high in held], 0)

    def proof(self) -> Iterator[str]:
        for node, (branch, _) in self._open.items():
            branch.steps = [cells_step(node)]
        return self.tree.proof()


def _payments_and_bonus(node: Relaxation, prices: Wholes) -> int:
    """The region's, at these prices. They are summed in floats, so they only steer."""
    paid = loop_for(pricings.revenue, prices)(node.problem.market, prices)
    return int(paid) + int(node.bonus[node.cells_at(prices)].sum())


class Regions:
    """One attempt on a node of the whole problem. Worths are in units of 1 / `node.scale`."""

    def __init__(
        self, node: Relaxation, groups: list[Ints], best: Incumbent, point: Wholes, record: bool
    ) -> None:
        self._node, self._best, market = node, best, node.problem.market
        self._owner = np.full(len(market.weight), len(groups))
        """Each buyer's region. The last is of those with no cells to pick from."""
        for number, group in enumerate(groups):
            self._owner[group] = number
        most = np.maximum.reduceat(node.options.price, node.options.buyer_start[:-1])
        idle = (array[self._owner == len(groups)].tolist() for array in (most, node.problem.weight))
        self._idle: int = node.scale * sum(map(mul, *idle))
        self._slack = int(_BORDER_LOSS * node.scale * (node.bound - best.target)) + 1
        self._regions = []
        for number in range(len(groups)):
            root = self._region_root(self._owner[market.buyer] == number)
            own = point[root.problem.items]
            self._regions.append(_Region(root, own, self._slack, record))

    def _region_root(self, pairs: Flags) -> Relaxation:
        node, cells = self._node, self._node.cells
        pairs &= np.diff(node.options.pair_start) > 0
        problem, slots = node.problem.part(pairs, node.scale), pairs[node.slot_pair]
        bonus = np.zeros(len(cells.item), node.exact_multiplier.dtype)
        np.add.at(bonus, node.slot_cell[slots], node.exact_multiplier[slots])
        own = np.isin(cells.item, problem.items)
        item = np.searchsorted(problem.items, cells.item[own])
        root = Relaxation(problem, item, cells.low[own], cells.high[own], bonus[own])
        root.inherit(node.multiplier[slots] * node.scale)
        root.bound = node.scale * (node.bound - self._best.target) * len(item) // len(cells.item)
        return root.descend(0)

    @property
    def _allowed(self) -> int:
        """A pricing beats the target only if the regions together are worth more than this."""
        return int(self._node.scale * (self._best.target + 1) - 1 - self._idle)

    def _needs(self) -> list[int]:
        """What each region must then exceed, however well the others do."""
        ceilings = [region.ceiling for region in self._regions]
        spare = self._allowed - sum(ceilings)
        return [spare + ceiling for ceiling in ceilings]

    def search(self, heuristic: Heuristic) -> None:
        """Work on the loosest region, until none is, the borders leak, or the room runs out."""
        regions = self._regions
        for _ in range(_MOVES_FOR_A_REGION * len(regions)):
            needs = self._needs()
            leak = sum(region.reached for region in regions) - self._allowed
            if needs[0] >= regions[0].ceiling or leak > 2 * self._slack:
                return
            loose = [
                (node.bound - region.reached, number, node)
                for number, (region, needed) in enumerate(zip(regions, needs, strict=True))
                if (node := region.unsettled(needed))
            ]
            if not loose or sum(region.slots for region in regions) > _MOST_SLOTS:
                return
            _, number, node = max(loose)
            regions[number].advance(node, needs[number], heuristic)

    def conclude(self, steps: list[str] | None) -> list[Relaxation] | None:
        """What is left of the node, or `None` if the step is not worth taking."""
        node, needs = self._node, self._needs()
        ranges: list[list[int]] = [[] for _ in needs]
        left = []
        if needs[0] < self._regions[0].ceiling:
            low, high = node.ranges()
            for region, needed, written in zip(self._regions, needs, ranges, strict=True):
                (least, most), items = region.ranges(needed), region.root.problem.items
                written += triples(region.root, least, most)
                low[items], high[items] = (
                    np.maximum(low[items], least),
                    np.minimum(high[items], most),
                )
            if (low <= high).all():
                low = np.maximum(node.cells.low, low[node.cells.item])
                high = np.minimum(node.cells.high, high[node.cells.item])
                if not worth_a_step(node, kept := low <= high):
                    return None
                left.append(node.recut(np.flatnonzero(kept), low[kept], high[kept]))
        if steps is not None:
            steps += self._proof_steps(ranges)
        return [rest.descend(self._best.target) for rest in left]

    def _proof_steps(self, ranges: list[list[int]]) -> Iterator[str]:
        node, count = self._node, len(self._regions)
        owners = np.full(node.problem.types, count)
        owners[node.problem.buyers] = self._owner
        claims = [[r.ceiling, *written] for r, written in zip(self._regions, ranges, strict=True)]
        sections = [owners.tolist(), *claims, [self._idle], *self._border_tables()]
        yield spelled(REGIONS, (node.grain, node.scale, count + 1), sections)
        yield spelled(CELLS, (1, 1), [[]])
        for region in reversed(self._regions):
            yield from region.proof()

    def _border_tables(self) -> Iterator[list[int]]:
        bonuses = defaultdict(list)
        for number, region in enumerate(self._regions):
            root = region.root
            for i in root.leading_pairs()[0].tolist():
                own = root.bonus[slice(*root.cells.item_start[i : i + 2])] // self._node.grain
                bonuses[int(root.problem.items[i])].append((number, own))
        for i, shares in sorted(bonuses.items()):
            if len(shares) > 1:
                owners, rows = map(np.array, zip(*shares, strict=True))
                yield table(self._node, i, owners, rows)
