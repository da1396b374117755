"""The steps `cells` and `regions`, which bound a list of types buyer by buyer.

Each item's range is cut into cells, and multipliers move worth between the owners of a cell. The
first owner's multipliers are never read but derived, so that in each cell they add up.
"""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import accumulate, chain
from operator import add, sub

from ..core.boxes import Goal, Left, narrowed
from ..core.cost import afford
from ..core.market import Box, JointMarket, Market
from ..core.reading import Rejected, require
from .lists import sections

Table = tuple[list[int], list[int], dict[int, list[int]]]
"""The lowest and the highest price of each cell of an item, and each owner's multipliers."""


@dataclass(frozen=True)
class RegionGoal(Goal):
    """A region's worth is `scale` times what its `buyers` pay, plus a `bonus` for some prices.

    Inside the box `spared` it may reach `ceiling`. The defaults make all types one region.
    """

    buyers: list[int] | None = None
    scale: int = 1
    bonus: dict[int, tuple[list[int], list[int]]] = field(default_factory=dict)
    ceiling: int = 0  # outside a region no target is negative, so this allows nothing more
    spared: Box | None = None

    def most_bonus(self, i: int, low: int, high: int) -> int:
        """The greatest bonus of item i's prices from `low` to `high`."""
        tops, amounts = self.bonus.get(i, ([high], [0]))
        return max(amounts[bisect_left(tops, low) : bisect_left(tops, high) + 1])


def longest(goal: Goal, box: Box, lists: list[list[int]]) -> int:
    """About how many bits a number derived from the step has, if there is room for them all."""
    bits = goal.bits + 2 * max(map(abs, chain(*lists))).bit_length()
    afford("the tables of a step", 4 * (sum(map(len, lists)) + len(box[0])), bits, each=50)
    return bits


def tables(lists: list[list[int]], grain: int, box: Box) -> dict[int, Table]:
    """By item. The first owner's multipliers are minus the sum of the others'."""
    found: dict[int, Table] = {}
    for numbers in lists:
        require(len(numbers) > 2 and numbers[1] > 0, "a table needs an item, a cut and an owner")
        i, count = numbers[:2]
        require(0 <= i < len(box[0]) and i not in found, "a table needs an item of its own")
        require(
            (len(numbers) - 2) % (count + 1) == 0,
            "a table needs an owner, and a gain at each cut for each further owner",
        )
        cuts, first = numbers[2 : 2 + count], numbers[2 + count]
        lows, highs = [box[0][i], *(cut + 1 for cut in cuts)], [*cuts, box[1][i]]
        require(min(map(sub, highs, lows)) >= 0, "the cuts must ascend inside the box")
        rows = {first: [0] * len(lows)}
        for at in range(3 + count, len(numbers), count + 1):
            require(numbers[at] not in rows, "a table repeats an owner")
            gains = numbers[at + 1 : at + 1 + count]
            rows[numbers[at]] = [grain * total for total in accumulate(gains, initial=0)]
        rows[first] = [-sum(column) for column in zip(*rows.values(), strict=True)]
        found[i] = lows, highs, rows
    return found


def cells_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """With no ranges the box goes, and else it shrinks to them."""
    if not isinstance(market, JointMarket):
        raise Rejected("not a step of this format")
    ranges = sections(" |".join(step.split(" |", 2)[:2]))[1]
    rest = narrowed(box, ranges) if ranges else None
    if ours:
        region = goal if isinstance(goal, RegionGoal) else RegionGoal(**vars(goal))
        justify_cells(market, region, box, sections(step), rest)
    return [(rest, goal)] if rest else []


def justify_cells(
    market: JointMarket, goal: RegionGoal, box: Box, lists: list[list[int]], rest: Box | None
) -> None:
    """Lemma V14: the goal holds on the box outside `rest`, or on all of it."""
    require(len(lists[0]) == 2 and lists[0][1] > 0, "expected a grain and a positive scale")
    grain, scale = lists[0]
    longest(goal, box, lists)
    cut = tables(lists[2:], grain, box)
    buyers = range(len(market.rows)) if goal.buyers is None else goal.buyers
    members = set(buyers)
    for i, (lows, highs, rows) in cut.items():
        require(
            all(b in members and i in market.rows[b][0] for b in rows),
            "an owner is not a buyer here who values the item",
        )
        first = next(iter(rows.values()))
        for c, (low, high) in enumerate(zip(lows, highs, strict=True)):
            first[c] += scale * goal.most_bonus(i, low, high)
    total = scale * sum(
        goal.most_bonus(i, box[0][i], box[1][i]) for i in goal.bonus if i not in cut
    )
    lowest, highest = rest or goal.spared or box
    losing = [i for i, low in enumerate(box[0]) if low < lowest[i] or highest[i] < box[1][i]]
    losses = {i: [0] * len(cut[i][0]) for i in losing if i in cut}
    for b in buyers:
        choices = Choices(b, market.rows[b], scale * goal.scale, box, cut)
        total += choices.best
        for i in choices.own.keys() & losses.keys():
            losses[i] = list(map(add, losses[i], choices.losses(i)))
    if total // scale <= goal.target:
        return
    if rest is None:
        require(total // scale <= goal.ceiling, "the bound is too high")
    for i in losing:
        require(i in cut, f"item {i} loses prices and has no table")
        for low, high, loss in zip(*cut[i][:2], losses[i], strict=True):
            require(
                lowest[i] <= low <= high <= highest[i] or (total - loss) // scale <= goal.target,
                f"item {i} loses prices that the bound does not rule out",
            )


class Choices:
    """What one buyer may do, by ascending utility, and the most that each option is worth."""

    def __init__(
        self, b: int, row: tuple[dict[int, int], int], scale: int, box: Box, cut: dict[int, Table]
    ) -> None:
        values, weight = row
        sure = max((value - box[1][i] for i, value in values.items()), default=-1)
        least = max(sure, 0)
        self.options = [(-1, -1, 0, 0)] if sure < 0 else []  # (utility, item, cell, payment)
        for i, value in values.items():
            lows, highs = cut[i][:2] if i in cut else ([box[0][i]], [box[1][i]])
            for c in range(bisect_left(lows, value - least + 1)):
                self.options.append((value - lows[c], i, c, min(highs[c], value - least)))
        self.options.sort()
        utilities = [option[0] for option in self.options]
        rises = [0] * (len(utilities) + 1)
        self.own: dict[int, tuple[list[int], list[int], list[int]]] = {}
        for i, value in values.items():
            if i in cut and b in cut[i][2]:
                multipliers = cut[i][2][b]
                upward = list(accumulate(reversed(multipliers), max))[::-1]
                # From this option on, her utility is enough to pass up the item in that cell.
                firsts = [bisect_left(utilities, value - high) for high in cut[i][1]]
                for first, rise in zip(firsts, map(sub, upward, [*upward[1:], 0]), strict=True):
                    rises[first] += rise
                self.own[i] = multipliers, upward, firsts
        self.worths = []
        for (_, i, c, paid), worth in zip(self.options, accumulate(rises), strict=False):
            if i in self.own:
                worth += self.own[i][0][c] - self.own[i][1][c]
            self.worths.append(worth + scale * weight * paid)
        self.best = max(self.worths)

    def losses(self, i: int) -> list[int]:
        """For each cell of item i, by how much her best option there falls short of her best."""
        losses, passing, end = [], [], len(self.options)
        for multiplier, upward, first in zip(*self.own[i], strict=True):
            taking = []
            for o in range(first, end):
                if self.options[o][1] == i:
                    taking.append(self.worths[o])
                else:
                    passing.append(self.worths[o] - upward)
            passing, end = sorted(passing)[-1:], first
            losses.append(self.best - max(taking + [worth + multiplier for worth in passing]))
        return losses


def regions_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """Lemma V15: the goals that together imply the target on the box."""
    if not isinstance(market, JointMarket):
        raise Rejected("not a step of this format")
    lists = sections(step)
    require(len(lists[0]) == 3 and min(lists[0][1:]) > 0, "expected a grain, a scale and a count")
    (grain, scale, count), owners = lists[:2]
    claims = lists[2 : 2 + count]
    require(len(claims) == count and all(claims), "each region needs a ceiling")
    require(
        len(owners) == len(market.rows) and all(0 <= owner < count for owner in owners),
        "each type needs one region",
    )
    bits = longest(goal, box, lists)
    afford("the regions of a step", count, each=goal.size)
    buyers = defaultdict(list)
    bonuses: dict[int, dict[int, tuple[list[int], list[int]]]] = defaultdict(dict)
    for b, owner in enumerate(owners):
        buyers[owner].append(b)
    for i, (_, highs, rows) in tables(lists[2 + count :], grain, box).items():
        for owner, amounts in rows.items():
            require(0 <= owner < count, "an owner is not a region")
            bonuses[owner][i] = highs, amounts
    spare = scale * (goal.target + 1) - 1 - sum(claim[0] for claim in claims)
    goals: Left = []
    low, high = box
    for r, (ceiling, *ranges) in enumerate(claims):
        spared = narrowed(box, ranges)
        needed = ceiling + min(spare, 0) if ranges else ceiling  # no price lies outside the box
        numbers = 1 + len(buyers[r]) + sum(len(tops) + 4 for tops, _ in bonuses[r].values())
        size = 2 * goal.size + numbers * (50 + bits // 8)
        own = RegionGoal(needed, size, bits, {}, buyers[r], scale, bonuses[r], ceiling, spared)
        goals.append((box, own))
        low, high = list(map(max, low, spared[0])), list(map(min, high, spared[1]))
    if all(len(claim) == 1 for claim in claims):
        require(spare >= 0, "the regions' ceilings add up to more than the revenue")
    elif min(map(sub, high, low)) >= 0:
        goals.insert(0, ((low, high), goal))
    return goals
