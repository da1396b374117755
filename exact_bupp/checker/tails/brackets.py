"""The kind `cell-bounds`: what prices earn at least, and what none can exceed (Lemma V40).

A price is the cheapest price plus a *markup*. The invariant: if any prices beat the target, so do
some whose markups lie in a box on the stack, and ascend along identical items.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import accumulate, combinations, pairwise, repeat
from operator import mul, sub
from typing import Any, TypeAlias

from ..core.boxes import naturals, word_of
from ..core.cost import afford
from ..core.market import Market
from ..core.reading import HEADER, Rejected, fields, filled, number, require, show
from ..core.replay import read_steps, share_out
from ..table import TAIL_STEPS, load
from ..work import afford_work
from .enclosures import confirm_revenue
from .items import Counter, Tail, counters, precision, read_tails

Box: TypeAlias = list[tuple[int, int | None]]
"""The range of each markup, which may have no end."""

MAX_EXPONENT = 2000


def roots(items: list[Tail]) -> list[Box]:
    """One for each item that may be the cheapest, with the first on top."""
    firsts = sorted(map(items.index, set(items)), reverse=True)
    return [[(0, 0 if j == i else None) for j in range(len(items))] for i in firsts]


def levels_of(step: str) -> list[int]:
    """From 0, each pair of numbers adds so many cells, of 2 to that power in width."""
    numbers = naturals(step)
    require(len(numbers) % 2 == 0, "not a step of this format")
    require(max(numbers[1::2], default=0) <= MAX_EXPONENT, "a cell is too wide")
    afford_work("a step", sum(numbers[::2]), "cells")
    widths = (
        repeat(2**power, count) for count, power in zip(numbers[::2], numbers[1::2], strict=True)
    )
    return list(accumulate((width for run in widths for width in run), initial=0))


def ceiling(
    items: list[Tail], tails: list[Counter], bits: int, unit: Fraction, box: Box, levels: list[int]
) -> Fraction:
    """No prices with markups in the box earn more."""
    one = 2**bits

    def alone(item: Tail, price: int) -> Fraction:
        return item.alone(price * unit, bits)

    afford("a bound", len(levels) * (len(items) + 6), 2 * bits + levels[-1].bit_length())
    near = sorted(
        ((high, low, i) for i, (low, high) in enumerate(box) if high is not None), reverse=True
    )
    far = sum(
        alone(item, low) for item, (low, high) in zip(items, box, strict=True) if high is None
    )
    beyond = sum(alone(items[i], levels[-1] + low) for _, low, i in near)

    def below(i: int, markup: int, end: int) -> Iterator[int]:
        return (one - tails[i](level + markup)[end] for level in levels)

    # For the items after the k dearest: at least the chance that none reaches each level.
    beaten = [[one] * len(levels)]
    for high, _, i in reversed(near[1:]):
        beaten.append([-(-x >> bits) for x in map(mul, beaten[-1], below(i, high, 0))])
    none, paid = [one] * len(levels), [0] * len(levels)
    for (high, low, i), (following, *_) in pairwise([*near, (0, 0, 0)]):
        none = [x >> bits for x in map(mul, none, below(i, low, 1))]
        reach = list(accumulate((one - x for x in reversed(none)), max))  # from the top level down
        wins = accumulate(map(mul, map(sub, reach, [0, *reach]), [one, *reversed(beaten.pop())]))
        paid = [x + (high - following) * w for x, w in zip(paid, wins, strict=True)]
    tops = (
        top * sold * one + x
        for top, sold, x in zip(reversed(levels), reach[1:], paid[1:], strict=False)
    )
    return Fraction(far + max(beyond, unit * max(tops, default=0) / one**2))


def follow(
    items: list[Tail], unit: Fraction, steps: list[str], target: Fraction, shares: int, ours: int
) -> None:
    """One pass over the steps, which computes the bounds of one in every `shares`."""
    bits = precision(items, target)
    tails, stack = counters(items, unit, bits), roots(items)
    copies = [(i, j) for i, j in combinations(range(len(items)), 2) if items[i] == items[j]]
    for position, step in enumerate(steps[1:], 1):
        afford("the open boxes", len(stack) * (len(items) + 30), each=8)
        try:
            require(len(stack) > 0, "the stack has no box for this step")
            box, word = stack.pop(), word_of(step)
            if word == "split":
                i, markup = naturals(step, 2)
                require(i < len(box), "the split names no item")
                low, high = box[i]
                require(
                    low < markup and (high is None or markup < high),
                    "the split is not inside its box",
                )
                stack += (
                    [*box[:i], part, *box[i + 1 :]] for part in ((low, markup), (markup, high))
                )
            elif step == "order":
                falls = ((high := box[j][1]) is not None and high < box[i][0] for i, j in copies)
                require(any(falls), "the box has markups that ascend along identical items")
            else:
                require(word == "cells", "not a step of this format")
                if position % shares == ours:
                    bound = ceiling(items, tails, bits, unit, box, levels_of(step))
                    require(bound <= target, "the box may exceed the bound")
        except Rejected as error:
            raise Rejected(f"proof[{position}]: {error}") from None
    require(not stack, "the proof ends with boxes still open")


def prove_upper(items: list[Tail], target: Fraction, proof: object, workers: int) -> None:
    """Return only if no real prices earn more than the target."""
    steps = read_steps(proof, TAIL_STEPS)
    if steps == ["myerson"]:
        require(all(item.corners for item in items), "myerson needs curves or discrete items")
        load("steps.myerson.prove_ceiling")(Market([item.corners for item in items]), target)
        return
    word, _, text = steps[0].partition(" ")
    require(word == "unit", "the proof must begin with its unit, or be the one step myerson")
    require((unit := number(text, "the unit")) > 0, "the unit must be positive")
    afford("the pairs of items", len(items) ** 2, each=100)
    share_out(partial(follow, items, unit, steps, target), workers)


def prove_lower(items: list[Tail], prices: object, least: Fraction) -> list[Fraction]:
    """The prices, once they are seen to earn at least so much."""
    written = filled(prices, "prices")
    require(len(written) == len(items), "prices needs one entry for each item")
    amounts = [number(price, "a price") for price in written]
    confirm_revenue(items, amounts, (least, None))
    return amounts


def in_words(items: list[Tail]) -> str:
    """What a verdict calls the instance."""
    return f"{len(items)} independent item{'s' * (len(items) > 1)}"


def check_cell_bounds(certificate: Any, workers: int) -> str:
    """What the certificate proves, in words."""
    keys = *HEADER, "prices", "revenue", "upper_bound", "proof"
    *_, instance, prices, revenue, upper_bound, proof = fields(
        certificate, "the certificate", *keys
    )
    items = read_tails(instance)
    least, target = number(revenue, "revenue"), number(upper_bound, "upper_bound")
    shown = ", ".join(map(show, prove_lower(items, prices, least)))
    prove_upper(items, target, proof, workers)
    return (
        f"For the certificate's instance of {in_words(items)}, with ties going to the dearest item,"
        f" the prices ({shown}) earn at least {show(least)}, and no real price vector earns more"
        f" than {show(target)}. This does not say that they are optimal."
    )
