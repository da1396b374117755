"""The steps `corridors` and `hazard`, which bound independent items through the buyer's utility.

Chances and hazards count multiples of 1 / ONE, and each rounding is to the bound's disadvantage.
"""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, chain, pairwise
from math import ceil, floor
from operator import gt, le, mul

from ..core.boxes import Goal, Left, narrowed, naturals
from ..core.cost import afford
from ..core.market import Box, Market
from ..core.reading import Rejected, require
from ..intervals import exp_at, log_at
from .lists import sections

ONE = 2**32
MOST_HAZARD = 23 * ONE  # of one item, whose chances are at least 1 / ONE
WEIGHT = 2**24  # the weight 1, as a deduction writes it
CENTRE = 2**18  # the greatest value, as a plane's centres write it

Known = dict[int, tuple[int, int]]
"""The least and the greatest hazard at some levels."""
Row = tuple[list[int], dict[int, int], int]
"""A term for each cell of each item, a slope for some levels, and a constant. Their sum is >= 0."""


def up(a: int, b: int) -> int:
    """a / b, rounded up."""
    return -(-a // b)


@lru_cache(maxsize=2**16)
def hazard_of(chance: int) -> tuple[int, int]:
    """Bounds on minus the logarithm."""
    low, high = log_at(48, Fraction(ONE, chance))
    return floor(low * ONE), ceil(high * ONE)


@lru_cache(maxsize=2**16)
def chance_of(hazard: int) -> tuple[int, int]:
    """Bounds on the exponential of minus the hazard."""
    low, high = exp_at(48, Fraction(-min(hazard, MOST_HAZARD), ONE))
    return floor(low * ONE), ceil(high * ONE)


@lru_cache(maxsize=1)
def laws(market: Market) -> list[tuple[list[int], list[int]]]:
    """Each item's values, and its distribution function from below them on, raised (Lemma V17)."""
    found = []
    for atoms, mass in zip(market.atoms, market.masses, strict=True):
        sums = accumulate((weight for _, weight in reversed(atoms)), initial=0)
        chances = [min(total * ONE // mass + 1, ONE) for total in sums]
        found.append(([value for value, _ in reversed(atoms)], chances))
    return found


def corridor(known: Known, level: int, items: int) -> tuple[int, int]:
    """What is known of a level's hazard, given that hazards fall as the level rises."""
    least = max((low for at, (low, _) in known.items() if at >= level), default=0)
    most = min(
        (high for at, (_, high) in known.items() if at <= level), default=items * MOST_HAZARD
    )
    return least, most


def knowing(goal: Goal, known: Known) -> Goal:
    """The goal of a box whose better prices lie in these corridors."""
    return replace(goal, known=known, size=goal.size + 800 * (len(known) - len(goal.known)))


def hazard_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """The hazard at a level is at most this, or at least this. Levels are written 1 higher."""
    require(bool(market.items), "not a step of this format")
    written, hazard = naturals(step, 2)
    least, most = corridor(goal.known, level := written - 1, len(market.items))
    halves = (least, hazard), (hazard, most)
    return [(box, knowing(goal, goal.known | {level: half})) for half in halves]


def corridors_step(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """With no ranges the box goes, and else it shrinks to them and carries the new corridors."""
    require(bool(market.items), "not a step of this format")
    corridors = Step(market, box, goal.known, goal.target, sections(step))
    if ours:
        corridors.justify()
    return [(corridors.rest, knowing(goal, corridors.known))] if corridors.rest else []


def line(least: int, most: int, tangent: int, *, above: bool) -> tuple[int, int]:
    """The slope, and ONE times the height at 0, of a line above or below a corridor's chances."""
    if above:  # a convex function is below any line that it is below at both ends
        slope = (chance_of(most)[1] - chance_of(least)[1]) * ONE // max(most - least, 1)
        return slope, max(chance_of(end)[1] * ONE - slope * end for end in (least, most))
    chance = chance_of(tangent)[0]  # scaled down, a tangent stays below a positive function
    return -chance, chance * (ONE + tangent)


class Step:
    """The step `corridors` on a box. `rest` and `known` are what it leaves, if it is justified."""

    def __init__(
        self, market: Market, box: Box, known: Known, target: int, lists: list[list[int]]
    ) -> None:
        """Check all that needs no bound."""
        items = len(box[0])
        require(len(lists[0]) == 1, "the first list must be the number of planes")
        require(0 <= lists[0][0] <= len(lists) - 5 - items, "a list is missing")
        (planes,), triples, levels, self.least, self.most, *others = lists
        self.planes, self.deductions = others[items : items + planes], others[items + planes :]
        self.market, self.levels, self.top = market, [-1, *levels], max(1, *market.root[1])
        self.target = target * ONE // (market.mass * self.top)
        self.rest = narrowed(box, triples) if triples else None
        self.read_cuts(box, others[:items])
        self.read_corridors(known, items)
        self.read_planes(items)
        self.read_deductions()
        cells, count = len(self.lows), len(self.levels)
        longest = max(map(abs, chain(*lists)))
        bits = self.top.bit_length() + self.target.bit_length() + 2 * longest.bit_length()
        long_numbers = (planes + 2) * (cells + count) + (items + 2) * count
        afford("the tables of a step", (cells + 4) * count, each=500)
        afford("the planes of a step", long_numbers, bits, each=100)

    def read_cuts(self, box: Box, all_cuts: list[list[int]]) -> None:
        """Number the cells of all items in one run. `cells` has each item's numbers."""
        self.lows, self.highs, self.cells = list[int](), list[int](), list[range]()
        for cuts, low, high in zip(all_cuts, *box, strict=True):
            self.cells.append(range(len(self.lows), len(self.lows) + len(cuts) + 1))
            self.lows += [low, *(cut + 1 for cut in cuts)]
            self.highs += [*cuts, high]
        require(all(map(le, self.lows, self.highs)), "the cuts must ascend inside the box")

    def read_corridors(self, known: Known, items: int) -> None:
        """Each must hold the one that is known."""
        require(all(a < b for a, b in pairwise(self.levels)), "the levels must ascend from 0")
        require(
            len(self.least) == len(self.most) == len(self.levels), "each level needs a corridor"
        )
        require(min(self.least) >= 0, "a corridor starts below 0")
        self.known: Known = {}
        for level, least, most in zip(self.levels, self.least, self.most, strict=True):
            low, high = corridor(known, level, items)
            require(least <= low and high <= most, "a corridor is narrower than is known")
            self.known[level] = least, most

    def read_planes(self, items: int) -> None:
        """Any price and centres give a valid plane."""
        end = 1 + len(self.levels)
        for numbers in self.planes:
            require(
                len(numbers) in (end, end + items * len(self.levels)),
                "a plane needs a price, a hazard for each level, and all its centres or none",
            )
            require(min(numbers[1:end]) >= 0, "a plane's hazard is negative")

    def read_deductions(self) -> None:
        """Put the bounds that they claim into `known`."""
        rows = 3 * len(self.levels) + len(self.planes)
        for numbers in self.deductions:
            require(len(numbers) > 0 and len(numbers) % 2 == 0, "a deduction needs pairs")
            aim, bound, *pairs = numbers
            require(abs(aim) <= len(self.levels), "a deduction names no level")
            require(all(0 <= row < rows for row in pairs[::2]), "a deduction names no inequality")
            require(all(weight >= 0 for weight in pairs[1::2]), "a weight is negative")
            if aim:
                level = self.levels[abs(aim) - 1]
                least, most = self.known[level]
                self.known[level] = (least, bound) if aim > 0 else (bound, most)

    def justify(self) -> None:
        """Lemma V18: better prices lie in `rest`, and their hazards in the new corridors."""
        if any(map(gt, self.least, self.most)):
            return
        rows, alive = self.rows(), [list(cells) for cells in self.cells]
        for aim, bound, *pairs in self.deductions:
            terms, slopes, constant = weighted_sum(rows, pairs, alive)
            sign = (aim > 0) - (aim < 0)
            if aim:
                slopes[abs(aim) - 1] += sign * WEIGHT * ONE
            # Times ONE, since a slope times a hazard has both their denominators.
            total = ONE * (constant + sum(map(max, terms)))
            total += sum(max(x * self.least[k], x * self.most[k]) for k, x in slopes.items())
            if aim:
                require(total <= sign * WEIGHT * ONE * bound, "a hazard's bound does not follow")
            elif total < 0:
                return
            else:
                for cells, own in zip(alive, terms, strict=True):
                    others = total - ONE * max(own)
                    cells[:] = [c for c, x in zip(cells, own, strict=True) if others + ONE * x >= 0]
        if self.rest is None:
            raise Rejected("the bound exceeds the revenue")
        for i, (cells, low, high) in enumerate(zip(alive, *self.rest, strict=True)):
            require(
                low <= self.lows[cells[0]] and self.highs[cells[-1]] <= high,
                f"item {i} loses prices that the bound does not rule out",
            )

    def rows(self) -> list[Row]:
        """The inequalities, in the order in which deductions number them."""
        cheap, dear = self.chances(self.lows), self.chances(self.highs)
        rows: list[Row] = []
        for k, (least, most) in enumerate(zip(self.least, self.most, strict=True)):
            greatest = [hazard_of(chances[k])[1] for chances in cheap]
            rows.append(([min(h, most) for h in greatest], {k: -ONE}, 0))
            rows.append(([-hazard_of(chances[k])[0] for chances in dear], {k: ONE}, 0))
            rows.append(([min(h, least) for h in greatest], {}, -least))
        # Lemma V17's rho and sigma, each in the place of the chance that it multiplies.
        wins = [[0, *(up(ONE * (b - a), b) for a, b in pairwise([*f, ONE]))] for f in cheap]
        sure = [
            [*(min(ONE * (b - a) // a, 32 * ONE) for a, b in pairwise([*f, ONE])), 0] for f in dear
        ]
        return rows + [self.plane(numbers, wins, sure) for numbers in self.planes]

    def chances(self, prices: list[int]) -> list[list[int]]:
        """For each cell's price, the chance that its item's utility is at most each level."""
        return [
            [chances[bisect_right(values, prices[c] + level)] for level in self.levels]
            for (values, chances), cells in zip(laws(self.market), self.cells, strict=True)
            for c in cells
        ]

    def plane(self, numbers: list[int], wins: list[list[int]], sure: list[list[int]]) -> Row:
        """Lemma V17's bound less the target, over the greatest value."""
        count, top = len(self.levels), self.top
        price, tangents = numbers[0], numbers[1 : 1 + count]
        written = numbers[1 + count :] or [0] * (count * len(self.cells))
        centres = [ONE // CENTRE * top * x for x in written]
        below = [chance_of(most)[0] for most in self.most]
        above = [chance_of(least)[1] for least in self.least]
        terms = []
        for i, cells in enumerate(self.cells):
            own = centres[i * count : (i + 1) * count]
            for c in cells:
                over = self.highs[c] - price
                *odds, last = wins[c] if over > 0 else sure[c]
                offs = [over * x - centre for x, centre in zip(odds, own, strict=True)]
                parts = [
                    x * (b if x > 0 else a) for x, a, b in zip(offs, below, above, strict=True)
                ]
                terms.append(up(sum(parts) + over * last * ONE, top * ONE))
        slopes, constant = {}, price * ONE**3
        for k in range(count):
            common = sum(centres[k::count]) - price * ONE * (k == 0)
            slope, height = line(self.least[k], self.most[k], tangents[k], above=common > 0)
            slopes[k] = up(common * slope, top * ONE)  # no hazard is negative
            constant += common * height
        raised = 2 * sum(map(len, self.market.atoms))
        return terms, slopes, up(constant, top * ONE**2) + raised - self.target


def weighted_sum(
    rows: list[Row], pairs: list[int], alive: list[list[int]]
) -> tuple[list[list[int]], Counter[int], int]:
    """Of inequalities given as (number, weight): each item's terms, the slopes, the constant."""
    weights, slopes = Counter[int](), Counter[int]()
    for row, weight in zip(pairs[::2], pairs[1::2], strict=True):
        weights[row] += weight  # so that repeating a row takes no memory
    for row, weight in weights.items():
        for k, slope in rows[row][1].items():
            slopes[k] += weight * slope
    columns = list(zip(*(rows[row][0] for row in weights), strict=True)) or [()] * len(rows[0][0])
    terms = [[sum(map(mul, weights.values(), columns[c])) for c in cells] for cells in alive]
    return terms, slopes, sum(weight * rows[row][2] for row, weight in weights.items())
