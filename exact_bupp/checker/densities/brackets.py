"""The kind `density-bounds`: what prices earn on continuous items, and what none can exceed.

The invariant: if any prices beat the target, then a box on the stack holds optimal prices that
ascend along identical items. The proof succeeds only by leaving no box.
"""

from fractions import Fraction
from functools import partial
from typing import Any

from ..core.boxes import narrowed, naturals, ordered, word_of
from ..core.cost import afford
from ..core.market import Box
from ..core.reading import HEADER, Rejected, fields, filled, number, require, show
from ..core.replay import box_bytes, read_steps, share_out
from ..table import DENSITY_STEPS, load
from .items import Density, Grid, in_words, read_densities, revenue
from .slopes import Envelope, Slopes


class Setting:
    """What the steps of one proof share."""

    def __init__(self, items: list[Density], unit: Fraction, target: Fraction) -> None:
        self.grid, self.target = Grid(items, unit), target
        self.envelopes = [Envelope(self.grid, i) for i in range(len(items))]
        self.identical = [[i for i, b in enumerate(items) if b == a] for a in set(items)]


def prove_lower(items: list[Density], prices: object) -> Fraction:
    """What the prices earn."""
    written = filled(prices, "prices")
    require(len(written) == len(items), "prices needs one entry for each item")
    return revenue(items, [number(price, "a price") for price in written])


def prove_upper(items: list[Density], target: Fraction, proof: object, workers: int) -> None:
    """Return only if no real prices earn more than the target."""
    steps = read_steps(proof, DENSITY_STEPS)
    word, _, text = steps[0].partition(" ")
    opens = word == "unit" or (word == "myerson" and len(steps) == 1)
    require(opens, "the proof must begin with its unit, or be the one step myerson")
    amount = number(text, "the number in proof[0]")
    if word == "myerson":
        from .quantities import myerson

        require(myerson(items, amount)[1] <= target, "Myerson's revenue may exceed the bound")
    else:
        share_out(partial(follow, items, amount, steps, target), workers)


def follow(
    items: list[Density], unit: Fraction, steps: list[str], target: Fraction, shares: int, ours: int
) -> None:
    """One pass over the steps, which computes the bounds of one in every `shares`."""
    setting = Setting(items, unit, target)
    breaks = setting.grid.breaks
    stack = [([ends[0] for ends in breaks], [ends[-1] for ends in breaks])]  # Lemma V22
    for position, step in enumerate(steps[1:], 1):
        afford("the open boxes", len(stack), each=box_bytes(len(items), 0))
        try:
            require(len(stack) > 0, "the stack has no box for this step")
            if not (row := DENSITY_STEPS.get(word_of(step))) or not row.handler:
                raise Rejected("not a step of this format")
            stack += load(row.handler)(setting, stack.pop(), step, position % shares == ours)
        except Rejected as error:
            raise Rejected(f"proof[{position}]: {error}") from None
    require(not stack, "the proof ends with boxes still open")


def split_step(setting: Setting, box: Box, step: str, ours: bool) -> list[Box]:
    """Item i costs at most the price, or at least that."""
    i, price = naturals(step, 2)
    require(i < len(box[0]), "the split names no item")
    return [narrowed(box, [i, box[0][i], price]), narrowed(box, [i, price, box[1][i]])]


def order_step(setting: Setting, box: Box, step: str, ours: bool) -> list[Box]:
    """Identical items have ascending prices."""
    require(step == "order", "not a step of this format")
    return ordered(box, setting.identical)


def top_step(setting: Setting, box: Box, step: str, ours: bool) -> list[Box]:
    """Nobody pays more than the highest price."""
    require(step == "top", "not a step of this format")
    highest = max(box[1]) * setting.grid.unit
    require(highest <= setting.target, "a price in the box exceeds the bound")
    return []


def slope_step(setting: Setting, box: Box, step: str, ours: bool) -> list[Box]:
    """The steps `shrink`, `drop` and `close`."""
    require((word := word_of(step)) != "drop" or step == word, "not a step of this format")
    part = narrowed(box, naturals(step))
    if ours:
        justify(Slopes(setting.grid, setting.envelopes, box), word, part, setting.target)
    return [part] if word == "shrink" else []


def justify(slopes: Slopes, rule: str, part: Box, target: Fraction) -> None:
    """The box has no optimum outside the part, and the rule's own condition holds."""
    for old, new, way in zip(slopes.box, part, (1, -1), strict=True):
        for i, price in enumerate(new):
            pushed = price == old[i] or slopes.pushes(i, price, way)
            require(pushed, f"item {i} loses prices that its slope does not rule out")
    require(rule != "drop" or slopes.is_empty(), "no slope rules the box out")
    require(rule != "close" or slopes.ceiling(part) <= target, "the box may exceed the bound")


def check_density_bounds(certificate: Any, workers: int) -> str:
    """What the certificate proves, in words."""
    keys = *HEADER, "prices", "revenue", "upper_bound", "proof"
    *_, instance, prices, stated, upper_bound, proof = fields(certificate, "the certificate", *keys)
    items, target = read_densities(instance), number(upper_bound, "upper_bound")
    earned = prove_lower(items, prices)
    require(earned == number(stated, "revenue"), "the prices do not earn the stated revenue")
    prove_upper(items, target, proof, workers)
    shown = ", ".join(show(number(price, "a price")) for price in prices)
    return (
        f"For the certificate's instance of {in_words(items)}, the prices ({shown}) earn exactly"
        f" {show(earned)}, and no real price vector earns more than {show(target)}."
        " This does not say that they are optimal."
    )
