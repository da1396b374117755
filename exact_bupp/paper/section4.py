"""Section 4: ironing, the regular analogue, and the factor 3 without regularity."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from exact_bupp.claims.statement import Comparison, statement
from exact_bupp.mechanisms.accounting import Offer, offers, q_of_offers
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.rules import HALF
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance, Prices
from exact_bupp.paper.notation import HALF_OR_RESERVE, REGULAR, ZERO, Notation, spread
from exact_bupp.paper.section2 import no_auction_beats_myerson


@statement("theorem-23", "Revenue is at most ironed virtual surplus, and equals it for M_nu.")
def theorem_23(w: Notation) -> Iterator[Comparison]:
    for name, auction in w.auctions.items():
        relation = "==" if name.startswith("Myerson") else "<="
        yield Comparison(
            w.payments(auction), relation, w.surplus(auction, ironed=True), {"A": name}
        )


corollary_24 = statement("corollary-24", "R^A <= R^M for every truthful auction A.")(
    no_auction_beats_myerson
)


@statement("fact-25", "R^p >= Q^p where p has the common virtual price nu.")
def fact_25(w: Notation) -> Iterator[Comparison]:
    for t in spread(range(len(w.chain.links))):
        p, nu = w.chain.prices(t), w.chain.links[t].virtual_price
        yield Comparison(w.revenue(p), ">=", w.lower_bound(p, nu), {"position": t, "nu": nu})


@statement("theorem-26", "Q^p >= R^M / 3 for p = r(max(0, nu_1/2)).", REGULAR, HALF_OR_RESERVE)
def theorem_26(w: Notation) -> Iterator[Comparison]:
    nu = w.nu_half if w.chi(w.r(w.nu_half)) <= HALF else ZERO
    yield Comparison(w.lower_bound(w.r(nu), nu), ">=", w.myerson / 3, {"nu": nu})


def _worst(trials: Iterable[Comparison]) -> Iterator[Comparison]:
    """The tightest of an item's many trials."""
    return iter(sorted(trials, key=lambda t: (t.holds, t.slack))[:1])


def _tails(w: Notation, i: int) -> list[Fraction]:
    return list(accumulate(reversed(w.instance.items[i].probabilities)))


@statement("lemma-27", "g, the price on the hull, strictly rises as the probability of sale falls.")
def lemma_27(w: Notation) -> Iterator[Comparison]:
    for i in w.distinct:
        g, tails, item = w.analogues[i].price, _tails(w, i), {"item": w.instance.names[i]}
        yield from _worst(Comparison(g(b), "<", g(a), item | {"q": a}) for a, b in pairwise(tails))
        top = tails[0]
        why = "it assumes no atom at the top, and here there is nothing else"
        yield Comparison(g(top), "<", g(top / 2), item | {"q": top / 2}, outside=why)


@statement("fact-28", "F-bar's revenue curve is F's hull, and its virtual values F's ironed ones.")
def fact_28(w: Notation) -> Iterator[Comparison]:
    for i in w.distinct:
        analogue, item = w.analogues[i], {"item": w.instance.names[i]}
        ironed = w.virtual_values(i, ironed=True)[::-1]
        masses = reversed(w.instance.items[i].probabilities)
        hull = accumulate(slope * mass for slope, mass in zip(ironed, masses, strict=True))
        prices = [analogue.price(q) for q in _tails(w, i)]
        yield from _worst(
            Comparison(p * analogue.survival(p), "==", height, item | {"revenue at": p})
            for p, height in zip(prices, hull, strict=True)
        )
        yield from _worst(
            Comparison(analogue.virtual_value(p), "==", slope, item | {"virtual value at": p})
            for p, slope in zip(prices, ironed, strict=True)
        )


@statement("lemma-29", "F-bar is regular.")
def lemma_29(w: Notation) -> Iterator[Comparison]:
    for i in w.distinct:
        phi, item = w.analogues[i].virtual_value, {"item": w.instance.names[i]}
        pieces = pairwise(w.analogues[i].breakpoints)
        yield from _worst(
            Comparison(phi((a + b) / 2), "<=", phi(b), item | {"v": b}) for a, b in pieces
        )


def _myerson_on_analogue(w: Notation) -> Fraction:
    """E[max(0, phi)] under F-bar, from its survival function and density alone."""
    worths = []
    for analogue in w.analogues:
        tails = [*map(analogue.survival, analogue.breakpoints), ZERO]
        positive = (max(ZERO, analogue.virtual_value(v)) for v in analogue.breakpoints)
        worths.append(Distribution(zip(positive, (a - b for a, b in pairwise(tails)), strict=True)))
    return welfare(Instance(worths))


@statement("lemma-30", "Myerson's auction earns the same on F-bar as on F.")
def lemma_30(w: Notation) -> Iterator[Comparison]:
    yield Comparison(_myerson_on_analogue(w), "==", w.payments(w.myerson_auction(ZERO)))


class _Link(NamedTuple):
    """The two pricings around a link of the chain, and offers under F-bar between them."""

    nu: Fraction
    ends: tuple[Prices, ...]
    between: list[Offer]


def _link(w: Notation, t: int, share: Fraction) -> _Link:
    link, ends = w.chain.links[t], (w.chain.prices(t), w.chain.prices(t + 1))
    down, up = (offers(w.instance, p) for p in ends)
    q = down[link.item][1] + share * (up[link.item][1] - down[link.item][1])
    down[link.item] = (w.analogues[link.item].price(q) if q else ZERO, q)
    return _Link(link.virtual_price, ends, down)


def _crossing(w: Notation) -> _Link:
    """The link where chi passes 1/2, at exactly 1/2; or r(0), if chi starts there or above."""
    t = w.chain.first_reaching(HALF)
    if t == 0:
        return _Link(ZERO, (w.r(ZERO),), offers(w.instance, w.r(ZERO)))
    below, above = w.chi(w.chain.prices(t - 1)), w.chi(w.chain.prices(t))
    return _link(w, t - 1, (HALF - below) / (above - below))


def _q_on_analogue(w: Notation, prices: Prices, nu: Fraction) -> Fraction:
    pairs = zip(w.analogues, prices, strict=True)
    return q_of_offers(((p, a.survival(p)) for a, p in pairs if p is not None), nu)


def _an_end_is_best(w: Notation, link: _Link, where: dict[str, object]) -> Comparison:
    best = max(_q_on_analogue(w, p, link.nu) for p in link.ends)
    return Comparison(best, ">=", q_of_offers(link.between, link.nu), where | {"nu": link.nu})


@statement("lemma-31", "On F-bar, Q^p >= R^M / 3 for the p with chi(p) = max(chi(r(0)), 1/2).")
def lemma_31(w: Notation) -> Iterator[Comparison]:
    link = _crossing(w)
    yield Comparison(q_of_offers(link.between, link.nu), ">=", w.myerson / 3, {"nu": link.nu})


@statement("lemma-32", "On F-bar, Q is greatest at an end of an ironed interval.")
def lemma_32(w: Notation) -> Iterator[Comparison]:
    for t in spread(range(len(w.chain.links))):
        for share in (Fraction(1, 3), Fraction(9, 10)):
            yield _an_end_is_best(w, _link(w, t, share), {"position": t, "share": share})


@statement("corollary-33", "On F-bar, one of Theorem 35's two pricings has Q at least Lemma 31's.")
def corollary_33(w: Notation) -> Iterator[Comparison]:
    yield _an_end_is_best(w, _crossing(w), {})


@statement("lemma-34", "Theorem 35's two pricings have the same Q on F as on F-bar.")
def lemma_34(w: Notation) -> Iterator[Comparison]:
    link = _crossing(w)
    for p, rounded in zip(link.ends, ("down", "up"), strict=False):
        right = _q_on_analogue(w, p, link.nu)
        yield Comparison(w.lower_bound(p, link.nu), "==", right, {"rounded": rounded})


@statement("theorem-35", "The better of the two pricings around chi = 1/2 earns R^M / 3.")
def theorem_35(w: Notation) -> Iterator[Comparison]:
    nu, ends, between = _crossing(w)
    lines = [
        (">=", max(w.lower_bound(p, nu) for p in ends), "max R^p >= max Q^p on F, Fact 25"),
        ("==", max(_q_on_analogue(w, p, nu) for p in ends), "... = max Q^p on F-bar, Lemma 34"),
        (">=", q_of_offers(between, nu), "... >= Q between them on F-bar, Corollary 33"),
        (">=", _myerson_on_analogue(w) / 3, "... >= R^M / 3 on F-bar, Lemma 31"),
        ("==", w.myerson / 3, "... = R^M / 3 on F, Lemma 30"),
    ]
    lefts = [w.virtual, *(right for _, right, _ in lines)]
    chain = tuple(
        Comparison(left, relation, right, {"step": step})
        for left, (relation, right, step) in zip(lefts, lines, strict=False)
    )
    yield Comparison(w.virtual, ">=", w.myerson / 3, {"nu": nu}, chain)
