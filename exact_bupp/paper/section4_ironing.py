"""Section 4: ironing, the regular analogue, and the factor 3 without regularity."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING, NamedTuple

from exact_bupp.arithmetic.numbers import ZERO, N
from exact_bupp.claims.statement import Comparison, statement
from exact_bupp.mechanisms.accounting import Offer, offers, q_of_offers
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.choice import Prices
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.paper.discrete import DiscreteNotation, spread
from exact_bupp.paper.notation import HALF_OR_RESERVE, REGULAR, Notation, Where, general
from exact_bupp.paper.section2_myerson import no_auction_beats_myerson

if TYPE_CHECKING:  # these load sympy
    from exact_bupp.arithmetic.real import Scalar
    from exact_bupp.paper.densities import DensityNotation


@statement("theorem-23", "Revenue is at most ironed virtual surplus, and equals it for M_nu.")
def theorem_23(m: DiscreteNotation) -> Iterator[Comparison]:
    for name, auction in m.auctions.items():
        relation = "==" if name.startswith("Myerson") else "<="
        yield Comparison(
            m.payments(auction), relation, m.surplus(auction, ironed=True), {"A": name}
        )


corollary_24 = general("corollary-24", "R^A <= R^M for every truthful auction A.")(
    no_auction_beats_myerson
)


@general("fact-25", "R^p >= Q^p where p has the common virtual price nu.")
def fact_25(m: Notation) -> Iterator[Comparison]:
    for p, nu, where in m.level_pricings():
        yield Comparison(m.revenue(p), ">=", m.lower_bound(p, nu), where | {"nu": nu})


@general("theorem-26", "Q^p >= R^M / 3 for p = r(max(0, nu_1/2)).", REGULAR, HALF_OR_RESERVE)
def theorem_26(m: Notation) -> Iterator[Comparison]:
    p, nu = (m.at_half, m.nu_half) if m.chi(m.at_half) <= HALF else (m.r(ZERO), ZERO)
    yield Comparison(m.lower_bound(p, nu), ">=", m.myerson / 3, {"nu": nu})


def _worst(trials: Iterable[Comparison]) -> Iterator[Comparison]:
    """The tightest of an item's many trials."""
    return iter(sorted(trials, key=lambda t: (t.holds, t.slack))[:1])


def _survivals(m: DiscreteNotation, i: int) -> list[Fraction]:
    return list(accumulate(reversed(m.instance.items[i].probabilities)))


def _survival_falls(m: "DensityNotation") -> Iterator["Comparison[Scalar]"]:
    for d, v, higher, where in m.points():
        yield Comparison(d.analogue_survival(higher), "<", d.analogue_survival(v), where)


@general(
    "lemma-27",
    "g, the price on the hull, strictly rises as the probability of sale falls.",
    density_check=_survival_falls,
)
def lemma_27(m: DiscreteNotation) -> Iterator[Comparison]:
    for i in m.distinct:
        g, tails, item = (m.analogues[i].price, _survivals(m, i), {"item": m.instance.names[i]})
        yield from _worst(Comparison(g(b), "<", g(a), item | {"q": a}) for a, b in pairwise(tails))
        top = tails[0]
        why = "it assumes no atom at the top, and here there is nothing else"
        yield Comparison(g(top), "<", g(top / 2), item | {"q": top / 2}, outside=why)


@statement("fact-28", "F-bar's revenue curve is F's hull, and its virtual values F's ironed ones.")
def fact_28(m: DiscreteNotation) -> Iterator[Comparison]:
    for i in m.distinct:
        analogue, item = m.analogues[i], {"item": m.instance.names[i]}
        ironed = m.virtual_values(i, ironed=True)[::-1]
        masses = reversed(m.instance.items[i].probabilities)
        hull = accumulate(slope * mass for slope, mass in zip(ironed, masses, strict=True))
        prices = [analogue.price(q) for q in _survivals(m, i)]
        yield from _worst(
            Comparison(p * analogue.survival(p), "==", height, item | {"revenue at": p})
            for p, height in zip(prices, hull, strict=True)
        )
        yield from _worst(
            Comparison(analogue.virtual_value(p), "==", slope, item | {"virtual value at": p})
            for p, slope in zip(prices, ironed, strict=True)
        )


def _ironed_values_rise(m: "DensityNotation") -> Iterator["Comparison[Scalar]"]:
    for d, v, higher, where in m.points():
        yield Comparison(d.ironed_virtual_value(v), "<=", d.ironed_virtual_value(higher), where)


@general("lemma-29", "F-bar is regular.", density_check=_ironed_values_rise)
def lemma_29(m: DiscreteNotation) -> Iterator[Comparison]:
    for i in m.distinct:
        phi, item = m.analogues[i].virtual_value, {"item": m.instance.names[i]}
        pieces = pairwise(m.analogues[i].breakpoints)
        yield from _worst(
            Comparison(phi((a + b) / 2), "<=", phi(b), item | {"v": b}) for a, b in pieces
        )


def _myerson_on_analogue(m: DiscreteNotation) -> Fraction:
    """E[max(0, phi)] under F-bar, from its survival function and density alone."""
    worths = []
    for analogue in m.analogues:
        tails = [*map(analogue.survival, analogue.breakpoints), ZERO]
        positive = (max(ZERO, analogue.virtual_value(v)) for v in analogue.breakpoints)
        worths.append(Distribution(zip(positive, (a - b for a, b in pairwise(tails)), strict=True)))
    return welfare(Instance(worths))


@statement("lemma-30", "Myerson's auction earns the same on F-bar as on F.")
def lemma_30(m: DiscreteNotation) -> Iterator[Comparison]:
    yield Comparison(_myerson_on_analogue(m), "==", m.payments(m.myerson_auction(ZERO)))


class _Link(NamedTuple):
    """The two pricings around a link of the chain of pricings, and F-bar's offers between."""

    nu: Fraction
    ends: tuple[Prices, ...]
    between: list[Offer]


def _point_on_link(m: DiscreteNotation, t: int, share: Fraction) -> _Link:
    link, ends = m.chain.links[t], (m.chain.prices(t), m.chain.prices(t + 1))
    down, up = (offers(m.instance, p) for p in ends)
    q = down[link.item][1] + share * (up[link.item][1] - down[link.item][1])
    down[link.item] = (m.analogues[link.item].price(q) if q else ZERO, q)
    return _Link(link.virtual_price, ends, down)


def _crossing(m: DiscreteNotation) -> _Link:
    """The link where chi passes 1/2, at exactly 1/2; or r(0), if chi starts there or above."""
    t = m.chain.first_reaching(HALF)
    if t == 0:
        return _Link(ZERO, (m.r(ZERO),), offers(m.instance, m.r(ZERO)))
    below, above = m.chi(m.chain.prices(t - 1)), m.chi(m.chain.prices(t))
    return _point_on_link(m, t - 1, (HALF - below) / (above - below))


def _q_on_analogue(m: DiscreteNotation, prices: Prices, nu: Fraction) -> Fraction:
    pairs = zip(m.analogues, prices, strict=True)
    return q_of_offers(((p, a.survival(p)) for a, p in pairs if p is not None), nu)


def _an_end_is_best(m: DiscreteNotation, link: _Link, where: Where) -> Comparison:
    best = max(_q_on_analogue(m, p, link.nu) for p in link.ends)
    return Comparison(best, ">=", q_of_offers(link.between, link.nu), where | {"nu": link.nu})


@statement("lemma-31", "On F-bar, Q^p >= R^M / 3 for the p with chi(p) = max(chi(r(0)), 1/2).")
def lemma_31(m: DiscreteNotation) -> Iterator[Comparison]:
    link = _crossing(m)
    yield Comparison(q_of_offers(link.between, link.nu), ">=", m.myerson / 3, {"nu": link.nu})


@statement("lemma-32", "On F-bar, Q is greatest at an end of an ironed interval.")
def lemma_32(m: DiscreteNotation) -> Iterator[Comparison]:
    for t in spread(range(len(m.chain.links))):
        for share in (Fraction(1, 3), Fraction(9, 10)):
            yield _an_end_is_best(m, _point_on_link(m, t, share), {"position": t, "share": share})


@statement("corollary-33", "On F-bar, one of Theorem 35's two pricings has Q at least Lemma 31's.")
def corollary_33(m: DiscreteNotation) -> Iterator[Comparison]:
    yield _an_end_is_best(m, _crossing(m), {})


@statement("lemma-34", "Theorem 35's two pricings have the same Q on F as on F-bar.")
def lemma_34(m: DiscreteNotation) -> Iterator[Comparison]:
    link = _crossing(m)
    for p, rounded in zip(link.ends, ("down", "up"), strict=False):
        right = _q_on_analogue(m, p, link.nu)
        yield Comparison(m.lower_bound(p, link.nu), "==", right, {"rounded": rounded})


def _proof(first: N, lines: list[tuple[str, N, str]], nu: N) -> Comparison[N]:
    """A chain from `first` down to R^M / 3, of which each line is (relation, right, reason)."""
    sides = [first, *(right for _, right, _ in lines)]
    chain = tuple(
        Comparison(left, relation, right, {"step": step})
        for left, (relation, right, step) in zip(sides, lines, strict=False)
    )
    return Comparison(first, ">=", sides[-1], {"nu": nu}, chain)


def _theorem_35_on_densities(m: "DensityNotation") -> Iterator["Comparison[Scalar]"]:
    nu, ends = m.crossing
    bound = max((m.lower_bound(p, nu) for p in ends), key=float)
    lines = [
        (">=", bound, "max R^p >= max Q^p, Fact 25"),
        (">=", m.myerson / 3, "... >= R^M / 3, Lemmas 30 to 34"),
    ]
    yield _proof(max(map(m.revenue, ends), key=float), lines, nu)


@general(
    "theorem-35",
    "The better of the two pricings around chi = 1/2 earns R^M / 3.",
    density_check=_theorem_35_on_densities,
)
def theorem_35(m: DiscreteNotation) -> Iterator[Comparison]:
    nu, ends, between = _crossing(m)
    lines = [
        (">=", max(m.lower_bound(p, nu) for p in ends), "max R^p >= max Q^p on F, Fact 25"),
        ("==", max(_q_on_analogue(m, p, nu) for p in ends), "... = max Q^p on F-bar, Lemma 34"),
        (">=", q_of_offers(between, nu), "... >= Q between them on F-bar, Corollary 33"),
        (">=", _myerson_on_analogue(m) / 3, "... >= R^M / 3 on F-bar, Lemma 31"),
        ("==", m.myerson / 3, "... = R^M / 3 on F, Lemma 30"),
    ]
    yield _proof(m.virtual, lines, nu)
