"""The kinds `optimal-pricing` and `pricing-bounds`: what prices earn, and what none can exceed."""

from fractions import Fraction

from .market import JointMarket, Market
from .quantities import Quantities
from .reading import HEADER, fields, filled, number, read_items, read_types, require, show
from .replay import replay
from .two_values import two_value_ceiling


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
    if proof == ["myerson"]:  # Lemma V7
        require(bool(market.items), "Myerson's revenue bounds only independent items")
        require(Quantities(market).myerson() <= ceiling, "Myerson's revenue exceeds the bound")
    elif proof == ["two-values"]:
        require(two_value_ceiling(market) <= ceiling, "a candidate pricing earns more")
    else:
        replay(market, proof, ceiling, workers)


def earning(market: Market, prices: list[object], earned: Fraction) -> str:
    """The first half of a statement."""
    shown = ", ".join("not offered" if p is None else show(number(p, "a price")) for p in prices)
    return (
        f"For the certificate's instance of {market.words}, with ties going to the dearest item,"
        f" the prices ({shown}) earn exactly {show(earned)}"
    )


def check_pricing(certificate: object, workers: int) -> str:
    """What the certificate proves, in words."""
    *_, instance, prices, revenue, proof = fields(
        certificate, "the certificate", *HEADER, "prices", "revenue", "proof"
    )
    market = read_market(instance)
    earned = prove_revenue(market, prices, revenue)
    prove_ceiling(market, earned, proof, workers)
    return f"{earning(market, prices, earned)}, and no real price vector earns more."


def check_bounds(certificate: object, workers: int) -> str:
    """What the certificate proves, in words."""
    keys = *HEADER, "prices", "revenue", "upper_bound", "proof"
    *_, instance, prices, revenue, upper_bound, proof = fields(
        certificate, "the certificate", *keys
    )
    market = read_market(instance)
    earned, ceiling = prove_revenue(market, prices, revenue), number(upper_bound, "upper_bound")
    prove_ceiling(market, ceiling, proof, workers)
    return (
        f"{earning(market, prices, earned)}, and no real price vector earns more than"
        f" {show(ceiling)}. This does not say that they are optimal."
    )
