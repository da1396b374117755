"""Annealing chains, whose best instances are judged exactly. `stochastic.py` schedules them."""

import math
import random
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.annealing import annealer
from exact_bupp.counterexamples.annealing.annealer import (
    BEST,
    COOLING,
    CURRENT,
    FLOOR,
    HEAT,
    MarkovChain,
)
from exact_bupp.counterexamples.annealing.formula import flattened
from exact_bupp.counterexamples.annealing.moves import TAIL, TOTAL, VALUE, mutate, uniform
from exact_bupp.counterexamples.annealing.reach import can_score, is_quick
from exact_bupp.counterexamples.annealing.scorer import new_workspace
from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.counterexamples.shaping import with_tails
from exact_bupp.counterexamples.shrinking.steps import roundings
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.boxes.kernel import HALT, Floats
from exact_bupp.runtime.deadline import Deadline

_HOT, _WARM, _COLD = 1e-2, 5e-4, 3e-6


class FloatInstance(NamedTuple):
    """An instance in the rows of `moves.py`, its number of items, and its float score."""

    rows: Floats
    items: int
    score: float = -math.inf

    def instance(self) -> Instance:
        """Rounded as the annealer rounds it."""
        made = []
        for row in self.rows.tolist():
            total = int(row[TOTAL][0])
            tails = [math.floor(tail * total + 0.5) for tail in row[TAIL]]
            made.append(with_tails((int(value + 0.5) for value in row[VALUE]), tails))
        return Instance(made * (self.items // len(made)))

    @classmethod
    def of(cls, instance: Instance, space: Space) -> "FloatInstance":
        """Floats near an instance, squeezed into a space that may be smaller."""
        items = instance.items[: 1 if space.identical else space.items]
        squeeze = min(1, space.max_value / (max(item.values[-1] for item in items) or 1))
        rows = np.zeros((len(items), 3, space.support))
        for row, item in zip(rows, items, strict=True):
            values = ((item.values[0],) * space.support + item.values)[-space.support :]
            row[VALUE] = [float(value * squeeze) for value in values]
            row[TAIL] = [1.0, *(float(item.survival(value)) for value in values[1:])]
            row[TOTAL] = space.max_denominator
        return cls(rows, min(len(instance), space.items))


def settle(
    space: Space, board: Scoreboard, floats: FloatInstance, best: FloatInstance | None
) -> FloatInstance | None:
    """Judge a chain's result exactly if it may matter. Returns the better of the two."""
    better = best is None or floats.score > best.score
    close = board.goal.refuting and floats.score > -1e-4
    # Where floats gave no score at all, an exact one finds a value or the reason for having none.
    scored = can_score(board.goal.tree, space)
    unscored = floats.score == -math.inf and (board.best is not None or not scored)
    if unscored or board.refuted or not (better or close):
        return best
    board.deadline.check()
    instance = space.conform(floats.instance())
    judged = board.judge(instance) if instance in space else None
    if close and not board.refuted and is_quick(board.goal, space):
        # An equality may need round numbers.
        seen = set()
        for rounded in roundings(instance):
            board.deadline.check()
            if rounded not in seen and rounded in space and not board.refuted:
                board.judge(rounded)
            seen.add(rounded)
    if judged is None or (best is not None and judged.guide <= best.score):
        return best
    return floats._replace(score=judged.guide)


class AnnealingRun:
    """One chain, from a given instance or a random one."""

    def __init__(
        self, space: Space, board: Scoreboard, seed: str, start: FloatInstance | None, steps: int
    ) -> None:
        rng = random.Random(seed)
        self._space, self._steps, self.tried = space, steps, 0
        tree = board.goal.tree if can_score(board.goal.tree, space) else None
        self._board = board if tree is None else None
        """A compiled chain needs none, and so can be sent to another machine."""
        heat = _HOT if start is None else _WARM * 10 ** rng.uniform(-1, 1)
        rows, self._items, _ = start or _random_floats(space, rng)
        scores = np.full(5, -math.inf)
        scores[HEAT], scores[COOLING] = heat, (_COLD / heat) ** (1 / steps)
        scores[FLOOR] = 0.5 if board.goal.refuting else 1e-9
        self.chain = MarkovChain(
            current=rows.copy(),
            trial=rows.copy(),
            best=rows.copy(),
            scores=scores,
            rng=np.array([rng.getrandbits(63)], np.int64),
            max_value=space.max_value,
            max_total=space.max_denominator,
        )
        self._formula = None if tree is None else flattened(tree, self._items, space.identical)
        if self._formula is not None:
            self._workspace = new_workspace(space, self._formula)
        self.result = FloatInstance(rows, self._items)
        """The best instance after the last whole slice, which is safe to read at any time."""

    def load(self, deadline: Deadline) -> None:
        """Compile the code that it runs, or load that from the cache."""
        chain = self.chain
        if self._formula is not None:
            return deadline.wait_for(lambda: self.advance(0))
        deadline.wait_for(lambda: mutate(chain.trial, chain.rng, chain.max_value, chain.max_total))
        deadline.wait_for(lambda: uniform(chain.rng))

    def run(self, deadline: Deadline) -> None:
        """Take all its steps."""
        for steps in self._slices():
            deadline.check()
            self.advance(steps)
            best, score = self.chain.best.copy(), float(self.chain.scores[BEST])
            self.result = FloatInstance(best, self._items, score)
            self.tried += steps

    def halt(self) -> None:
        """End the kernel's search, since one step on a large instance can take minutes."""
        if self._formula is not None:
            self._workspace.walk.counters[HALT] = 1

    def _slices(self) -> Iterator[int]:
        """The steps, in portions that each take a moment."""
        left, size = self._steps, 1
        while left and not (self._board and self._board.refuted):
            size, started = min(size, left), time.monotonic()
            yield size
            left -= size
            if self._formula is not None:
                size = 2 * size if time.monotonic() - started < 0.02 else max(size // 2, 1)

    def advance(self, steps: int) -> None:
        """Take so many steps."""
        chain, scores = self.chain, self.chain.scores
        if self._formula is not None:
            annealer.anneal(chain, self._workspace, self._formula, steps)
            return
        for _ in range(steps):
            chain.trial[:] = chain.current
            mutate(chain.trial, chain.rng, chain.max_value, chain.max_total)
            instance = self._space.conform(FloatInstance(chain.trial, self._items).instance())
            judged = (
                self._board.judge(instance) if self._board and instance in self._space else None
            )
            new = judged.guide if judged else -math.inf
            current, _, heat, _, floor = scores.tolist()  # Python's floats overflow in silence
            scores[HEAT] *= scores[COOLING]
            if new >= current + heat * max(abs(current), floor) * math.log(uniform(chain.rng)):
                chain.current[:], scores[CURRENT] = chain.trial, new
            if new > scores[BEST]:
                chain.best[:], scores[BEST] = chain.trial, new


def _random_floats(space: Space, rng: random.Random) -> FloatInstance:
    items = space.items if rng.random() < 0.85 else rng.randint(space.least, space.items)
    rows = np.zeros((1 if space.identical else items, 3, space.support))
    spread = min(space.max_value, 10 ** rng.uniform(0.2, 2.5))
    base = math.sqrt(space.max_value / spread) / 3 + 2 / 3
    for i, row in enumerate(rows):
        # Two values always have the required shape, and the moves can add more.
        distinct = min(2, space.support) if space.regular or space.mhr else space.support
        steps = sorted(spread ** rng.random() for _ in range(distinct))
        steps += steps[-1:] * (space.support - distinct)
        row[VALUE] = [base * step for step in steps]
        row[TAIL] = [
            1.0,
            *sorted(
                (min(1, rng.uniform(0.3, 1.3) * steps[0] / s) for s in steps[1:]), reverse=True
            ),
        ]
        row[TOTAL] = space.max_denominator
        if i and rng.random() < 0.3:
            row[:] = rows[i - 1]
    return FloatInstance(rows, items)
