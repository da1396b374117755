"""One run of an evolution strategy, which moves all the corners together.

At a good instance many prices earn nearly the same, so the score has a sharp ridge. The strategy
draws its moves from a normal distribution whose shape it adapts to the moves that gained, and so
follows the ridge. A wide start explores, and a narrow one polishes. The coordinates are the
logarithms of each corner's revenue and quantile.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from exact_bupp.arithmetic.expression import Expression
from exact_bupp.counterexamples.curves.guide import scores
from exact_bupp.counterexamples.curves.space import Corners, CurveSpace, as_floats, from_floats
from exact_bupp.optimum.boxes.kernel import Floats
from exact_bupp.runtime.deadline import Deadline

_LOWEST, _HIGHEST = np.log([1e-6, 1e-7]), np.log([1e6, 1])
_PULL = 1e-4  # back towards those bounds
_LEAST_STEP, _LEAST_GAIN = 1e-7, 1e-7


class Candidate(NamedTuple):
    """An instance, and its score in floats."""

    corners: Corners
    score: float = -math.inf


class Evolution:
    """From a random instance, or from a given one, which with `vary` it first changes at random."""

    def __init__(
        self,
        space: CurveSpace,
        formula: Expression,
        seed: str,
        start: Corners | None,
        steps: int,
        *,
        vary: bool = False,
    ) -> None:
        rng = random.Random(seed)
        self._formula, self._steps, self._seed = formula, steps, rng.getrandbits(63)
        if start is None:
            self._items = (
                space.items if rng.random() < 0.8 else rng.randint(space.least, space.items)
            )
            rows = [_random_item(space.support, rng) for _ in range(self._items)]
            self._step = rng.uniform(0.2, 1)
        else:
            rows = list(np.log(as_floats(start, space.support)))
            if vary and space.support > 1 and rng.random() < 0.5:
                i = rng.randrange(1 if space.identical else len(rows))
                rows[i] = _bent(rows[i], rng)
            elif vary:
                _vary(rows, space, formula, rng)
            self._items, self._step = len(rows), 10 ** (rng.uniform(-2, -0.3) if vary else -2)
        self._mean = np.array(rows[:1] if space.identical else rows)
        self.tried = 0
        self.result = self._points(self._mean[None])[0], -math.inf
        """The best instance so far as floats, and its score. It is safe to read at any time."""

    @property
    def candidate(self) -> Candidate:
        """The result, in fractions."""
        return Candidate(from_floats(self.result[0]), self.result[1])

    def _points(self, logarithms: Floats) -> Floats:
        points = np.exp(np.clip(logarithms, _LOWEST, _HIGHEST))
        return np.repeat(points, self._items // len(self._mean), axis=1)

    def run(self, deadline: Deadline) -> None:
        """Until the steps are spent, or the score has settled."""
        rng, mean, step = np.random.default_rng(self._seed), self._mean, self._step
        n = mean.size
        brood = 8 + int(6 * math.log(n))
        weights = np.log((brood + 1) / 2) - np.log(np.arange(1, brood // 2 + 1))
        weights /= weights.sum()
        mass = 1 / float(weights @ weights)
        fading, by_path = (mass + 2) / (n + mass + 5), 2 / ((n + 1.3) ** 2 + mass)
        by_brood = min(1 - by_path, 2 * (mass - 2 + 1 / mass) / ((n + 2) ** 2 + mass))
        shape, path, mark, idle = np.eye(n), np.zeros(n), -math.inf, 0
        while (count := min(brood, self._steps - self.tried)) and idle < 30 + 3 * n:
            deadline.check()
            draws = rng.standard_normal((count, n))
            moves = draws @ shape.T
            trials = mean + step * moves.reshape(count, *mean.shape)
            points = self._points(trials)
            found = scores(self._formula, points)
            self.tried += count
            if (best := float(found.max())) > self.result[1]:
                self.result = points[found.argmax()], best
            mark, idle = (best, 0) if best - _LEAST_GAIN * abs(best) > mark else (mark, idle + 1)
            if count < brood or step * np.abs(moves).max() < _LEAST_STEP:
                return
            outside = ((trials - np.clip(trials, _LOWEST, _HIGHEST)) ** 2).sum(axis=(1, 2, 3))
            kept = np.argsort(_PULL * outside - found, kind="stable")[: len(weights)]
            mean = mean + step * (weights @ moves[kept]).reshape(mean.shape)
            path += (
                math.sqrt(mass * fading * (2 - fading)) * (weights @ draws[kept]) - fading * path
            )
            shape = (
                (1 - by_path / 2 - by_brood / 2) * shape
                + by_path / 2 * np.outer(shape @ path, path)
                + by_brood / 2 * (moves[kept].T * weights) @ draws[kept]
            )
            step = min(step * math.exp(min(fading / 2 * (float(path @ path) / n - 1), 1)), 10)


def _random_item(support: int, rng: random.Random) -> Floats:
    """Points of a concave curve. Many begin with a jackpot: a huge value with a tiny chance."""
    first = -rng.uniform(4, 10) if rng.random() < 0.3 else -rng.uniform(0, 3)
    quantiles = np.array([first, *(max(first, -3) * rng.random() for _ in range(support - 1))])
    revenues = rng.uniform(0, 0.7) * np.maximum(quantiles, -2) + rng.gauss(0, 0.5)
    return np.stack([revenues + 0.02 * quantiles, quantiles], axis=1)


def _bent(row: Floats, rng: random.Random) -> Floats:
    """The item with a new corner a little above its curve, in place of the one that adds least."""
    revenues, quantiles = np.exp(row[np.argsort(row[:, 1], kind="stable")]).T
    xs, ys = np.array([0, *quantiles, 1 + 1e-9]), np.array([0, *revenues, 0])
    areas = (ys[1:-1] - ys[:-2]) * (xs[2:] - xs[:-2]) - (ys[2:] - ys[:-2]) * (xs[1:-1] - xs[:-2])
    k, q = areas.argmin(), rng.uniform(0.01, 0.99) ** rng.choice([1, 2])
    revenues[k], quantiles[k] = np.interp(q, xs, ys) * rng.uniform(1.02, 1.2), q
    return np.stack([np.log(revenues), np.log(quantiles)], axis=1)


def _vary(rows: list[Floats], space: CurveSpace, formula: Expression, rng: random.Random) -> None:
    """Add an item, or exchange or drop one. The new one is a copy, half of another, or random."""
    spare = rng.randrange(len(rows))
    if len(rows) > space.least and rng.random() < 0.6:  # the one that is missed the least
        others = np.exp([rows[:i] + rows[i + 1 :] for i in range(len(rows))])
        spare = int(scores(formula, others).argmax())
    i, how = rng.randrange(len(rows)), rng.random()
    new = rows[i]
    if how < 0.4:
        rows[i] = rows[i] - math.log(2)
        new = rows[i] + np.array([rng.gauss(0, 0.1), 0])
    elif how < 0.8 and not space.identical:
        level = np.median([row[:, 0].max() for row in rows])
        new = _random_item(space.support, rng) + np.array([level, 0])
    if len(rows) < space.items and rng.random() < 0.7:
        rows += [new] * rng.choice([1, rng.randint(1, space.items - len(rows))])
    elif len(rows) > space.least and rng.random() < 0.1:
        del rows[spare]
    else:
        rows[spare] = new
