"""The worst instance for given hazards: a hint where to divide, and perhaps a counterexample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exact_bupp.runtime.deadline import Deadline
from exact_bupp.theorems.games import GREATEST_MARGIN, Game
from exact_bupp.theorems.hazards import Array
from exact_bupp.theorems.patches import Patch
from exact_bupp.theorems.terms import FREE

_BLUR = 1e-5
"""How far a probe moves into its cone, so that it lies on no plane."""
_MOST_PROBES = 150


class Probe(NamedTuple):
    """The margins are the right side over the left, less 1, at the worst values of a cone."""

    hazards: tuple[float, ...]
    margin: float
    """With the candidates that apply on the whole cone."""
    true_margin: float
    """With all candidates."""
    plane: Array | None = None
    """A cut after which a better candidate could apply there."""


def blur(game: Game) -> Array:
    """A share for each ray, in no simple proportion, on which neither side earns more than 2."""
    owned = game.payoffs.gains[game.owners != FREE, :, 0]
    most = np.maximum(np.abs(owned).max(axis=0, initial=0), game.scale)
    return np.asarray((1 + np.sqrt(np.arange(2, len(most) + 2) * np.pi) % 1) * game.scale / most)


def probe(patch: Patch, hazards: Sequence[float], otherwise: Array | None = None) -> Probe:
    """Play the game at one point. If the case has no instance there, use the rays' shares given."""
    payoffs = patch.at(hazards)
    game = Game(payoffs)
    outcome = game.play(best=True)
    rays, count = patch.cone.rays, patch.hazards.values
    if outcome.shares.sum() < 0.5 and otherwise is not None:
        outcome = outcome._replace(shares=otherwise)
    multiples = (outcome.shares + _BLUR * blur(game)) / game.scale
    earned, values = multiples @ payoffs.left[:, 0], multiples @ rays[:, :count]
    if outcome.shares.sum() < 0.5 or earned <= 0:
        return Probe(tuple(hazards), GREATEST_MARGIN, GREATEST_MARGIN)
    basis, gains = patch.hazards.basis(hazards), payoffs.gains[:, :, 0] @ multiples
    missed, most, plane = 0.0, 1e-10 * earned, None
    for k in patch.inequality.right:
        pool = patch.terms.candidates(k)
        prizes, applies = pool.at(values[None])
        revenues = np.where(applies[:, 0], ((pool.tables @ basis) * prizes[:, 0]).sum(axis=1), 0)
        best = int(revenues.argmax())
        more = -float(patch.inequality.coefficients[k]) * revenues[best]
        more -= gains[payoffs.owners == k].max(initial=0)
        missed += max(more, 0)
        if more > most:
            planes = pool.planes(best, values)
            sides = planes @ rays[:, :count].T
            across = np.flatnonzero((sides.min(axis=1) < 0) & (sides.max(axis=1) > 0))
            if len(across):
                broken = np.minimum(sides[across], 0) @ multiples
                most, plane = more, planes[across[broken.argmin()]]
    return Probe(tuple(hazards), outcome.margin, outcome.margin + missed / earned, plane)


def climbed(patch: Patch, start: Probe, deadline: Deadline) -> Probe:
    """A worse probe nearby, by moving one hazard's odds at a time."""
    best, steps, probes = start, [0.5] * len(start.hazards), 0
    while probes < _MOST_PROBES and max(map(abs, steps), default=0) > 1e-3:
        for j, step in enumerate(steps):
            deadline.check()
            steps[j] /= 3
            for move in (step, -step) if abs(step) > 1e-3 else ():
                odds = best.hazards[j] / (1 - best.hazards[j]) * np.exp(move)
                hazard = min(max(odds / (1 + odds), 1e-12), 1 - 1e-12)
                tried = probe(patch, (*best.hazards[:j], hazard, *best.hazards[j + 1 :]))
                probes += 1
                if tried.true_margin < best.true_margin - 1e-10:
                    best, steps[j] = tried, float(np.clip(2 * move, -4, 4))
                    break
    return best
