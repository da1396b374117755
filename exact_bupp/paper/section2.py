"""Section 2: Myerson's theory, and why it bounds every pricing."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from math import prod

from exact_bupp.claims.quantities import NotEvaluated
from exact_bupp.claims.statement import Comparison, statement
from exact_bupp.mechanisms.auction import Auction, Tightened
from exact_bupp.paper.notation import REGULAR, ZERO, Notation

_MAX_DEVIATIONS = 5000


@statement("theorem-1", "An auction's revenue equals its expected virtual surplus.")
def theorem_1(w: Notation) -> Iterator[Comparison]:
    for name, auction in w.auctions.items():
        surplus = w.surplus(auction, ironed=False)
        paying = {"A": name, "payment": "the least winning value"}
        yield Comparison(w.payments(Tightened(auction)), "==", surplus, paying)
        why = "with gaps between values, a winner must pay her least winning value"
        yield Comparison(w.payments(auction), "==", surplus, {"A": name}, outside=why)


def no_auction_beats_myerson(w: Notation) -> Iterator[Comparison]:
    """Corollaries 2 and 24."""
    for name, auction in w.auctions.items():
        yield Comparison(w.payments(auction), "<=", w.myerson, {"A": name})


corollary_2 = statement("corollary-2", "R^A <= R^M for every truthful auction A.", REGULAR)(
    no_auction_beats_myerson
)


@statement("corollary-3", "R^A + nu chi(A) <= R^(M_nu) + nu chi(M_nu).", REGULAR)
def corollary_3(w: Notation) -> Iterator[Comparison]:
    paid = {name: w.payments(auction) for name, auction in w.auctions.items()}
    for nu in w.nus:
        best = w.surplus(w.myerson_auction(nu), ironed=True) + nu * w.chi(w.r(nu))
        for name, auction in w.auctions.items():
            yield Comparison(paid[name] + nu * auction.no_sale, "<=", best, {"nu": nu, "A": name})


@statement("fact-4", "phi(v) <= v, raw or ironed.")
def fact_4(w: Notation) -> Iterator[Comparison]:
    for i, ironed in product(w.distinct, (False, True)):
        pairs = list(
            zip(w.virtual_values(i, ironed=ironed), w.instance.items[i].values, strict=True)
        )
        where = {"item": w.instance.names[i], "ironed": ironed}
        if len(pairs) > 1:
            virtual, value = min(pairs[:-1], key=lambda pair: pair[1] - pair[0])
            yield Comparison(virtual, "<=", value, where | {"v": "the closest below the top"})
        yield Comparison(pairs[-1][0], "<=", pairs[-1][1], where | {"v": "the top"})


@statement("lemma-5", "R^p <= R^M for every pricing p.")
def lemma_5(w: Notation) -> Iterator[Comparison]:
    for name, p in w.pricings.items():
        try:
            paid = w.payments(w.pricing_auction(p))
            chain: tuple[Comparison, ...] = (
                Comparison(w.revenue(p), "<=", paid, {"step": "R^p <= R^(A_p)"}),
                Comparison(paid, "<=", w.myerson, {"step": "R^(A_p) <= R^M, Corollary 24"}),
            )
        except NotEvaluated:
            chain = ()
        yield Comparison(w.revenue(p), "<=", w.myerson, {"p": name}, chain)


@statement("lemma-5-truthful", "In A_p no bidder gains by bidding another of her values.")
def lemma_5_truthful(w: Notation) -> Iterator[Comparison]:
    sizes = [len(item.values) for item in w.instance]
    if prod(sizes) * sum(sizes) * len(sizes) > _MAX_DEVIATIONS:
        raise NotEvaluated("it needs an enumeration of the profiles, and there are too many")
    for name in ("virtual", "midrange"):
        gain = max(_gains(w.pricing_auction(w.pricings[name])))
        yield Comparison(gain, "<=", ZERO, {"p": name, "left": "the greatest gain"})


def _gains(auction: Auction) -> Iterator[Fraction]:
    supports = [item.values for item in auction.instance]
    outcomes = {bids: auction.run(bids) for bids in product(*supports)}
    for values, honest in outcomes.items():
        for i, support in enumerate(supports):
            kept = (honest.winner == i) * (values[i] - honest.payment)
            for bid in support:
                lying = outcomes[(*values[:i], bid, *values[i + 1 :])]
                yield (lying.winner == i) * (values[i] - lying.payment) - kept
