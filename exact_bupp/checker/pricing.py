"""The kind `optimal-pricing`: these prices earn this revenue, and no prices earn more."""

from fractions import Fraction

from .market import Market
from .reading import fields, filled, number, read_items, require, show
from .replay import replay


def prove_optimum(market: Market, prices: object, revenue: object, proof: object) -> Fraction:
    """The optimal revenue, once both halves are proved."""
    written = filled(prices, "prices")
    require(len(written) == len(market.root[0]), "prices needs one entry for each item")
    claimed = number(revenue, "revenue")
    earned = market.revenue([None if p is None else number(p, "a price") for p in written])
    require(earned == claimed, f"the prices earn {show(earned)}, not the stated revenue")
    replay(market, proof, earned)
    return earned


def check_pricing(certificate: object) -> str:
    """What the certificate proves, in words."""
    keys = "format", "version", "kind", "instance", "prices", "revenue", "proof"
    *_, instance, prices, revenue, proof = fields(certificate, "the certificate", *keys)
    items = read_items(instance)
    optimum = prove_optimum(Market(items), prices, revenue, proof)
    shown = ", ".join("not offered" if p is None else show(number(p, "a price")) for p in prices)
    return (
        f"For the certificate's instance of {len(items)} independent"
        f" item{'s' * (len(items) > 1)}, with ties going to the dearest item, the prices ({shown})"
        f" earn exactly {show(optimum)}, and no real price vector earns more."
    )
