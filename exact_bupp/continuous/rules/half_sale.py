"""The virtual price, and the price floor, at which no sale has probability 1/2."""

from bisect import bisect_left
from collections.abc import Callable
from fractions import Fraction
from math import prod

from flint import fmpq_mpoly_ctx

from exact_bupp.arithmetic.algebraic import as_fmpq, poly, substituted, univariate
from exact_bupp.arithmetic.balls import ball, sign_change
from exact_bupp.arithmetic.numbers import exact
from exact_bupp.arithmetic.ordering import larger
from exact_bupp.arithmetic.polynomials import between, roots, solutions
from exact_bupp.arithmetic.real import Scalar, ascending, enclosed, ends, estimated, settled
from exact_bupp.continuous.integrals.closed_forms import cdf_near
from exact_bupp.continuous.items.density import ZERO, Densities, Prices, no_sale
from exact_bupp.continuous.items.oracle import bisect
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.interface import require

_MAX_ELIMINATED_DEGREE = 40
_HALVINGS = 110


def half_virtual_price(instance: Densities) -> Scalar:
    """Find the virtual price at which half of the buyers buy nothing, or 0 if that is greater.

    It is the least nu >= 0 at which the prices r(nu), rounded up, leave a probability of no sale
    of at least 1/2.

    Parameters
    ----------
    instance : ContinuousInstance
        The items.

    Returns
    -------
    Fraction or Real
        The paper's max(0, nu_1/2).

    Raises
    ------
    InputError
        If the items are not continuous.

    Examples
    --------
    >>> from exact_bupp.continuous import ContinuousInstance, uniform
    >>> half_virtual_price(ContinuousInstance([uniform(0, 1)] * 2)).exact
    -1 + sqrt(2)

    References
    ----------
    Chawla, Hartline and Kleinberg, Theorem 14.
    """
    return crossing(require(instance, Densities, "the virtual price of half the sales"))[0]


def crossing(instance: Densities) -> tuple[Scalar, list[Prices]]:
    """The virtual price, and Theorem 35's pricings: one, or two around a jump of chi."""

    def chi(nu: Scalar, round_up: bool = False) -> Scalar:
        return no_sale(instance, instance._virtual_prices(nu, round_up=round_up))

    levels = ascending(
        [ZERO, *(t for item in instance._distinct for t in item._virtual_breakpoints() if t > 0)]
    )
    while chi(levels[-1], True) < HALF:  # an unbounded item has no last level
        levels.append(2 * ends(levels[-1])[1] + max(item._core[1] for item in instance))
    k = bisect_left(levels, True, key=lambda nu: chi(nu, True) >= HALF)
    if k and chi(levels[k]) > HALF:
        low, high = levels[k - 1 : k + 1]
        nu = _half_point(chi, low, high, _algebraic_roots(instance, low, high), instance)
        return nu, [instance._virtual_prices(nu)]
    pair, raised = (
        [instance._virtual_prices(levels[k])],
        instance._virtual_prices(levels[k], round_up=True),
    )
    for i in range(len(instance)):
        if no_sale(instance, pair[-1]) < HALF:
            pair = [pair[-1], (*pair[-1][:i], raised[i], *pair[-1][i + 1 :])]
    return settled(levels[k]), pair


def half_floor(instance: Densities) -> list[Prices]:
    """Section 5.3: max(r_i(0), v) with chi = 1/2, or r(0) if chi starts above that."""
    reserves = tuple(item.monopoly_price for item in instance)

    def floored(floor: Scalar) -> Prices:
        return tuple(larger(reserve, floor) for reserve in reserves)

    is_exact = instance._integration == "exact"
    bends = reserves if is_exact else (ZERO,)  # only algebra needs to know them
    cuts = ascending([*bends, *(x for item in instance._distinct for x in item.breakpoints)])
    cuts.append(cuts[-1] + 1)
    while no_sale(instance, floored(cuts[-1])) < HALF:
        cuts.append(2 * cuts[-1])
    k = bisect_left(cuts, True, key=lambda floor: no_sale(instance, floored(floor)) >= HALF)
    if not k or no_sale(instance, floored(cuts[k])) == HALF:
        return [floored(cuts[k])]
    low, high, inside = cuts[k - 1], cuts[k], between(*cuts[k - 1 : k + 1])
    just_above = (
        item.cdf(larger(r, low)) + (item._mass_at(low) if item.top_mass and r <= low else 0)
        for item, r in zip(instance, reserves, strict=True)
    )
    if prod(just_above) >= HALF:  # a jump, at an atom
        return [floored(low), floored(inside)]
    candidates = None
    if is_exact:
        moving = [item for item in instance if item.monopoly_price < inside]
        fixed: Scalar = prod(
            (item.cdf(item.monopoly_price) for item in instance if item not in moving),
            start=Fraction(1),
        )
        rising = prod((cdf_near(item, inside) for item in moving), start=poly(1))
        candidates = solutions(poly(-HALF), rising, fixed, low, high)
    floor = _half_point(lambda v: no_sale(instance, floored(v)), low, high, candidates, instance)
    return [floored(floor)]


def _half_point(
    chi: Callable[[Scalar], Scalar],
    low: Scalar,
    high: Scalar,
    candidates: list[Scalar] | None,
    instance: Densities,
) -> Scalar:
    """Where a rising function passes 1/2: one of the candidates, or else a narrow enclosure."""
    if instance._integration == "estimated":
        return estimated(bisect(lambda x: float(chi(Fraction(x))) >= 0.5, float(low), float(high)))
    if instance._integration == "enclosed":
        return enclosed(*sign_change(lambda x: ball(chi(x) - HALF), ends(low)[0], ends(high)[1]))
    for _ in range(_HALVINGS):
        if candidates is not None:
            candidates = [x for x in candidates if low <= x <= high]
            if len(candidates) == 1:
                return settled(candidates[0])
        if ends(low)[1] >= ends(high)[0]:
            break
        middle = between(low, high)
        here = chi(middle)
        if here == HALF:
            return middle
        low, high = (middle, high) if here < HALF else (low, middle)
    return enclosed(low, high)


def _algebraic_roots(instance: Densities, low: Scalar, high: Scalar) -> list[Scalar] | None:
    """The nu that may have chi = 1/2, between two levels where each price stays on one piece."""
    if instance._integration != "exact":
        return None
    inside = between(low, high)
    fixed, moving = Fraction(1), []
    for item, copies in instance._distinct.items():
        price = item.inverse(inside)
        if price is None or price in item.breakpoints:
            fixed *= 1 if price is None else exact(item.cdf(price)) ** copies
        elif item.pieces:
            moving.append((item.piece_at(price), copies))
    count = prod(piece.survival.degree() for piece, _ in moving)
    if (
        count * sum(copies * piece.survival.degree() for piece, copies in moving)
        > _MAX_ELIMINATED_DEGREE
    ):
        return None
    # After each step, z is the product of the remaining items' cdfs.
    nu, v, z = fmpq_mpoly_ctx.get(("nu", "v", "z")).gens()
    equation = z * as_fmpq(fixed) - as_fmpq(HALF)
    for piece, copies in moving:
        tail, density = substituted(piece.survival, v), substituted(piece.density, v)
        stationary = (tail - (v - nu) * density) / tail.gcd(density)
        equation = equation.compose(nu, v, z * (1 - tail) ** copies).resultant(stationary, "v")
    relation = univariate(equation.subs({"z": 1}))
    return roots(relation, low, high) if relation else None
