"""Exact, certified Bayesian unit-demand pricing.

After Chawla, Hartline and Kleinberg, "Algorithmic Pricing via Virtual Valuations". The names
exported here are the public interface; the modules behind them may be rearranged.

>>> import exact_bupp as bupp
>>> coin = bupp.Distribution({1: "2/3", 2: "1/3"})
>>> best = bupp.optimal_pricing(bupp.Instance([coin, coin]))
>>> best.revenue, bupp.verify(bupp.certificate(best)).valid
(Fraction(11, 9), True)
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exact_bupp.checker import Verdict
    from exact_bupp.claims.audit import Finding, audit
    from exact_bupp.claims.claim import ClaimResult, claim
    from exact_bupp.claims.family import Family
    from exact_bupp.claims.limit import Limit, limit
    from exact_bupp.claims.quantities import Quantities
    from exact_bupp.claims.search.search import SearchProgress, SearchResult, search
    from exact_bupp.claims.statement import Comparison, Hypothesis, Statement, statement
    from exact_bupp.formats.catalogue import cases
    from exact_bupp.formats.certificates import certificate, verify
    from exact_bupp.formats.checkpoint import Checkpoint
    from exact_bupp.formats.loading import load, load_family, load_menu
    from exact_bupp.formats.plots import plot
    from exact_bupp.formats.saving import save
    from exact_bupp.mechanisms.accounting import discount, revenue_lower_bound
    from exact_bupp.mechanisms.analogue import RegularAnalogue
    from exact_bupp.mechanisms.auction import Outcome
    from exact_bupp.mechanisms.ironing import Ironing, iron
    from exact_bupp.mechanisms.maximum import welfare
    from exact_bupp.mechanisms.myerson import MyersonAuction, myerson_revenue
    from exact_bupp.mechanisms.pricing_auction import PricingAuction
    from exact_bupp.mechanisms.rules import Pricing, price, virtual_pricing
    from exact_bupp.mechanisms.vickrey import VickreyAuction
    from exact_bupp.model.choice import Sales, choice, revenue, sales
    from exact_bupp.model.distribution import Distribution
    from exact_bupp.model.errors import InputError, InputWarning
    from exact_bupp.model.instance import Instance
    from exact_bupp.model.joint import JointInstance
    from exact_bupp.model.menu import Lottery, MenuSales, menu_sales
    from exact_bupp.model.numbers import exact, to_text
    from exact_bupp.optimum.indifference import Indifference, indifference_tree
    from exact_bupp.optimum.lotteries.menus import MenuSolution, optimal_menu
    from exact_bupp.optimum.solve import Progress, Solution, optimal_pricing

__all__ = [
    "Checkpoint",
    "ClaimResult",
    "Comparison",
    "Distribution",
    "Family",
    "Finding",
    "Hypothesis",
    "Indifference",
    "InputError",
    "InputWarning",
    "Instance",
    "Ironing",
    "JointInstance",
    "Limit",
    "Lottery",
    "MenuSales",
    "MenuSolution",
    "MyersonAuction",
    "Outcome",
    "Pricing",
    "PricingAuction",
    "Progress",
    "Quantities",
    "RegularAnalogue",
    "Sales",
    "SearchProgress",
    "SearchResult",
    "Solution",
    "Statement",
    "Verdict",
    "VickreyAuction",
    "audit",
    "cases",
    "certificate",
    "choice",
    "claim",
    "discount",
    "exact",
    "indifference_tree",
    "iron",
    "limit",
    "load",
    "load_family",
    "load_menu",
    "menu_sales",
    "myerson_revenue",
    "optimal_menu",
    "optimal_pricing",
    "plot",
    "price",
    "revenue",
    "revenue_lower_bound",
    "sales",
    "save",
    "search",
    "statement",
    "to_text",
    "verify",
    "virtual_pricing",
    "welfare",
]

# A name is imported on first use, so that a small job pays only for what it needs.
_HOMES = {
    "checker": "Verdict",
    "claims.audit": "Finding audit",
    "claims.claim": "ClaimResult claim",
    "claims.family": "Family",
    "claims.limit": "Limit limit",
    "claims.quantities": "Quantities",
    "claims.search.search": "SearchProgress SearchResult search",
    "claims.statement": "Comparison Hypothesis Statement statement",
    "formats.catalogue": "cases",
    "formats.certificates": "certificate verify",
    "formats.checkpoint": "Checkpoint",
    "formats.loading": "load load_family load_menu",
    "formats.plots": "plot",
    "formats.saving": "save",
    "mechanisms.accounting": "discount revenue_lower_bound",
    "mechanisms.analogue": "RegularAnalogue",
    "mechanisms.auction": "Outcome",
    "mechanisms.ironing": "Ironing iron",
    "mechanisms.maximum": "welfare",
    "mechanisms.myerson": "MyersonAuction myerson_revenue",
    "mechanisms.pricing_auction": "PricingAuction",
    "mechanisms.rules": "Pricing price virtual_pricing",
    "mechanisms.vickrey": "VickreyAuction",
    "model.choice": "Sales choice revenue sales",
    "model.distribution": "Distribution",
    "model.errors": "InputError InputWarning",
    "model.instance": "Instance",
    "model.joint": "JointInstance",
    "model.menu": "Lottery MenuSales menu_sales",
    "model.numbers": "exact to_text",
    "optimum.indifference": "Indifference indifference_tree",
    "optimum.lotteries.menus": "MenuSolution optimal_menu",
    "optimum.solve": "Progress Solution optimal_pricing",
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(import_module(f"exact_bupp.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'exact_bupp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
