"""The kinds `optimal-pricing` and `pricing-bounds`: what prices earn, and what none can exceed."""

from fractions import Fraction
from typing import Any

from ..table import ONE_WORD_PROOFS, cite, load
from .market import JointMarket, Market
from .reading import HEADER, fields, filled, number, read_items, read_types, require, show
from .replay import replay


def read_market(instance: object) -> Market:
    """Either kind of instance."""
    if isinstance(instance, dict) and "types" in instance:
        return JointMarket(*read_types(instance))
    return Market(read_items(instance))


def prove_revenue(market: Market, prices: object, revenue: object) -> Fraction:
    """The revenue, once the prices are seen to earn it."""
    written = filled(prices, "prices")
    require(len(written) == len(market.root[0]), "prices needs one entry for each item")
    earned = market.revenue([None if p is None else number(p, "a price") for p in written])
    require(earned == number(revenue, "revenue"), "the prices do not earn the stated revenue")
    return earned


def prove_ceiling(market: Market, ceiling: Fraction, proof: object, workers: int) -> None:
    """Return only if no real prices earn more."""
    match proof:
        case list([str(word)]) if word in ONE_WORD_PROOFS:
            cite(ONE_WORD_PROOFS[word].lemmas)
            load(ONE_WORD_PROOFS[word].handler)(market, ceiling)
        case _:
            replay(market, proof, ceiling, workers)


def check_pricing(certificate: dict[str, Any], workers: int) -> str:
    """What the certificate proves, in words."""
    bounds = certificate["kind"] == "pricing-bounds"
    keys = *HEADER, "prices", "revenue", *["upper_bound"] * bounds, "proof"
    instance, prices, revenue, *_, proof = fields(certificate, "the certificate", *keys)[3:]
    market = read_market(instance)
    earned = prove_revenue(market, prices, revenue)
    ceiling = number(certificate["upper_bound"], "upper_bound") if bounds else earned
    prove_ceiling(market, ceiling, proof, workers)
    shown = ", ".join("not offered" if p is None else show(number(p, "a price")) for p in prices)
    than = f" than {show(ceiling)}. This does not say that they are optimal" if bounds else ""
    return (
        f"For the certificate's instance of {market.words}, with ties going to the dearest item,"
        f" the prices ({shown}) earn exactly {show(earned)}, and no real price vector earns"
        f" more{than}."
    )
