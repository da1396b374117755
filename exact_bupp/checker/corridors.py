"""The steps `corridors` and `hazard`, which bound independent items through the buyer's utility.

Chances and hazards count multiples of 1 / ONE, and each rounding is to the bound's disadvantage.
"""

from bisect import bisect_right
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, pairwise
from math import ceil, floor
from operator import mul, sub

from .boxes import Box, afford, narrowed
from .intervals import exp_at, log_at
from .market import Market
from .reading import require

ONE = 2**32
MOST_HAZARD = 23 * ONE  # of one item, whose chances are at least 1 / ONE

Known = dict[int, tuple[int, int]]
"""The least and the greatest hazard at some levels."""
Row = tuple[list[int], list[int], int]
"""A term for each cell of each item, a slope for each level, and a constant. Their sum is >= 0."""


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


def halves(known: Known, level: int, hazard: int, items: int) -> list[Known]:
    """The hazard at the level is at most this, or at least this."""
    least, most = corridor(known, level, items)
    return [known | {level: (least, hazard)}, known | {level: (hazard, most)}]


class Step:
    """The step `corridors` on a box. `rest` and `known` are what it leaves, if it is justified."""

    def __init__(self, market: Market, box: Box, known: Known, lists: list[list[int]]) -> None:
        items = len(box[0])
        require(
            len(lists[0]) == 1 and 0 <= lists[0][0] <= len(lists) - 5 - items, "a list is missing"
        )
        (count,), triples, levels, self.least, self.most, *others = lists
        self.market, self.box, self.levels, self.cuts = market, box, [-1, *levels], others[:items]
        self.planes, self.deductions = others[items : items + count], others[items + count :]
        require(all(a < b for a, b in pairwise(self.levels)), "the levels must ascend from 0")
        require(
            len(self.least) == len(self.most) == len(self.levels), "each level needs a corridor"
        )
        size = (items + sum(map(len, self.cuts))) * (8 * len(self.levels) + count)
        afford(size * (100 + max(box[1]).bit_length()) + len(known) * len(self.levels), "a step")
        self.known: Known = {}
        for level, least, most in zip(self.levels, self.least, self.most, strict=True):
            low, high = corridor(known, level, items)
            require(0 <= least <= low and high <= most, "a corridor is narrower than is known")
            self.known[level] = least, most
        for numbers in self.deductions:
            require(
                len(numbers) >= 2 and len(numbers) % 2 == 0, "a deduction needs pairs of numbers"
            )
            require(abs(numbers[0]) <= len(self.levels), "a deduction names no level")
            if numbers[0]:
                least, most = self.known[level := self.levels[abs(numbers[0]) - 1]]
                self.known[level] = (least, numbers[1]) if numbers[0] > 0 else (numbers[1], most)
        self.rest = narrowed(box, triples) if triples else None

    def justify(self, target: int) -> None:
        """Lemma V18: better prices lie in `rest`, and their hazards in the new corridors."""
        if min(map(sub, self.most, self.least)) < 0:
            return
        self.cut()
        rows = [*self.links(), *(self.plane(numbers, target) for numbers in self.planes)]
        alive = [list(range(a, b)) for a, b in pairwise(self.starts)]
        for aim, bound, *pairs in self.deductions:
            require(all(0 <= r < len(rows) for r in pairs[::2]), "a deduction names no inequality")
            require(min(pairs, default=0) >= 0, "a weight is negative")
            used, weights = [rows[r] for r in pairs[::2]], pairs[1::2]
            columns = list(zip(*(row[0] for row in used), strict=True)) or [()] * self.starts[-1]
            terms = [[sum(map(mul, weights, columns[c])) for c in cells] for cells in alive]
            total = sum(map(max, terms)) + sum(map(mul, weights, (row[2] for row in used)))
            total *= ONE  # since a slope times a hazard has both their denominators
            for k, ends in enumerate(zip(self.least, self.most, strict=True)):
                slope = sum(map(mul, weights, (row[1][k] for row in used)))
                slope += 2**24 * ONE * ((aim == k + 1) - (aim == -k - 1))
                total += max(slope * end for end in ends)
            if aim:
                limit = 2**24 * ONE * (bound if aim > 0 else -bound)
                require(total <= limit, "a hazard's bound does not follow")
            elif total < 0:
                return
            else:
                for cells, own in zip(alive, terms, strict=True):
                    least = max(own) * ONE - total
                    cells[:] = [
                        c for c, term in zip(cells, own, strict=True) if term * ONE >= least
                    ]
        require(self.rest is not None, "the bound exceeds the revenue")
        for i, (cells, low, high) in enumerate(zip(alive, *(self.rest or self.box), strict=True)):
            require(
                low <= self.lows[cells[0]] and self.highs[cells[-1]] <= high,
                f"item {i} loses prices that the bound does not rule out",
            )

    def cut(self) -> None:
        """List the cells, with the chances at each level for their lowest and highest price."""
        self.lows: list[int] = []
        self.highs: list[int] = []
        self.starts, self.cheap, self.dear = [0], list[list[int]](), list[list[int]]()
        for (values, chances), cuts, low, high in zip(
            laws(self.market), self.cuts, *self.box, strict=True
        ):
            lows, highs = [low, *(cut + 1 for cut in cuts)], [*cuts, high]
            require(min(map(sub, highs, lows)) >= 0, "the cuts must ascend inside the box")
            for ends, table in ((lows, self.cheap), (highs, self.dear)):
                table += ([chances[bisect_right(values, p + t)] for t in self.levels] for p in ends)
            self.lows += lows
            self.highs += highs
            self.starts.append(len(self.lows))
        self.wins = [[up(ONE * (b - a), b) for a, b in pairwise([*f, ONE])] for f in self.cheap]
        self.sure = [
            [min(ONE * (b - a) // a, 32 * ONE) for a, b in pairwise([*f, ONE])] for f in self.dear
        ]

    def links(self) -> list[Row]:
        """The three inequalities of each level's hazard."""
        rows: list[Row] = []
        for k, (least, most) in enumerate(zip(self.least, self.most, strict=True)):
            greatest = [hazard_of(chances[k])[1] for chances in self.cheap]
            unit = [ONE * (j == k) for j in range(len(self.levels))]
            rows.append(([min(h, most) for h in greatest], [-x for x in unit], 0))
            rows.append(([-hazard_of(chances[k])[0] for chances in self.dear], unit, 0))
            rows.append(([min(h, least) for h in greatest], [0] * len(unit), -least))
        return rows

    def plane(self, numbers: list[int], target: int) -> Row:
        """Lemma V17's bound less the target, over the greatest value."""
        count, top = len(self.levels), max(max(self.market.root[1]), 1)
        price, tangents = sum(numbers[:1]), numbers[1 : 1 + count]
        centres = [2**14 * top * x for x in numbers[1 + count :]] or [0] * (count * len(self.cuts))
        require(
            len(tangents) == count and min(tangents) >= 0, "a plane needs a hazard for each level"
        )
        require(len(centres) == count * len(self.cuts), "a plane needs all its centres, or none")
        below = [chance_of(most)[0] for most in self.most]
        above = [chance_of(least)[1] for least in self.least]
        terms = []
        for i, (first, end) in enumerate(pairwise(self.starts)):
            own = centres[i * count : (i + 1) * count]
            for c in range(first, end):
                over = self.highs[c] - price
                *odds, last = [0, *self.wins[c]] if over > 0 else [*self.sure[c], 0]
                offs = [over * x - centre for x, centre in zip(odds, own, strict=True)]
                term = sum(
                    [x * (b if x > 0 else a) for x, a, b in zip(offs, below, above, strict=True)]
                )
                terms.append(up(term + over * last * ONE, top * ONE))
        slopes, constant = [], price * ONE**3
        for k, (least, most, tangent) in enumerate(
            zip(self.least, self.most, tangents, strict=True)
        ):
            common = sum(centres[k::count]) - price * ONE * (k == 0)
            if common > 0:  # the chord lies above the exponential, and a tangent below
                ends = (least, above[k]), (most, chance_of(most)[1])
                slope = (ends[1][1] - ends[0][1]) * ONE // max(most - least, 1)
                height = max(chance * ONE - slope * end for end, chance in ends)
            else:
                slope, height = -chance_of(tangent)[0], chance_of(tangent)[0] * (ONE + tangent)
            slopes.append(up(common * slope, top * ONE))
            constant += common * height
        raised = 2 * sum(map(len, self.market.atoms))
        constant = up(constant, top * ONE**2) + raised - target * ONE // (self.market.mass * top)
        return terms, slopes, constant
