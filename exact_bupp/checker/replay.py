"""Replay a proof that no prices earn more than a target.

The invariant: if any prices beat the target, so do some integer prices that ascend along
identical items and lie in a box on the stack or the shelf. At first there is only the root box,
which comes from the instance alone, and the proof succeeds only by leaving no box.
"""

from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import floor

from .bounds import Bound, Box
from .market import Market
from .reading import Rejected, filled, natural, require


def replay(market: Market, proof: object, revenue: Fraction, workers: int) -> None:
    """Return only if no real prices earn more than `revenue`.

    Each worker follows every step, and computes the bounds of every `workers`-th.
    """
    target = floor(revenue * market.mass / market.unit)  # the bounds are integers
    steps = filled(proof, "proof")
    require(all(isinstance(step, str) for step in steps), "each step of the proof must be a string")
    follow_share = partial(follow, market, steps, target, workers)
    if workers == 1:
        follow_share(0)
    else:
        from .processes import run_shares

        run_shares(follow_share, workers)


def follow(market: Market, proof: list[str], target: int, shares: int, share: int) -> None:
    """One pass over the steps."""
    stack: list[Box] = []
    shelf, shelved = {0: [market.root]}, 1
    for position, step in enumerate(proof):
        try:
            rule, *words = step.split(" ")
            numbers = [natural(word, "a number") for word in words]
            if rule == "take" and len(numbers) == 1:
                require(numbers[0] in shelf, "no such bundle is on the shelf")
                stack += shelf.pop(numbers[0])
            elif rule == "park" and len(numbers) == 1:
                require(0 < numbers[0] <= len(stack), "the stack does not have so many boxes")
                stack, shelf[shelved] = stack[: -numbers[0]], stack[-numbers[0] :]
                shelved += 1
            else:
                require(len(stack) > 0, "the stack has no box for this step")
                box = stack.pop()
                stack += parts(box, rule, numbers, market.identical)
                if rule in ("B", "C") and position % shares == share:
                    justify(Bound(rule, market, box), numbers, target)
        except Rejected as error:
            raise Rejected(f"proof[{position}]: {error}") from None
    require(not stack and not shelf, "the proof ends with boxes still open")


def parts(box: Box, rule: str, numbers: list[int], identical: list[list[int]]) -> list[Box]:
    """What is left of a box after a step. The last part is treated first."""
    low, high = list(box[0]), list(box[1])
    if rule in ("B", "C") and len(numbers) % 3 == 0:
        for i, first, last in zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True):
            require(
                i < len(low) and low[i] <= first <= last <= high[i], "a range is not in its box"
            )
            low[i], high[i] = first, last
        return [(low, high)] if numbers else []
    if rule == "split" and len(numbers) == 2:
        i, price = numbers
        require(i < len(low) and low[i] <= price < high[i], "the split is not inside its box")
        low[i], high[i] = price + 1, price
        return [(box[0], high), (low, box[1])]
    if rule == "order" and not numbers:  # Lemma V2
        for group in identical:
            for i, j in pairwise(group):
                low[j] = max(low[j], low[i])
            for j, i in pairwise(reversed(group)):
                high[i] = min(high[i], high[j])
        return [(low, high)] if all(a <= b for a, b in zip(low, high, strict=True)) else []
    raise Rejected("not a step of this format")


def justify(bound: Bound, numbers: list[int], target: int) -> None:
    """The bound rules out its whole box or, by Lemma V6, what lies outside the given ranges."""
    require(bool(numbers) or bound.total <= target, "the bound exceeds the revenue")
    low, high = bound.low, bound.high
    for i, first, last in zip(numbers[0::3], numbers[1::3], numbers[2::3], strict=True):
        for a, b in ((low[i], first - 1), (last + 1, high[i])):
            if a <= b:
                best = bound.total - bound.terms[i] + bound.peak(i, high[i] - b, high[i] - a)
                require(best <= target, f"item {i} loses prices that the bound does not rule out")
