"""Exact, certified Bayesian unit-demand pricing.

After Chawla, Hartline and Kleinberg, "Algorithmic Pricing via Virtual Valuations". The names
exported here are the public interface; the modules behind them may be rearranged.

>>> import exact_bupp as bupp
>>> coin = bupp.Distribution({1: "2/3", 2: "1/3"})
>>> best = bupp.optimal_pricing(bupp.Instance([coin, coin]))
>>> best.revenue, bupp.verify(bupp.certificate(best)).valid
(Fraction(11, 9), True)
"""

import sys

import lazy_loader

from exact_bupp.moved import StandIns

__version__ = "0.3.0"

sys.meta_path.append(StandIns())
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
