"""Replay a proof that no prices earn more than a target.

The invariant: if any prices beat the target, so do some integer prices that ascend along
identical items and lie in a box on the stack or the shelf. At first there is only the root box,
which comes from the instance alone, and the proof succeeds only by leaving no box. A box that a
`regions` step made carries a goal of its own in place of the target. A box that carries corridors
stands only for its prices whose hazards lie in them.
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import floor

from .bounds import Bound, justify
from .boxes import Box, narrowed, ordered, split
from .by_buyer import Goal, justify_cells, regions, sections
from .coarse import coarse_step
from .corridors import Known, Step, halves
from .cost import afford
from .market import JointMarket, Market
from .reading import Rejected, filled, natural, require


def replay(market: Market, proof: object, revenue: Fraction, workers: int) -> None:
    """Return only if no real prices earn more than `revenue`.

    Each worker follows every step, and computes the bounds of every `workers`-th.
    """
    target = floor(revenue * market.mass / market.unit)  # the bounds are integers
    steps = filled(proof, "proof")
    require(all(isinstance(step, str) for step in steps), "each step of the proof must be a string")
    share_out(partial(follow, market, steps, target), workers)


def share_out(follow_share: Callable[[int, int], None], workers: int) -> None:
    """Return only if each worker's share passes."""
    if workers == 1:
        follow_share(1, 0)
    else:
        from .processes import in_shares

        in_shares(follow_share, workers)


def follow(market: Market, proof: list[str], target: int, shares: int, share: int) -> None:
    """One pass over the steps."""
    stack: list[tuple[Box, Goal]] = []
    bits = market.mass.bit_length() + market.bits
    held = box_bytes(len(market.root[0]), market.bits)  # for the boxes on the stack and the shelf
    root = Goal(target, held, max(bits, target.bit_length()))
    shelf, shelved, most = {0: [(market.root, root)]}, 1, 0
    afford_steps(proof)
    for position, step in enumerate(proof):
        try:
            rule = step.partition(" ")[0]
            if rule == "take":
                (number,) = naturals(step, 1)
                require(number in shelf, "no such bundle is on the shelf")
                stack += shelf.pop(number)
            elif rule == "park":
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


def afford_steps(proof: list[str]) -> None:
    """Count the words of the longest step, and copies of its text."""
    afford("the numbers of a step", max(step.count(" ") for step in proof), each=200)
    afford("the text of a step", 5 * max(map(sys.getsizeof, proof)), each=1)


def naturals(step: str, count: int | None = None) -> list[int]:
    """The numbers after the step's word."""
    numbers = [natural(word, "a number") for word in step.split(" ")[1:]]
    require(count in (None, len(numbers)), "not a step of this format")
    return numbers


def knowing(goal: Goal, known: Known) -> Goal:
    """The goal of a box whose better prices lie in these corridors."""
    return replace(goal, known=known, size=goal.size + 800 * (len(known) - len(goal.known)))


def parts(market: Market, box: Box, goal: Goal, step: str, ours: bool) -> list[tuple[Box, Goal]]:
    """What is left to show after a step, the last part first. Bounds are computed if `ours`."""
    rule = step.partition(" ")[0]
    if rule == "split":
        return [(part, goal) for part in split(box, *naturals(step, 2))]
    if rule == "cells" and isinstance(market, JointMarket):
        ranges = sections(" |".join(step.split(" |", 2)[:2]))[1]
        rest = narrowed(box, ranges) if ranges else None
        if ours:
            justify_cells(market, goal, box, sections(step), rest)
        return [(rest, goal)] if rest else []
    require(goal.buyers is None, "a region takes only the steps split and cells")
    if rule == "regions" and isinstance(market, JointMarket):
        return regions(market, goal, box, sections(step))
    if rule == "hazard" and market.items:
        level, hazard = naturals(step, 2)
        sides = halves(goal.known, level - 1, hazard, len(market.items))
        return [(box, knowing(goal, known)) for known in sides]
    if rule == "corridors" and market.items:
        corridors = Step(market, box, goal.known, goal.target, sections(step))
        if ours:
            corridors.justify()
        return [(corridors.rest, knowing(goal, corridors.known))] if corridors.rest else []
    if rule == "order" and not naturals(step, 0):
        return [(part, goal) for part in ordered(box, market.identical)]
    if rule == "coarse" and step.count(" ") >= 2:
        _, shift, inner = step.split(" ", 2)
        bound = natural(shift, "a number"), inner.partition(" ")[0], naturals(inner)
        return [(part, goal) for part in coarse_step(market, box, *bound, goal.target, ours)]
    require(rule in ("B", "C"), "not a step of this format")
    rest = narrowed(box, numbers := naturals(step))
    if ours:
        justify(Bound(rule, market, box), numbers, goal.target)
    return [(rest, goal)] if numbers else []
