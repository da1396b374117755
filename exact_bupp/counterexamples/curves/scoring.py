"""The named quantities of revenue curves, in compiled floats. They steer, and decide nothing.

Between two of its prices an item's survival is c / (x - nu). The integrals are Gauss sums over
panels that end at every such price, and that are short beside the distance to the nearest pole.
"""

from typing import NamedTuple

import numpy as np

from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime.jit import compiled, helper

NAMES = (
    *("n", "myerson", "ex_ante", "sequential", "vickrey", "virtual", "reserve", "prophet"),
    *("optimal", "welfare", "second_price", "single", "anonymous_reserve"),
)
_N, _MYERSON, _EX_ANTE, _SEQUENTIAL, _VICKREY, _VIRTUAL, _RESERVE, _PROPHET = range(8)
_OPTIMAL, _WELFARE, _SECOND_PRICE, _SINGLE, _ANONYMOUS_RESERVE = range(8, 13)

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_TIE = 1e-13
_ALL_ORDERS = 10  # the most items for which `sequential` tries every order
_STARTS, _CLIMBED = 128, 3  # the pricings at corners that `optimal` tries, and climbs from


class Curves(NamedTuple):
    """Space for one instance. Segment k ends at corner k, and segment 0 is the atom."""

    price: Floats
    quantile: Floats
    slope: Floats
    size: Ints
    # By item: on the open panel, its survival at u is level + mass / (u - pole).
    level: Floats
    mass: Floats
    pole: Floats
    asked: Floats  # its price, which is infinite if it is not on offer
    corner: Ints
    order: Ints
    table: Floats


def new_curves(items: int, support: int) -> Curves:
    """Space for so many items and corners."""
    price, quantile, slope = np.zeros((3, items, support + 1))
    level, mass, pole, asked = np.zeros((4, items))
    size, corner, order = np.zeros((3, items), np.int64)
    table = np.zeros(2**_ALL_ORDERS)
    return Curves(price, quantile, slope, size, level, mass, pole, asked, corner, order, table)


@helper
def _lay_out(c: Curves, i: int, points: Floats) -> None:
    """Make item i the concave hull of these rows (revenue, quantile), and of (1, 0)."""
    q, r, k = 0.0, 0.0, 0
    while q < 1.0:
        next_q, next_r, slope = 1.0, 0.0, -r / (1.0 - q)
        for j in range(len(points)):
            if points[j, 1] > q:
                rise = (points[j, 0] - r) / (points[j, 1] - q)
                near = 1e-9 * abs(slope)
                if rise > slope + near or (rise >= slope - near and points[j, 1] > next_q):
                    next_q, next_r, slope = points[j, 1], points[j, 0], rise
        q, r = next_q, next_r
        c.price[i, k], c.quantile[i, k], c.slope[i, k] = r / q, q, slope
        k += 1
    c.size[i] = k


@helper
def _open_panel(c: Curves, n: int, u: float) -> float:
    """Set the survival of each value less its price, from u on. Returns where that ends."""
    end = np.inf
    for i in range(n):
        k = 0
        while k < c.size[i] and c.price[i, k] - c.asked[i] > u:
            k += 1
        c.level[i], c.mass[i], c.pole[i] = 1.0 * (k == c.size[i]), 0.0, -1.0
        if k:
            end = min(end, c.price[i, k - 1] - c.asked[i])
        if 0 < k < c.size[i]:
            c.mass[i] = (c.price[i, k - 1] - c.slope[i, k]) * c.quantile[i, k - 1]
            c.pole[i] = min(c.slope[i, k] - c.asked[i], u - _TIE * (u + c.asked[i]))
            end = min(end, u + (u - c.pole[i]))
    return end


@helper
def _chances(c: Curves, n: int, u: float) -> tuple[float, float, float, float]:
    """That one item exceeds u, or several; the density of the best, and that times its price."""
    none, one, several, density, paid = 1.0, 0.0, 0.0, 0.0, 0.0
    for i in range(n):
        if c.mass[i] or c.level[i]:
            inverse = 1.0 / (u - c.pole[i])
            above = c.level[i] + c.mass[i] * inverse
            own = none * c.mass[i] * inverse * inverse
            density, paid = density * (1 - above) + own, paid * (1 - above) + own * c.asked[i]
            none, one, several = (
                none * (1 - above),
                one + (none - one) * above,
                several + one * above,
            )
    return one, several, density, paid


@helper
def _integrals(c: Curves, n: int, a: float, b: float) -> tuple[float, float, float]:
    """Those of the first, second and last of `_chances`, over a part of the open panel."""
    ones, severals, payments = 0.0, 0.0, 0.0
    for k in range(len(_NODES)):
        one, several, _, paid = _chances(c, n, a + (b - a) * _NODES[k])
        w = (b - a) * _WEIGHTS[k]
        ones, severals, payments = ones + w * one, severals + w * several, payments + w * paid
    return ones, severals, payments


@helper
def _revenue(c: Curves, n: int) -> float:
    """That of the prices asked. A tie between atoms goes to the dearer item."""
    total, u = 0.0, 0.0
    while True:
        end = _open_panel(c, n, u)
        if end == np.inf:
            break
        total, u = total + _integrals(c, n, u, end)[2], end
    for i in range(n):
        u = c.price[i, 0] - c.asked[i]
        if u >= 0:
            _open_panel(c, n, u)
            wins = c.quantile[i, 0]
            for j in range(n):
                if abs(c.price[j, 0] - c.asked[j] - u) > _TIE * min(c.price[i, 0], c.price[j, 0]):
                    wins *= 1 - c.level[j] - c.mass[j] / (u - c.pole[j])
                elif c.asked[j] > c.asked[i] or (c.asked[j] == c.asked[i] and j < i):
                    wins *= 1 - c.quantile[j, 0]
            total += wins * c.asked[i]
    return total


@helper
def _rises(c: Curves, n: int, r: float, kind: int) -> bool:
    """Whether a common price, or a common reserve, gains by rising from r."""
    one, several, density, _ = _chances(c, n, r)
    return one + several * (kind == _SINGLE) > r * density


@helper
def _by_value(c: Curves, n: int, kind: int) -> float:
    """A quantity that depends only on the two greatest values."""
    for i in range(n):
        c.asked[i] = 0.0
    u, first, second, best = 0.0, 0.0, 0.0, 0.0
    while True:
        end = _open_panel(c, n, u)
        if end == np.inf:
            break
        if kind >= _SINGLE:
            low, high = u, end
            if _rises(c, n, low, kind) and not _rises(c, n, high, kind):
                for _ in range(14):
                    middle = (low + high) / 2
                    low, high = (middle, high) if _rises(c, n, middle, kind) else (low, middle)
            for r in (high, end):
                one, several, _density, _paid = _chances(c, n, r)
                earned = r * (one + several)
                if kind == _ANONYMOUS_RESERVE and earned - second > best:
                    earned -= _integrals(c, n, u, r)[1]
                best = max(best, earned - second)
        if kind != _SINGLE:
            one, several, _ = _integrals(c, n, u, end)
            first, second = first + one + several, second + several
        u = end
    return first if kind == _WELFARE else best + second


@helper
def _ask_corner(c: Curves, i: int, k: int) -> None:
    c.corner[i], c.asked[i] = k, c.price[i, k] if k >= 0 else np.inf


@helper
def _ask_virtual(c: Curves, n: int, nu: float) -> None:
    """Ask the prices r(nu)."""
    for i in range(n):
        k = 0
        while k < c.size[i] and c.slope[i, k] >= nu - _TIE * c.price[i, k]:
            k += 1
        _ask_corner(c, i, k - 1)


@helper
def _sold(c: Curves, i: int) -> float:
    return float(c.quantile[i, c.corner[i]]) if c.corner[i] >= 0 else 0.0


@helper
def _next_on_chain(c: Curves, n: int) -> int:
    """The first item whose price has the least virtual value, or -1 if none is on offer."""
    j = -1
    for i in range(n):
        if c.corner[i] >= 0 and (
            j < 0 or c.slope[i, c.corner[i]] < c.slope[j, c.corner[j]] * (1 - _TIE)
        ):
            j = i
    return j


@helper
def _by_virtual_value(c: Curves, n: int, kind: int) -> float:
    """`myerson` or `ex_ante`: the integral of the chance, or the capped sum, of reaching nu."""
    _ask_virtual(c, n, 0.0)
    total, nu = 0.0, 0.0
    while True:
        j, sold = _next_on_chain(c, n), 0.0
        if j < 0:
            return total
        for i in range(n):
            sold += _sold(c, i) * (1 - sold if kind == _MYERSON else 1.0)
        total, nu = total + (c.slope[j, c.corner[j]] - nu) * min(sold, 1.0), c.slope[j, c.corner[j]]
        _ask_corner(c, j, c.corner[j] - 1)


@helper
def _virtual(c: Curves, n: int) -> float:
    _ask_virtual(c, n, 0.0)
    j = -1
    while True:
        unsold = 1.0
        for i in range(n):
            unsold *= 1 - _sold(c, i)
        if unsold >= 0.5 - _TIE:
            break
        j = _next_on_chain(c, n)
        _ask_corner(c, j, c.corner[j] - 1)
    earned = _revenue(c, n)
    if j >= 0:
        _ask_corner(c, j, c.corner[j] + 1)
        earned = max(earned, _revenue(c, n))
    return earned


@helper
def _vickrey(c: Curves, n: int) -> float:
    _ask_virtual(c, n, 0.0)
    for i in range(n):
        c.asked[i] = 0.0
    total, u = 0.0, 0.0
    while True:
        end = _open_panel(c, n, u)
        if end == np.inf:
            break
        dearer = 0.0  # the chance that a reserve above the panel is met
        for i in range(n):
            if c.price[i, c.corner[i]] > u:
                dearer += (1 - dearer) * _sold(c, i)
                c.level[i] = c.mass[i] = 0.0
        total, u = total + dearer * (end - u) + (1 - dearer) * _integrals(c, n, u, end)[1], end
    return total


@helper
def _offer_first(c: Curves, i: int, later: float) -> float:
    """Ask the best price of item i, if what follows it earns so much. Returns the revenue."""
    best = later
    _ask_corner(c, i, 0)
    for k in range(c.size[i]):
        earned = later + c.quantile[i, k] * (c.price[i, k] - later)
        if earned > best:
            best = earned
            _ask_corner(c, i, k)
    return best


@helper
def _sequential(c: Curves, n: int) -> float:
    """With many items, the prices and their order are improved in turn."""
    earned = 0.0
    if n <= _ALL_ORDERS:
        c.table[0] = 0.0
        for chosen in range(1, 1 << n):
            earned = 0.0
            for i in range(n):
                if chosen >> i & 1:
                    earned = max(earned, _offer_first(c, i, c.table[chosen ^ 1 << i]))
            c.table[chosen] = earned
        return earned
    _ask_virtual(c, n, 0.0)
    for _ in range(4):
        for i in range(n):
            k = i
            while k and c.asked[c.order[k - 1]] > c.asked[i]:
                c.order[k], k = c.order[k - 1], k - 1
            c.order[k] = i
        earned = 0.0
        for k in range(n):
            earned = _offer_first(c, c.order[k], earned)
    return earned


@helper
def _moved(c: Curves, n: int, i: int, move: int, step: float) -> float:
    """Item i's price after a step up or down, or a jump to a corner or to a tie between atoms."""
    if move < 2:
        return float(c.asked[i] * (1 + step) ** (2 * move - 1))
    if move < 2 + c.size[i]:
        return float(c.price[i, move - 2])
    j = move - 2 - c.size[i]
    return float(c.price[i, 0] - c.price[j, 0] + c.asked[j])


@helper
def _climb_prices(c: Curves, n: int) -> float:
    """Make the best move of one price, again and again. Also move all by the same amount."""
    best, step = _revenue(c, n), 0.25
    for _ in range(20 * n):
        before, least, item, new = best, np.inf, 0, c.asked[0]
        for i in range(n):
            old = c.asked[i]
            for move in range(2 + (c.size[i] + n) * (step > 0.05)):
                c.asked[i] = min(_moved(c, n, i, move, step), c.price[i, 0])
                earned = _revenue(c, n) if 0 < c.asked[i] != old else 0.0
                if earned > best:
                    best, item, new = earned, i, c.asked[i]
                c.asked[i] = old
            least = min(least, old)
        c.asked[item] = new
        for shift in (step * least, -step * min(least, new)):
            for i in range(n):
                c.table[2 * _STARTS + i] = c.asked[i]
                c.asked[i] = min(c.asked[i] + shift, c.price[i, 0])
            earned = _revenue(c, n)
            for i in range(n * (earned <= best)):
                c.asked[i] = c.table[2 * _STARTS + i]
            best = max(best, earned)
        step /= 4 if best <= before * (1 + 1e-6) else 1
        if step < 5e-4:
            break
    return best


@helper
def _ask_start(c: Curves, n: int, number: int, everything: bool) -> bool:
    """Ask a pricing at corners, from among them all or from the chain, if there are so many.

    An odd number cuts the dearer prices a little, so that their atoms beat the cheaper items.
    """
    start, least = number // 2, np.inf
    _ask_virtual(c, n, 0.0)
    for i in range(n * everything):
        choices = c.corner[i] + 1
        _ask_corner(c, i, start % choices)
        start //= choices
    while start and not everything and _next_on_chain(c, n) >= 0:
        j, start = _next_on_chain(c, n), start - 1
        _ask_corner(c, j, c.corner[j] - 1)
    for i in range(n):
        c.asked[i] = min(c.asked[i], c.price[i, 0])
        least = min(least, c.asked[i])
    for i in range(n * (number % 2)):
        c.asked[i] -= (np.sqrt(c.asked[i] * least) - least) / 2
    return start == 0


@helper
def _optimal(c: Curves, n: int) -> float:
    """The best of a few local optima, so it may fall short."""
    everything, starts = not _ask_start(c, n, 2 * _STARTS, n > 0), 0
    while starts < 2 * _STARTS and _ask_start(c, n, starts, everything):
        c.table[starts] = _revenue(c, n)
        starts += 1
    best = c.table[0]
    for _ in range(min(starts // 2, _CLIMBED) * (starts > 2)):  # the only one earns `myerson`
        first = 0
        for k in range(starts):
            first = k if c.table[k] > c.table[first] else first
        c.table[first] = c.table[first ^ 1] = -1.0
        _ask_start(c, n, first, everything)
        best = max(best, _climb_prices(c, n))
    return float(best)


@compiled
def measure(points: Floats, chosen: Ints, kind: int, c: Curves, out: Floats) -> None:
    """For each instance of `points`, the quantity `NAMES[kind]` of the chosen items."""
    n = len(chosen)
    for m in range(len(points)):
        for i in range(n):
            _lay_out(c, i, points[m, chosen[i]])
        if kind == _N:
            out[m] = n
        elif kind <= _EX_ANTE:
            out[m] = _by_virtual_value(c, n, kind)
        elif kind == _SEQUENTIAL:
            out[m] = _sequential(c, n)
        elif kind == _VICKREY:
            out[m] = _vickrey(c, n)
        elif kind == _VIRTUAL:
            out[m] = _virtual(c, n)
        elif kind <= _PROPHET:
            nu = _by_virtual_value(c, n, _MYERSON) / 2 if kind == _PROPHET else 0.0
            _ask_virtual(c, n, nu)
            out[m] = _revenue(c, n)
        elif kind == _OPTIMAL:
            out[m] = _optimal(c, n)
        else:
            out[m] = _by_value(c, n, kind)
