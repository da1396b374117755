"""What a menu sells on continuous items.

Each entry is bought on a convex polytope of values. With polynomial pieces that is cut at the
breakpoints and into simplices, on which a polynomial has a rational integral. Ties have no volume.
The values of discrete items are taken in turn, and their worth comes off the prices.
Other items, and jobs too large for this, get the enclosure of `menu_boxes`.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import comb, factorial, inf, prod

from flint import fmpq, fmpq_mpoly_ctx, fmpz_mat

from exact_bupp.arithmetic.algebraic import Poly, as_fmpq, fraction
from exact_bupp.arithmetic.real import Scalar, enclosed
from exact_bupp.continuous.integrals.menu_boxes import enclosed_sales
from exact_bupp.continuous.items.density import Densities, Density
from exact_bupp.model.menus.menu import Lottery, MenuSales
from exact_bupp.model.menus.offers import Offers, Point
from exact_bupp.model.menus.polytopes import Polytope, box, regions

_MOST_ITEMS = 7
_MOST_WORK = 1_500_000
"""Of terms integrated, on more than two items. A simplex counts as `_SIMPLEX` more."""
_SIMPLEX = 8
_LONGEST = 20_000
"""On more than two items, the bits of all denominators beyond which the results are rounded."""
_KEPT_BITS = 256


def menu_sales_of(instance: Densities, menu: tuple[Lottery, ...]) -> MenuSales[Scalar]:
    """Exact on one or two items with polynomial pieces, and otherwise exact or enclosed."""
    chances = _chances(instance, menu)
    if chances is None:
        return enclosed_sales(instance, menu)
    is_long = len(instance) > 2 and sum(chance.q.bit_length() for chance in chances) > _LONGEST
    *sold, unsold = (_rounded(x) if is_long else fraction(x) for x in chances)
    if is_long:
        earned = sum((x * entry.price for x, entry in zip(sold, menu, strict=True)), Fraction(0))
    else:
        paid = (x * as_fmpq(entry.price) for x, entry in zip(chances, menu, strict=False))
        earned = fraction(sum(paid, fmpq()))
    return MenuSales(menu, earned, unsold, tuple(sold))


def _rounded(chance: fmpq) -> Scalar:
    unit = 2 ** (_KEPT_BITS + chance.q.bit_length() - chance.p.bit_length())
    scaled = chance * unit
    return enclosed(Fraction(int(scaled.floor()), unit), Fraction(int(scaled.ceil()), unit))


def _chances(instance: Densities, menu: tuple[Lottery, ...]) -> list[fmpq] | None:
    """The probability of each entry, and then of none; or `None` if there is no exact route."""
    smooth = {i: item for i, item in enumerate(instance) if item.pieces}
    atoms = {i: item._atoms for i, item in enumerate(instance) if item._discrete}
    if instance._integration != "exact" or len(smooth) > _MOST_ITEMS:
        return None
    most_work = _MOST_WORK if len(instance) > 2 else inf
    if (work := prod(map(len, atoms.values())) * len(menu) * _SIMPLEX) > most_work:
        return None
    entries = [*menu, Lottery([0] * len(instance), 0)]
    order = sorted(range(len(entries)), key=lambda k: -entries[k].price)  # as ties are won
    items, chances = list(smooth.values()), [fmpq()] * len(entries)
    whole = box([(item.low, item.high) for item in items])
    for profile in product(*(masses.items() for masses in atoms.values())):
        known = [(i, value) for i, (value, _) in zip(atoms, profile, strict=True)]
        mass = as_fmpq(prod(share for _, share in profile))
        offers = Offers(
            (
                [e.allocation[i] for i in smooth],
                e.price - sum(e.allocation[i] * v for i, v in known),
            )
            for e in map(entries.__getitem__, order)
        )
        for k, region in regions(offers, whole):
            for part, densities in _smooth_parts(region, items, ()):
                terms = comb(sum(f.degree() for f in densities) + len(items), len(items))
                for simplex in part.simplices():
                    if (work := work + terms + _SIMPLEX) > most_work:
                        return None
                    chances[order[k]] += mass * _simplex_mass(simplex, densities)
    return chances


def _smooth_parts(
    region: Polytope, items: list[Density], densities: tuple[Poly, ...]
) -> Iterator[tuple[Polytope, tuple[Poly, ...]]]:
    """The region, cut so that each item after those with `densities` has one polynomial too."""
    axis = len(densities)
    if axis == len(items):
        yield region, densities
        return

    def beyond(value: Fraction, sign: int) -> list[int]:
        row = [0] * len(items) + [-sign * value.numerator]
        row[axis] = sign * value.denominator
        return row

    least, most = region.span(axis)
    for low, high, density, _ in items[axis].pieces:
        if low < most and least < high and not density.is_zero():
            above = region.cut(beyond(low, 1))
            if part := above and above.cut(beyond(high, -1)):
                yield from _smooth_parts(part, items, (*densities, density))


def _simplex_mass(simplex: Sequence[Point], densities: Sequence[Poly]) -> fmpq:
    """The mass of a simplex. On the unit simplex, t^a integrates to a! / (|a| + n)!."""
    n = len(densities)
    stretch = fmpq(abs(fmpz_mat(list(map(list, simplex))).det()), prod(p[-1] for p in simplex))
    if all(f.degree() == 0 for f in densities):
        return prod((f[0] for f in densities), start=stretch) / factorial(n)
    ring = fmpq_mpoly_ctx.get(("t", n))
    integrand = ring.constant(1)
    for axis, density in enumerate(densities):
        origin, *others = (fmpq(point[axis], point[-1]) for point in simplex)
        steps = ((end - origin) * t for end, t in zip(others, ring.gens(), strict=True))
        value, composed = sum(steps, ring.constant(origin)), ring.constant(0)
        for coefficient in reversed(density.coeffs()):
            composed = composed * value + coefficient
        integrand *= composed
    terms = (
        coefficient * fmpq(prod(map(factorial, powers)), factorial(sum(powers) + n))
        for powers, coefficient in integrand.terms()
    )
    return stretch * sum(terms, fmpq())
