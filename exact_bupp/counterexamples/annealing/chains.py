"""Annealing chains, whose best sketches are judged exactly. `hunt.py` schedules them."""

import math
import random
import time
from collections.abc import Iterator
from itertools import pairwise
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
from exact_bupp.counterexamples.annealing.moves import TAIL, TOTAL, VALUE, mutate, uniform
from exact_bupp.counterexamples.annealing.scoring import program_of
from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.history import History
from exact_bupp.counterexamples.shrinking.steps import roundings
from exact_bupp.counterexamples.space import Space
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.optimum.boxes.kernel import HALT, Floats
from exact_bupp.runtime.deadline import Deadline

_HOT, _WARM, _COLD = 1e-2, 5e-4, 3e-6


class Sketch(NamedTuple):
    """A sketch, the number of items that it stands for, and its float score."""

    rows: Floats
    items: int
    score: float = -math.inf

    def instance(self) -> Instance:
        """Rounded as the annealer rounds it."""
        made = []
        for row in self.rows.tolist():
            total = int(row[TOTAL][0])
            tails = [math.floor(tail * total + 0.5) for tail in row[TAIL]]
            weights = [a - b for a, b in pairwise([*tails, 0])]
            values = [int(value + 0.5) for value in row[VALUE]]
            made.append(Distribution(zip(values, weights, strict=True), normalize=True))
        return Instance(made * (self.items // len(made)))


def sketch_of(instance: Instance, space: Space) -> Sketch:
    """A sketch near an instance, squeezed into a space that may be smaller."""
    items = instance.items[: 1 if space.identical else space.items]
    squeeze = min(1, space.max_value / (max(item.values[-1] for item in items) or 1))
    rows = np.zeros((len(items), 3, space.support))
    for row, item in zip(rows, items, strict=True):
        values = ((item.values[0],) * space.support + item.values)[-space.support :]
        row[VALUE] = [float(value * squeeze) for value in values]
        row[TAIL] = [1.0, *(float(item.survival(value)) for value in values[1:])]
        row[TOTAL] = space.max_denominator
    return Sketch(rows, min(len(instance), space.items))


def warm_up(space: Space, goal: Goal, deadline: Deadline) -> None:
    """Compile, or load from the cache."""
    idle = Runner(space, History(goal, deadline, None), "", None, 1)
    chain = idle.chain
    if goal.has_scorer:
        deadline.wait_for(lambda: idle.advance(0))
    else:
        deadline.wait_for(lambda: mutate(chain.trial, chain.rng, chain.max_value, chain.max_total))
        deadline.wait_for(lambda: uniform(chain.rng))


def settle(space: Space, history: History, sketch: Sketch, best: Sketch | None) -> Sketch | None:
    """Judge a chain's result exactly if it may matter. Returns the better sketch."""
    better = best is None or sketch.score > best.score
    close = history.goal.refuting and sketch.score > -1e-4
    # Where floats gave no score at all, an exact one finds a value or the reason for having none.
    unscored = sketch.score == -math.inf and (
        history.best is not None or not history.goal.has_scorer
    )
    if unscored or history.refuted or not (better or close):
        return best
    history.deadline.check()
    instance = space.conform(sketch.instance())
    judged = history.judge(instance) if instance in space else None
    if close and not history.refuted and history.goal.has_scorer:
        # An equality may need round numbers.
        seen = set()
        for rounded in roundings(instance):
            history.deadline.check()
            if rounded not in seen and rounded in space and not history.refuted:
                history.judge(rounded)
            seen.add(rounded)
    if judged is None or (best is not None and judged.guide <= best.score):
        return best
    return sketch._replace(score=judged.guide)


class Runner:
    """One chain, from a given sketch or a random one."""

    def __init__(
        self, space: Space, history: History, seed: str, start: Sketch | None, steps: int
    ) -> None:
        rng = random.Random(seed)
        self._space, self._steps, self.tried = space, steps, 0
        self._history = None if history.goal.has_scorer else history
        """A compiled chain needs none, and so can be sent to another machine."""
        heat = _HOT if start is None else _WARM * 10 ** rng.uniform(-1, 1)
        rows, self._items, _ = start or _random_sketch(space, rng)
        scores = np.full(5, -math.inf)
        scores[HEAT], scores[COOLING] = heat, (_COLD / heat) ** (1 / steps)
        scores[FLOOR] = 0.5 if history.goal.refuting else 1e-9
        self.chain = MarkovChain(
            current=rows.copy(),
            trial=rows.copy(),
            best=rows.copy(),
            scores=scores,
            rng=np.array([rng.getrandbits(63)], np.int64),
            hint=np.zeros(self._items, np.int64),
            max_value=space.max_value,
            max_total=space.max_denominator,
            shape=2 if space.mhr else int(space.regular),
        )
        tree = history.goal.tree
        self._program = program_of(tree) if tree is not None and history.goal.has_scorer else None
        self._workspace = annealer.new_workspace(space, self._items)
        self.result = Sketch(rows, self._items)
        """The best sketch after the last whole slice, which is safe to read at any time."""

    def run(self, deadline: Deadline) -> None:
        """Take all its steps."""
        for steps in self._slices():
            deadline.check()
            self.advance(steps)
            best, score = self.chain.best.copy(), float(self.chain.scores[BEST])
            self.result = Sketch(best, self._items, score)
            self.tried += steps

    def halt(self) -> None:
        """End the kernel's search, since one step on a large sketch can take minutes."""
        self._workspace.walk.counters[HALT] = 1

    def _slices(self) -> Iterator[int]:
        """The steps, in portions that each take a moment."""
        left, size = self._steps, 1
        while left and not (self._history and self._history.refuted):
            size, started = min(size, left), time.monotonic()
            yield size
            left -= size
            if self._program is not None:
                size = 2 * size if time.monotonic() - started < 0.02 else max(size // 2, 1)

    def advance(self, steps: int) -> None:
        """Take so many steps."""
        chain, scores = self.chain, self.chain.scores
        if self._program is not None:
            annealer.anneal(chain, self._workspace, self._program, steps)
            return
        for _ in range(steps):
            chain.trial[:] = chain.current
            mutate(chain.trial, chain.rng, chain.max_value, chain.max_total)
            instance = self._space.conform(Sketch(chain.trial, self._items).instance())
            judged = (
                self._history.judge(instance) if self._history and instance in self._space else None
            )
            new = judged.guide if judged else -math.inf
            current, _, heat, _, floor = scores.tolist()  # Python's floats overflow in silence
            scores[HEAT] *= scores[COOLING]
            if new >= current + heat * max(abs(current), floor) * math.log(uniform(chain.rng)):
                chain.current[:], scores[CURRENT] = chain.trial, new
            if new > scores[BEST]:
                chain.best[:], scores[BEST] = chain.trial, new


def _random_sketch(space: Space, rng: random.Random) -> Sketch:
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
    return Sketch(rows, items)
