"""Good pricings, read from the buyers' lotteries and crossed with the best one so far."""

import numpy as np

from exact_bupp.optimum.by_buyer import pricings
from exact_bupp.optimum.by_buyer.arrays import Flags, Wholes, loop_for, zeros
from exact_bupp.optimum.by_buyer.problem import Problem
from exact_bupp.optimum.by_buyer.relaxation import Relaxation
from exact_bupp.optimum.grid import Incumbent

_DISCOUNTS = (5, 20, 50, 200)
"""A price may fall by one part in so many, to win a buyer who nearly takes it."""


class Heuristic:
    """Improves an incumbent of the whole problem."""

    def __init__(self, problem: Problem, best: Incumbent, top: Wholes, seed: int) -> None:
        self._problem, self._market, self._best, self._top = problem, problem.market, best, top
        self._random = np.random.default_rng(seed)

    @property
    def prices(self) -> Wholes:
        """A copy of the incumbent."""
        return np.array(self._best.point, self._top.dtype)

    def sample(self, node: Relaxation) -> None:
        """Put every price at one quantile of its lottery, which keeps tied prices together."""
        prices = self.prices
        prices[node.problem.items] = node.quantiles(self._random.uniform(0.02, 0.98))
        self.offer(prices)

    def graft(self, node: Relaxation) -> None:
        """Draw new prices for a few neighbourhoods of items, and keep the others."""
        random = self._random
        levels = random.uniform() + random.uniform(-0.3, 0.3, len(self._top))
        drawn = node.quantiles(np.clip(levels, 0.02, 0.98))
        self.offer(np.where(self._neighbourhoods(), drawn, self.prices))

    def offer(self, prices: Wholes) -> None:
        """Improve these prices, and take from them each part that beats the incumbent's."""
        market, ours = self._market, self.prices
        step = prices // _DISCOUNTS[self._random.integers(len(_DISCOUNTS))]
        least, taken = np.maximum(prices - 2 * step, 0), zeros(len(market.weight))
        loop_for(pricings.discount, prices)(market, prices, prices - step, least, taken)
        self._improve(prices)
        crossed, groups = ours.copy(), np.arange(len(ours))
        loop_for(pricings.cross, ours)(market, crossed, prices, groups, np.zeros(len(ours)))
        if (crossed != ours).any() and self._improve(crossed) >= self._best.score * (1 - 1e-12):
            self._best.offer(tuple(crossed.tolist()))

    def _improve(self, prices: Wholes) -> float:
        buyers = len(self._market.weight)
        self._problem.effort.spend(4 * len(self._market.item), prices)
        room = zeros(buyers), np.zeros(buyers, prices.dtype), np.zeros(buyers), np.zeros(buyers)
        polish = loop_for(pricings.polish, prices)
        return polish(self._market, prices, self._top, np.zeros_like(prices), *room)

    def _neighbourhoods(self) -> Flags:
        market, random, items = self._market, self._random, len(self._top)
        pairs, chosen = len(market.item), np.zeros(items, bool)
        chosen[market.item[random.integers(pairs, size=1 + items // 100)]] = True
        follow = min(0.55, 4 * len(market.weight) / pairs)
        for _ in range(random.integers(1, 4)):
            reached = np.zeros(len(market.weight), bool)
            reached[market.buyer[chosen[market.item] & (random.random(pairs) < follow)]] = True
            chosen[market.item[reached[market.buyer] & (random.random(pairs) < follow)]] = True
        return chosen
