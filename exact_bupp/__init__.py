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
    from exact_bupp.formats.catalogue import cases
    from exact_bupp.formats.certificates import certificate, verify
    from exact_bupp.formats.loading import load
    from exact_bupp.formats.saving import save
    from exact_bupp.mechanisms.ironing import Ironing, iron
    from exact_bupp.mechanisms.myerson import myerson_revenue
    from exact_bupp.mechanisms.rules import Pricing, virtual_pricing
    from exact_bupp.model.choice import Sales, choice, revenue, sales
    from exact_bupp.model.distribution import Distribution
    from exact_bupp.model.errors import InputError, InputWarning
    from exact_bupp.model.instance import Instance
    from exact_bupp.model.numbers import exact, to_text
    from exact_bupp.optimum.indifference import Indifference, indifference_tree
    from exact_bupp.optimum.solve import Progress, Solution, optimal_pricing

__all__ = [
    "Distribution",
    "Indifference",
    "InputError",
    "InputWarning",
    "Instance",
    "Ironing",
    "Pricing",
    "Progress",
    "Sales",
    "Solution",
    "Verdict",
    "cases",
    "certificate",
    "choice",
    "exact",
    "indifference_tree",
    "iron",
    "load",
    "myerson_revenue",
    "optimal_pricing",
    "revenue",
    "sales",
    "save",
    "to_text",
    "verify",
    "virtual_pricing",
]

# A name is imported on first use, so that a small job pays only for what it needs.
_HOMES = {
    "checker": "Verdict",
    "formats.catalogue": "cases",
    "formats.certificates": "certificate verify",
    "formats.loading": "load",
    "formats.saving": "save",
    "mechanisms.ironing": "Ironing iron",
    "mechanisms.myerson": "myerson_revenue",
    "mechanisms.rules": "Pricing virtual_pricing",
    "model.choice": "Sales choice revenue sales",
    "model.distribution": "Distribution",
    "model.errors": "InputError InputWarning",
    "model.instance": "Instance",
    "model.numbers": "exact to_text",
    "optimum.indifference": "Indifference indifference_tree",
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
