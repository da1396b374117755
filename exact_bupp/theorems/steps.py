"""The next step on a region: a mixture that settles it, or else where to divide it."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, comb

import numpy as np

from exact_bupp.runtime.deadline import Deadline
from exact_bupp.theorems.games import Game, Outcome, Payoffs
from exact_bupp.theorems.hazards import Array, Box
from exact_bupp.theorems.patches import Patch
from exact_bupp.theorems.probing import Probe, probe

_MOST_BLENDED, _MOST_ROWS = 5, 8000
_NARROWEST = 1e-10
"""Floats cannot tell what happens within a narrower range of a hazard."""
_POOR = 0.6
"""The cone is cut at once if its candidates keep less than this part of the true margin."""
_CONE_FIRST = 0.1
"""Otherwise the cone is cut if that may gain this part of what the mixture lacks."""


def next_step(patch: Patch, box: Box, deadline: Deadline) -> tuple[str | None, Probe | None]:
    """The step, if there is one, and the probe that suggested a division."""
    payoffs = patch.on_box(box)
    game = Game(payoffs)
    outcome = _one_candidate(game) or game.play()
    if step := patch.mixture(box, game, outcome):
        return step, None
    shares = outcome.shares.reshape(-1, *payoffs.shape)
    found = _probe_at(patch, box, shares, inset=0.2)
    needs = _needs(payoffs, shares / game.scale.reshape(shares.shape), box)
    hopeful = not _poor(found) and found.margin > -1e-9
    for blended in _blends(needs, payoffs) if hopeful or len(box) <= 2 else ():
        deadline.check()
        game = Game(payoffs, blended)
        outcome = game.play(np.flatnonzero(outcome.weights.any(axis=1)))
        if step := patch.mixture(box, game, outcome):
            return step, None
    wider = [length + (j in game.blended) for j, length in enumerate(payoffs.shape)]
    shares = outcome.shares.reshape(-1, *wider)
    if game.blended and _poor(other := _probe_at(patch, box, shares, inset=0.002)):
        found = other  # a blend often fails on a face of the box, where the cone is too wide
    gained = found.true_margin - found.margin
    if found.plane is not None and (_poor(found) or gained > _CONE_FIRST * -outcome.margin):
        return " ".join(map(str, ["cone", *found.plane // np.gcd.reduce(found.plane)])), found
    if not box:
        return None, found
    # Only the coefficients inside a hazard's range are not values, and so may be too low.
    inside = np.array([np.moveaxis(shares, j + 1, 0)[1:-1].sum() for j in range(len(box))])
    # The width counts too: near 0 a hazard looks alike at every scale, and could be split forever.
    widths = np.array([float(high - low) for low, high in box])
    j = int(np.argmax((needs / needs.max() + 0.2) * (inside + 0.02) * np.sqrt(widths)))
    if box[j][1] - box[j][0] < _NARROWEST:
        return None, found
    return f"split {j} {_simplest_near_the_middle(*box[j])}", found


def _poor(found: Probe) -> bool:
    """Whether a cut of the cone is needed there, or gains much of the margin."""
    return found.plane is not None and found.margin < _POOR * max(found.true_margin, 0)


def _one_candidate(game: Game) -> Outcome | None:
    """A single candidate that covers the left side, which needs no linear program."""
    payoffs = game.payoffs
    covering = (payoffs.gains >= payoffs.left * (1 - 1e-13)).all(axis=(1, 2)) & (game.owners >= 0)
    if not covering.any():
        return None
    weights = np.eye(1, len(covering), int(covering.argmax())).T
    return Outcome(0, weights, np.ones(len(game.scale)))


def _probe_at(patch: Patch, box: Box, shares: Array, inset: float) -> Probe:
    """Where the instance's shares lie on average, but at least this part of the way inside."""
    point = []
    for j, (low, high) in enumerate(box):
        marginal = np.moveaxis(shares, j + 1, 0).reshape(shares.shape[j + 1], -1).sum(axis=1)
        mean = marginal @ np.linspace(0, 1, len(marginal)) / max(marginal.sum(), 1e-300)
        hazard = float(low) + float(high - low) * min(max(mean, inset), 1 - inset)
        point.append(min(hazard, 1 - 1e-15))
    return probe(patch, point, shares.reshape(len(shares), -1).sum(axis=1))


def _needs(payoffs: Payoffs, multiples: Array, box: Box) -> Array:
    """For each hazard, how much the instance gains by playing each ray at a hazard of its own."""
    owned = payoffs.owners >= 0
    gains, left = payoffs.gains[owned].reshape(-1, payoffs.left.size), payoffs.left.ravel()

    def answered(multiples: Array) -> float:
        earned = gains @ multiples.ravel()
        best = sum(earned[payoffs.owners[owned] == k].max() for k in set(payoffs.owners[owned]))
        return float(best) / max(float(left @ multiples.ravel()), 1e-300)

    needs = np.array([1e-3 * float(high - low) for low, high in box])
    before = answered(multiples)
    for j, length in enumerate(payoffs.shape):
        moved = np.moveaxis(multiples, j + 1, -1)
        binomials = np.array([comb(length - 1, a) for a in range(length)])
        masses = (moved * binomials).sum(axis=-1, keepdims=True)
        tries = []
        for t in (0.1, 0.3, 0.5, 0.7, 0.9):
            spread = masses * t ** np.arange(length) * (1 - t) ** np.arange(length)[::-1]
            tries.append(answered(np.moveaxis(spread, -1, j + 1)))
        needs[j] += max(min(tries) - before, 0)
    return needs


def _blends(needs: Array, payoffs: Payoffs) -> Iterator[tuple[int, ...]]:
    """The sets of hazards to blend in, from the simplest."""
    chosen, rows = [], float(payoffs.left.size)
    for j in np.argsort(-needs, kind="stable")[:_MOST_BLENDED].tolist():
        if (rows := rows * (1 + 1 / payoffs.shape[j])) <= _MOST_ROWS:
            chosen.append(j)
    if len(chosen) == len(needs) == 2:  # so small a proof is read by people
        yield from ((j,) for j in chosen)
    if chosen:
        yield tuple(sorted(chosen))


def _simplest_near_the_middle(low: Fraction, high: Fraction) -> Fraction:
    """A bound can be proved tight only at a box's corner, and tight instances have simple odds."""

    def simplest(a: Fraction, b: Fraction) -> Fraction:
        whole = ceil(a)
        return Fraction(whole) if whole <= b else whole - 1 + 1 / simplest(1 / (b % 1), 1 / (a % 1))

    margin = (high - low) * Fraction(3, 8)
    return simplest(low + margin, high - margin)
