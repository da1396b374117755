"""Reading the items, and bounding the chance that one reaches a price (Lemma V39)."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import ceil, floor, lcm
from typing import Any, NamedTuple, TypeAlias

from ..core.cost import afford, length
from ..core.reading import Item, Rejected, fields, filled, number, read_items, require
from ..densities.items import Density, breakpoints, read_densities
from ..densities.polynomials import value
from ..intervals import ONE, ZERO, Interval, exp_at, log_at
from ..table import cite

Counter: TypeAlias = Callable[[int], tuple[int, int]]
"""From a price in some unit to whole bounds on its tail, in multiples of 2^-bits."""


class Tail(NamedTuple):
    """An item. Items count as identical if their tuples are equal."""

    kind: str
    parameters: tuple[Any, ...]
    marks: tuple[Fraction, ...]
    """Its least value, where its formula changes, and its greatest value if it has one."""
    bounded: bool = True
    corners: Item = ()
    """The discrete item with the same ironed virtual values, if there is one."""

    @property
    def atoms(self) -> Item:
        """The values that have a probability of their own."""
        return self.corners if self.kind == "discrete" else self.corners[-1:]

    def alone(self, price: Fraction, bits: int) -> Fraction:
        """No price from this one up earns more, if the item is sold alone."""
        if self.corners:  # between two of them, price times tail is monotone
            tails = accumulate(mass for _, mass in reversed(self.corners))
            earned = (v * q for v, q in zip(reversed(self.marks), tails, strict=True) if v >= price)
            return max([price * self.reach(price, bits)[1], *earned])
        if self.bounded:
            return self.marks[-1] * self.reach(price, bits)[1]
        # From here on, price times tail does not rise.
        price = max(price, self.marks[0], 1 / self.parameters[0] * (self.kind == "exponential"))
        return price * self.reach(price, bits)[1]

    def reach(self, price: Fraction, bits: int) -> Interval:
        """Bounds on Pr[v >= price]."""
        low, high = self.counter(price or ONE, bits)(int(price > 0))
        return Fraction(low, 2**bits), Fraction(high, 2**bits)

    def counter(self, unit: Fraction, bits: int) -> Counter:
        """The same for many prices."""
        if self.corners:
            return between_corners(self, unit, bits)
        formula = FORMULAS[self.kind](self, bits)

        def bounds(count: int) -> tuple[int, int]:
            if (price := count * unit) <= self.marks[0]:
                return 2**bits, 2**bits
            low, high = (ZERO, ZERO) if self.bounded and price >= self.marks[-1] else formula(price)
            return max(floor(low * 2**bits), 0), min(ceil(high * 2**bits), 2**bits)

        return bounds


def between_corners(item: Tail, unit: Fraction, bits: int) -> Counter:
    """Up to each corner the tail is top / (slope * price + bottom), in whole numbers."""
    values = [v / unit for v, _ in item.corners]
    tails = list(accumulate(mass for _, mass in reversed(item.corners)))[::-1]
    rows = [(ONE, ZERO, ONE)]
    for (v, q), (w, r) in pairwise(zip(values, tails, strict=True)):
        nu = (v * q - w * r) / (q - r)
        rows.append((r, ZERO, ONE) if item.kind == "discrete" else (q * (v - nu), ONE, -nu))
    rows.append((ZERO, ZERO, ONE))
    afford("the tails", 3 * len(rows), 3 * length(x for row in rows for x in row), more=True)
    scales = (lcm(*(x.denominator for x in row)) for row in rows)
    whole = [[int(x * scale) for x in row] for row, scale in zip(rows, scales, strict=True)]
    ends = list(map(floor, values))

    def bounds(count: int) -> tuple[int, int]:
        top, slope, bottom = whole[bisect_left(ends, count)]
        low, rest = divmod(top << bits, slope * count + bottom)
        return low, low + bool(rest)

    return bounds


def truncated(item: Tail, uncut: Callable[[Fraction], Interval]) -> Callable[[Fraction], Interval]:
    """The tail once the values above the item's greatest are left out, and the rest rescaled."""
    least, most = uncut(item.marks[-1]) if item.bounded else (ZERO, ZERO)
    require(most < 1, "an item is too narrow for the precision")

    def tail(price: Fraction) -> Interval:
        low, high = uncut(price)
        return ((low - most) / (1 - most), (high - least) / (1 - least)) if most else (low, high)

    return tail


def decayed(bits: int, x: Fraction) -> Interval:
    """exp(-x), for x >= 0."""
    return exp_at(bits + 8, -x) if x < bits else (ZERO, Fraction(1, 2**bits))


def exponential(item: Tail, bits: int) -> Callable[[Fraction], Interval]:
    """exp(-rate (price - low))."""
    (rate,), low = item.parameters, item.marks[0]
    return truncated(item, lambda price: decayed(bits, rate * (price - low)))


def pareto(item: Tail, bits: int) -> Callable[[Fraction], Interval]:
    """(low / price)^shape."""
    (shape,), low = item.parameters, item.marks[0]

    def uncut(price: Fraction) -> Interval:
        if shape.denominator == 1 and shape <= 8:
            return ((low / price) ** shape.numerator,) * 2
        least, most = log_at(bits + 24, price / low)
        return decayed(bits, shape * most)[0], decayed(bits, max(shape * least, ZERO))[1]

    return truncated(item, uncut)


def polynomial(item: Tail, bits: int) -> Callable[[Fraction], Interval]:
    """1 less the distribution function of the piece."""
    return lambda x: (1 - value(item.parameters[bisect_right(item.marks, x) - 1].cdf, x),) * 2


FORMULAS = {"exponential": exponential, "pareto": pareto, "pieces": polynomial}


def of_pieces(density: Density) -> Tail:
    """Polynomial pieces."""
    return Tail("pieces", density, tuple(breakpoints(density)))


def of_curve(quantiles: list[Fraction], revenues: list[Fraction]) -> Tail:
    """The revenue curve through (0, 0) and these corners."""
    require(len(quantiles) == len(revenues), "a curve needs one revenue for each quantile")
    points = [(ZERO, ZERO), *zip(quantiles, revenues, strict=True)]
    points += [(ONE, ZERO)] * (quantiles[-1] < 1)
    require(
        all(q < r for (q, _), (r, _) in pairwise(points)) and points[-1][0] == 1,
        "a curve's quantiles must strictly ascend, from above 0 to at most 1",
    )
    slopes = [(y - x) / (r - q) for (q, x), (r, y) in pairwise(points)]
    require(all(a > b for a, b in pairwise(slopes)), "a curve's slope must fall at each corner")
    corners = tuple((y / r, r - q) for (q, _), (r, y) in pairwise(points))[::-1]
    return Tail("curve", (), tuple(v for v, _ in corners), corners=corners)


def read_named(entry: dict[str, Any], place: str) -> Tail:
    """An item with the key `distribution`."""
    kind, keys = entry["distribution"], ["name", "distribution"]
    if kind == "revenue-curve":
        lists = fields(entry, place, *keys, "quantiles", "revenues")[2:]
        return of_curve(
            *([number(x, f"a corner of {place}") for x in filled(xs, place)] for xs in lists)
        )
    require(kind in ("equal-revenue", "exponential", "pareto"), f"{place} is of no known kind")
    ends = ["from", *["to"] * ("to" in entry)]
    shape = {"exponential": ["rate"], "pareto": ["shape"]}.get(kind, [])
    given = [
        number(x, f"a number of {place}") for x in fields(entry, place, *keys, *ends, *shape)[2:]
    ]
    marks, (parameter,) = tuple(given[: len(ends)]), given[len(ends) :] or [ONE]
    require(parameter > 0, f"{place} needs a positive rate or shape")
    require(all(a < b for a, b in pairwise(marks)), f"{place} must end above its start")
    require(marks[0] > 0 or kind == "exponential", f"{place} must start above 0")
    if kind == "equal-revenue" and len(marks) == 2:
        return of_curve([marks[0] / marks[1], ONE], [marks[0]] * 2)._replace(parameters=marks)
    require(kind != "pareto" or len(marks) == 2 or parameter >= 1, f"{place} earns without bound")
    return Tail(
        "exponential" if kind == "exponential" else "pareto", (parameter,), marks, len(marks) == 2
    )


def read_tails(instance: object) -> list[Tail]:
    """The items of an instance, once each is seen to be a distribution."""
    cite("V39")
    items = []
    for i, entry in enumerate(filled(fields(instance, "instance", "items")[0], "instance.items")):
        place, alone = f"instance.items[{i}]", {"items": [entry]}
        require(
            isinstance(entry, dict) and isinstance(entry.get("name"), str), f"{place} needs a name"
        )
        if "distribution" in entry:
            items.append(read_named(entry, place))
            continue
        try:
            if "pieces" in entry:
                cite("V20")
                items.append(of_pieces(read_densities(alone)[0]))
            else:
                (atoms,) = read_items(alone)
                items.append(Tail("discrete", (), tuple(v for v, _ in atoms), corners=atoms))
        except Rejected as error:
            raise Rejected(str(error).replace("instance.items[0]", place)) from None
    return items


def counters(items: list[Tail], unit: Fraction, bits: int) -> list[Counter]:
    """Copies share one, and it remembers the tails that take long to bound."""
    afford("the tails", 0)
    made = {item: item.counter(unit, bits) for item in set(items)}
    slow = {item: remembering(count, bits) for item, count in made.items() if not item.corners}
    return [(made | slow)[item] for item in items]


def remembering(counter: Counter, bits: int) -> Counter:
    """With each new entry counted."""

    @cache
    def bounds(count: int) -> tuple[int, int]:
        afford("the tails", 3, bits + count.bit_length(), each=80, more=True)
        return counter(count)

    return bounds


def precision(items: list[Tail], size: Fraction, *prices: Fraction) -> int:
    """The bits with which a tail times any value or price is still small beside `size`."""
    greatest = max([*prices, *(item.marks[-1] for item in items)])
    heavy = any(item.kind == "pareto" for item in items)  # so that far greater prices count too
    return 64 + 96 * heavy + min(ceil(greatest / size if size else 0).bit_length(), 1000)
