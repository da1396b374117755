"""A continuous distribution of scipy, in either of its interfaces, as quick functions of a float.

One call of scipy costs up to a millisecond, for one value or for hundreds, and a result on a black
box asks for many thousands of values, one by one. So the cdf and the density are read in batches,
and interpolated wherever that is right to about 13 digits. Elsewhere scipy is asked each time.
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.continuous.items.capabilities import Floats
from exact_bupp.continuous.items.piecewise import support as checked_support
from exact_bupp.errors import InputError
from exact_bupp.model.adapters.scipy_families import is_continuous, support_of

_DEGREE = 12
_NODES = chebyshev.chebpts1(_DEGREE + 1)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _DEGREE)).T
_ACCURACY = 1e-13
_MOST_PANELS = 600
_ROUNDING = 1e-12
"""A support that starts below 0 by this share of its width was meant to start at 0."""


class Truncated:
    """The distribution on an interval. `cuts` are its ends, and where the density may jump."""

    def __init__(self, random: Any, support: tuple[Number, Number] | None) -> None:
        first, last = support_of(random)
        if not is_continuous(random):
            raise InputError("this distribution is discrete; pass it as an item, as it is")
        self._quantile: Any = getattr(random, "ppf", None) or getattr(random, "icdf", None)
        if self._quantile is None or not hasattr(random, "cdf"):
            raise InputError("expected a continuous distribution, such as scipy.stats.beta(2, 2)")
        if support is None and (last == math.inf or first < -_ROUNDING * (last - first)):
            raise InputError("values must be at least 0 and bounded; truncate with support=(a, b)")
        self.support = checked_support(*(support or (max(first, 0.0), last)))
        low, high = map(float, self.support)
        self._random, self._below = random, float(random.cdf(low))
        self._mass = float(random.cdf(high)) - self._below
        if not self._mass > 1e-6:
            raise InputError("the support holds too little of the distribution for floats")
        margin = (high - low) * 1e-6
        inner = [x for x in _jumps(random) if low + margin < x < high - margin]
        self.cuts: tuple[Fraction, ...] = (self.support[0], *map(exact, inner), self.support[1])
        self._panels = self._fitted([low, *inner, high])
        self._starts = [start for start, _, _ in self._panels]

    def _cdf(self, values: Any) -> Any:
        return (self._random.cdf(values) - self._below) / self._mass

    def _density(self, values: Any) -> Any:
        return self._random.pdf(values) / self._mass

    def _fitted(self, cuts: list[float]) -> list[tuple[float, float, list[list[float]]]]:
        """Each panel's ends, and the Chebyshev series of both functions if they converge."""
        panels, waiting, budget = [], list(pairwise(cuts)), _MOST_PANELS + len(cuts)
        while 0 < len(waiting) <= budget:
            budget -= len(waiting)
            a, b = np.array(waiting).T[:, :, None]
            points = (a + b + (b - a) * _NODES) / 2
            with np.errstate(all="ignore"):
                values = np.array([self._cdf(points), self._density(points)], float)
                series = values @ _FIT
                errors = np.abs(series[:, :, -3:]).max(axis=2)
                at_ends = np.stack([series[0] @ (-1) ** np.arange(_DEGREE + 1), series[0].sum(1)])
                # The cdf's ends give away any mass that lies beyond the outermost nodes.
                misses = np.abs(at_ends - self._cdf(np.stack([a, b])[:, :, 0])).max(axis=0)
                blur = 4e-15 * np.ptp(values, axis=2) * (b / (b - a)).T  # as the points are floats
                good = np.maximum(errors[0], misses / 10) <= _ACCURACY / 10 + blur[0]
                good &= errors[1] <= _ACCURACY * values[1].min(axis=1) + blur[1] + 1e-25 / cuts[-1]
            spans, waiting = waiting, []
            for k, (low, high) in enumerate(spans):
                if good[k] or high - low < 1e-9 * high:
                    panels.append((low, high, series[:, k, ::-1].tolist() if good[k] else []))
                else:
                    waiting += pairwise((low, (low + high) / 2, high))
        return sorted(panels + [(low, high, []) for low, high in waiting])

    def _at(self, value: float, which: int, function: Callable[[float], Any]) -> float:
        low, high, series = self._panels[bisect_right(self._starts, value) - 1]
        if not (series and low <= value <= high):
            with np.errstate(all="ignore"):  # at a pole
                return float(function(value))
        x, last, before = (2 * value - low - high) / (high - low), 0.0, 0.0
        for coefficient in series[which]:  # Clenshaw's recurrence
            last, before = coefficient + 2 * x * last - before, last
        return max(last - x * before, 0.0)

    def cdf(self, value: float) -> float:
        """The probability of a lower value."""
        return self._at(value, 0, self._cdf)

    def density(self, value: float) -> float:
        """The density."""
        return self._at(value, 1, self._density)

    def sample(self, rng: np.random.Generator, size: int) -> Floats:
        """Independent values."""
        draws = self._quantile(self._below + self._mass * rng.random(size))
        return np.asarray(draws, float).clip(0)


def _jumps(random: Any) -> list[float]:
    """The ends of the support, and of a histogram's bins or a mixture's parts."""
    if parts := getattr(random, "components", None):
        return sorted({x for part in parts for x in support_of(part)})
    first, last = support_of(random)
    edges = getattr(getattr(random, "dist", random), "_hbins", None)  # it only saves time
    if edges is None:
        return [first, last]
    return list(first + (edges - edges[0]) * ((last - first) / (edges[-1] - edges[0])))
