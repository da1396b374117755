"""An exact discrete instance near a continuous one, with the loss that is proved for it."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, floor, isqrt, lcm

from exact_bupp.arithmetic.algebraic import Ends
from exact_bupp.arithmetic.numbers import Number, exact, rounded
from exact_bupp.arithmetic.real import ends
from exact_bupp.continuous.items.density import ZERO, Densities, Density
from exact_bupp.errors import InputError, at
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import require
from exact_bupp.model.record import Record

MAX_POINTS = 200_000
_PRECISION = 10**15
_ERROR_PRECISION = 10**80
_MOST_BITS = 2**28
"""Of an item's exact masses, over their common denominator."""


@dataclass(frozen=True, repr=False)
class Discretization(Record):
    """The result of `discretize`. Each loss bounds the change in a revenue, either way.

    Attributes
    ----------
    instance : Instance
        The discrete items.
    step : Fraction
        Every value is a multiple of it.
    myerson_loss : Fraction
        Myerson's revenue has moved by at most this much.
    optimal_loss : Fraction
        The optimal revenue has moved by at most this much.
    estimate : bool
        Whether an item is a black box, so that the losses are not proved.

    Examples
    --------
    >>> from exact_bupp.continuous import ContinuousInstance, uniform
    >>> made = discretize(ContinuousInstance([uniform(0, 1)]), "1/2")
    >>> made.instance.items[0].values, made.estimate
    ((Fraction(0, 1), Fraction(1, 2)), False)
    """

    instance: Instance
    step: Fraction
    myerson_loss: Fraction
    optimal_loss: Fraction
    estimate: bool


def discretize(instance: Densities, step: Number, *, round_up: bool = False) -> Discretization:
    """Round each value down, or up, to a multiple of `step`.

    The two roundings bracket Myerson's revenue. They do not bracket the optimal revenue, which
    can fall when values rise.

    Parameters
    ----------
    instance : ContinuousInstance
        The items.
    step : number
        The distance between neighbouring values.
    round_up : bool
        Round up, not down.

    Returns
    -------
    Discretization
        The discrete instance, with bounds on how far the revenues have moved.

    Raises
    ------
    InputError
        If the items are not continuous, or the step is not positive or gives too many values.

    Examples
    --------
    >>> from exact_bupp.continuous import ContinuousInstance, uniform
    >>> discretize(ContinuousInstance([uniform(0, 1)]), "1/2").instance.items
    (Distribution({'0': '1/2', '1/2': '1/2'}),)
    """
    require(instance, Densities, "discretisation")
    if instance._escaping:
        raise InputError(
            "an equal-revenue item with no upper end earns as much beyond any last value as below"
            " it; give it an upper end"
        )
    with at("step"):
        h = exact(step)
        smooth = [item for item in instance._distinct if not item._discrete]
        if h <= 0 or sum(map(width, smooth)) > MAX_POINTS * h:
            raise InputError(f"it must be positive, and give at most {MAX_POINTS:,} values")
    spare = (MAX_POINTS * h - sum(map(width, smooth))) / max(len(smooth), 1)
    cuts = {item: _tail_cut(item, instance, h, spare) for item in instance._distinct}
    made = {item: _rounded(item, cuts[item][0], h, round_up) for item in instance._distinct}
    discrete = Instance((made[item][0] for item in instance), instance.names)
    # Each probability that had to be rounded moves a revenue by at most itself times the top value.
    top = max(item.high if item.bounded else cuts[item][0] for item in instance) + h
    noise = sum((made[item][1] * top + cuts[item][1] for item in instance), ZERO)
    loss = h + 2 * root_above(h * (myerson_revenue(discrete) + noise)) + noise
    estimate = instance._integration == "estimated"
    return Discretization(discrete, h, h + noise, -Fraction(rounded(-loss, 4, down=True)), estimate)


def width(item: Density) -> Fraction:
    """The width of the range of values that a discretisation covers."""
    return item._bulk[1] - item._bulk[0]


def _tail_cut(
    item: Density, instance: Densities, step: Fraction, spare: Fraction
) -> tuple[Fraction, Fraction]:
    """The last value to cover, and how far a revenue moves if an endless tail is lowered to it.

    Past the monopoly price, the buyers beyond T pay at most T S(T) for this item. For the others
    they pay at most S(T) times what any pricing earns.
    """
    if item.bounded:
        return item._bulk[1], ZERO
    top, ceiling = max(item._bulk[1], ends(item.monopoly_price)[1]), instance._ceiling
    farthest = top + spare
    while (loss := item._survival_bounds(top)[1] * (top + ceiling)) > step and top < farthest:
        top = min(Fraction(rounded(top * 5 / 4, 3)), farthest)
    return top, -Fraction(rounded(-loss, 4, down=True))


def _rounded(
    item: Density, high: Fraction, step: Fraction, round_up: bool
) -> tuple[Distribution, Fraction]:
    """The distribution, and a bound on its total variation from the truly rounded one."""
    if item._discrete:
        whole = ceil if round_up else floor
        return Distribution((whole(v / step) * step, q) for v, q in item._atoms.items()), ZERO
    low = item._bulk[0]
    points = [k * step for k in range(floor(low / step), floor(high / step) + 2)]
    bounds = [item._survival_bounds(point) for point in points]
    for value, mass in item._atoms.items():
        if round_up and value % step == 0:  # an atom on the grid stays, so it is in no later cell
            k = (value - points[0]) // step
            bounds[k] = bounds[k][0] - mass, bounds[k][1] - mass
    if not item.bounded:
        bounds[-1] = ZERO, ZERO  # `_tail_cut` accounts for what lies beyond
    inner = _short_tails(bounds[1:-1])
    tails = list(accumulate([Fraction(1), *inner, ZERO], min))  # the ends take what is beyond
    errors = (max(b - t, t - a) for (a, b), t in zip(bounds, tails, strict=True))
    error = Fraction(sum(ceil(e * _ERROR_PRECISION) for e in errors), _ERROR_PRECISION)
    values = (point + step * round_up for point in points)
    masses = zip(values, (a - b for a, b in pairwise(tails)), strict=False)
    return Distribution(masses), -Fraction(rounded(-error, 4, down=True))


def _short_tails(bounds: list[Ends]) -> list[Fraction]:
    """Rational tails stay as they are, unless their common denominator is too long to work with."""
    rational = [a for a, b in bounds if a == b]
    denominators = accumulate({tail.denominator for tail in rational}, lcm)
    if all(common.bit_length() * len(bounds) <= _MOST_BITS for common in denominators):
        return [a if a == b else _rounded_down(a, _PRECISION) for a, b in bounds]
    least = min(filter(None, rational))  # which may be an atom that carries all the revenue
    precision = _PRECISION * 10 ** min(-rounded(least).adjusted(), 60)
    return [_rounded_down(a, precision) for a, _ in bounds]


def _rounded_down(tail: Fraction, precision: int) -> Fraction:
    return Fraction(max(tail.numerator * precision // tail.denominator, 0), precision)


def root_above(number: Fraction) -> Fraction:
    """A fraction just above the square root."""
    scale = 10**9 * number.denominator
    return Fraction(isqrt(number.numerator * number.denominator * 10**18) + 1, scale)
