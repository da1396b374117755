"""Section 2: Myerson's theory, and why it bounds every pricing."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from exact_bupp.arithmetic.numbers import ZERO
from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, statement
from exact_bupp.mechanisms.auction import Auction
from exact_bupp.paper.discrete import DiscreteNotation
from exact_bupp.paper.notation import REGULAR, Notation, general

_MAX_DEVIATIONS = 5000


@general("theorem-1", "An auction's revenue equals its expected virtual surplus.")
def theorem_1(m: Notation) -> Iterator[Comparison]:
    for paid, surplus, where, outside in m.payments_and_surpluses():
        yield Comparison(paid, "==", surplus, where, outside=outside)


def no_auction_beats_myerson(m: Notation) -> Iterator[Comparison]:
    """Corollaries 2 and 24."""
    for name, auction in m.auctions.items():
        yield Comparison(m.payments(auction), "<=", m.myerson, {"A": name})


corollary_2 = general("corollary-2", "R^A <= R^M for every truthful auction A.", REGULAR)(
    no_auction_beats_myerson
)


@general("corollary-3", "R^A + nu chi(A) <= R^(M_nu) + nu chi(M_nu).", REGULAR)
def corollary_3(m: Notation) -> Iterator[Comparison]:
    paid = {name: m.payments(auction) for name, auction in m.auctions.items()}
    for nu in m.nus:
        best = m.myerson_auction(nu).revenue + nu * m.chi(m.r(nu))
        for name, auction in m.auctions.items():
            yield Comparison(paid[name] + nu * auction.no_sale, "<=", best, {"nu": nu, "A": name})


@general("fact-4", "phi(v) <= v, raw or ironed.")
def fact_4(m: Notation) -> Iterator[Comparison]:
    for virtual, value, where in m.virtual_values_at():
        yield Comparison(virtual, "<=", value, where)


@general("lemma-5", "R^p <= R^M for every pricing p.")
def lemma_5(m: Notation) -> Iterator[Comparison]:
    for name, p in m.pricings.items():
        try:
            paid = m.payments(m.pricing_auction(p))
            chain: tuple[Comparison, ...] = (
                Comparison(m.revenue(p), "<=", paid, {"step": "R^p <= R^(A_p)"}),
                Comparison(paid, "<=", m.myerson, {"step": "R^(A_p) <= R^M, Corollary 24"}),
            )
        except NotEvaluated:
            chain = ()
        yield Comparison(m.revenue(p), "<=", m.myerson, {"p": name}, chain)


@statement("lemma-5-truthful", "In A_p no bidder gains by bidding another of her values.")
def lemma_5_truthful(m: DiscreteNotation) -> Iterator[Comparison]:
    supports = [item.values for item in m.instance]
    sizes = list(map(len, supports))
    if prod(sizes) * sum(sizes) * len(sizes) > _MAX_DEVIATIONS:
        raise NotEvaluated("it needs an enumeration of the profiles, and there are too many")
    for name in ("virtual", "midrange"):
        gain = max(_gains_from_lying(m.pricing_auction(m.pricings[name]), supports))
        yield Comparison(gain, "<=", ZERO, {"p": name, "left": "the greatest gain"})


def _gains_from_lying(auction: Auction, supports: list[tuple[Fraction, ...]]) -> Iterator[Fraction]:
    outcomes = {bids: auction.run(bids) for bids in product(*supports)}
    for values, honest in outcomes.items():
        for i, support in enumerate(supports):
            kept = (honest.winner == i) * (values[i] - honest.payment)
            for bid in support:
                lying = outcomes[(*values[:i], bid, *values[i + 1 :])]
                yield (lying.winner == i) * (values[i] - lying.payment) - kept
