"""Simulated annealing in floats, scored by `scorer.py`."""

from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.annealing.formula import FlatFormula
from exact_bupp.counterexamples.annealing.moves import copy_floats, mutate, uniform
from exact_bupp.counterexamples.annealing.scorer import Workspace, score
from exact_bupp.optimum.boxes.kernel import Floats, Ints
from exact_bupp.runtime.jit import compiled

# The slots of `MarkovChain.scores`.
CURRENT, BEST, HEAT, COOLING, FLOOR = range(5)


class MarkovChain(NamedTuple):
    """One run of the annealer."""

    current: Floats
    trial: Floats
    best: Floats
    scores: Floats
    rng: Ints
    max_value: int
    max_total: int


@compiled
def anneal(chain: MarkovChain, workspace: Workspace, formula: FlatFormula, steps: int) -> None:
    """Take so many steps. Stopping and going on changes nothing."""
    scores = chain.scores
    for _ in range(steps):
        copy_floats(chain.current, chain.trial)
        mutate(chain.trial, chain.rng, chain.max_value, chain.max_total)
        scale = max(abs(scores[CURRENT]), scores[FLOOR])
        needed = scores[CURRENT] + scores[HEAT] * scale * np.log(uniform(chain.rng))
        scores[HEAT] *= scores[COOLING]
        new = score(chain.trial, workspace, formula, needed)
        if new >= needed:
            copy_floats(chain.trial, chain.current)
            scores[CURRENT] = new
            for t in range(len(workspace.hints)):  # these prices are nearly best after a move
                for i in range(workspace.hints.shape[1]):
                    workspace.hints[t, i] = workspace.found[t, i]
            if new > scores[BEST]:
                copy_floats(chain.trial, chain.best)
                scores[BEST] = new
