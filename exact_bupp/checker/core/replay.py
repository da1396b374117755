"""Replay a proof that no prices earn more than a target.

The invariant: if any prices beat the target, so do some integer prices that ascend along
identical items and lie in a box on the stack or the shelf. At first there is only the root box,
which comes from the instance alone, and the proof succeeds only by leaving no box. A box that a
`regions` step made carries a goal of its own in place of the target. A box that carries corridors
stands only for its prices whose hazards lie in them.
"""

import sys
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import floor

from ..table import STEPS, Row, cite, load
from .boxes import Goal, Left, naturals, word_of
from .cost import afford
from .market import Box, Market
from .reading import Rejected, filled, require


def replay(market: Market, proof: object, revenue: Fraction, workers: int) -> None:
    """Return only if no real prices earn more than `revenue`.

    Each worker follows every step, and computes the bounds of every `workers`-th.
    """
    target = floor(revenue * market.mass / market.unit)  # the bounds are integers
    share_out(partial(follow, market, read_steps(proof, STEPS), target), workers)


def read_steps(proof: object, table: dict[str, Row]) -> list[str]:
    """The steps, once their lemmas are cited and the memory for the longest is counted."""
    steps = filled(proof, "proof")
    require(all(isinstance(step, str) for step in steps), "each step of the proof must be a string")
    for word in table.keys() & map(word_of, steps):
        cite(table[word].lemmas)
    afford("the numbers of a step", max(step.count(" ") for step in steps), each=200)
    afford("the text of a step", 5 * max(map(sys.getsizeof, steps)), each=1)
    return steps


def share_out(follow_share: Callable[[int, int], None], workers: int) -> None:
    """Return only if each worker's share passes."""
    if workers == 1:
        follow_share(1, 0)
    else:
        from ..processes import in_shares

        in_shares(follow_share, workers)


def follow(market: Market, proof: list[str], target: int, shares: int, share: int) -> None:
    """One pass over the steps."""
    stack: Left = []
    bits = market.mass.bit_length() + market.bits
    held = box_bytes(len(market.root[0]), market.bits)  # for the boxes on the stack and the shelf
    root = Goal(target, held, max(bits, target.bit_length()))
    shelf, shelved, most = {0: [(market.root, root)]}, 1, 0
    for position, step in enumerate(proof):
        try:
            if (word := word_of(step)) == "take":
                (number,) = naturals(step, 1)
                require(number in shelf, "no such bundle is on the shelf")
                stack += shelf.pop(number)
            elif word == "park":
                (count,) = naturals(step, 1)
                require(0 < count <= len(stack), "the stack does not have so many boxes")
                stack, shelf[shelved] = stack[:-count], stack[-count:]
                shelved += 1
            else:
                require(len(stack) > 0, "the stack has no box for this step")
                box, goal = stack.pop()
                left = parts(market, box, goal, step, position % shares == share)
                stack += left
                held += sum(part.size for _, part in left) - goal.size
                if held > most:
                    afford("the open boxes", most := held, each=1)
        except Rejected as error:
            raise Rejected(f"proof[{position}]: {error}") from None
    require(not stack and not shelf, "the proof ends with boxes still open")


def box_bytes(items: int, bits: int) -> int:
    """What an open box takes. Boxes share most of their numbers, so short ones are left out."""
    return 300 + items * (16 + max(bits - 256, 0) // 3)


def parts(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> Left:
    """What the step's handler leaves of a box. Bounds are computed if `ours`."""
    word = word_of(step)
    if type(goal) is not Goal:
        require(word in ("split", "cells"), "a region takes only the steps split and cells")
    require(word in STEPS, "not a step of this format")
    left: Left = load(STEPS[word].handler)(market, box, goal, step, ours)
    return left
