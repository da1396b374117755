"""Items with densities. docs/continuous.md says what is exact, enclosed or estimated.

The functions and auctions of `exact_bupp` take a `ContinuousInstance` as they take any instance.

>>> import exact_bupp as bupp
>>> bupp.optimal_pricing(ContinuousInstance([uniform(0, 1)] * 2)).revenue.exact
2*sqrt(3)/9
"""

from exact_bupp.arithmetic.real import Real
from exact_bupp.continuous.discretize import Discretization, discretize
from exact_bupp.continuous.instance import ContinuousInstance
from exact_bupp.continuous.items.curve import Curve, revenue_curve, triangular
from exact_bupp.continuous.items.density import Density, IronedInterval
from exact_bupp.continuous.items.named import (
    beta,
    equal_revenue,
    exponential,
    normal,
    pareto,
    uniform,
)
from exact_bupp.continuous.items.oracle import Oracle
from exact_bupp.continuous.items.piecewise import Piecewise
from exact_bupp.continuous.rules.half_sale import half_virtual_price
from exact_bupp.continuous.rules.sampled import SampledPricing, sampled_pricing
from exact_bupp.mechanisms.myerson import MyersonAuction
from exact_bupp.mechanisms.vickrey import VickreyAuction

__all__ = [
    "ContinuousInstance",
    "Curve",
    "Density",
    "Discretization",
    "IronedInterval",
    "MyersonAuction",
    "Oracle",
    "Piecewise",
    "Real",
    "SampledPricing",
    "VickreyAuction",
    "beta",
    "discretize",
    "equal_revenue",
    "exponential",
    "half_virtual_price",
    "normal",
    "pareto",
    "revenue_curve",
    "sampled_pricing",
    "triangular",
    "uniform",
]
