"""The instance that a search is told to start from."""

from dataclasses import replace
from math import lcm
from typing import Any

from exact_bupp.counterexamples.goal import Goal
from exact_bupp.counterexamples.space import Space
from exact_bupp.errors import InputError
from exact_bupp.model.distribution import Distribution
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import AnyInstance, require

_GREATEST = 10**12


def whole_start(given: AnyInstance, goal: Goal) -> tuple[Instance, Space]:
    """The start with whole values, and the least class that holds it."""
    start = require(given, Instance, "the start of a search")
    if len(start) < goal.named:
        raise InputError(f"item {goal.named} is named, and the start has only {len(start)}")
    scale = lcm(*(value.denominator for item in start for value in item.values))
    if scale > 1 and not goal.scale_free:
        raise InputError(
            "the start needs whole values, since scaling them may change what is searched for"
        )
    items = [
        Distribution(zip((v * scale for v in item.values), item.probabilities, strict=True))
        for item in start
    ]
    top, bottom = max(int(d.values[-1]) for d in items), max(sum(d.weights) for d in items)
    if max(top, bottom) > _GREATEST:
        raise InputError(
            "the start's values as whole numbers, and the common denominator of each item's"
            " probabilities, must be at most 10^12; round them"
        )
    support = max(len(item.values) for item in items)
    return Instance(items), Space(len(items), support, False, False, False, top, bottom)


def admitted(start: Instance, space: Space) -> Instance:
    """The start, or a refusal that names the option which excludes it."""
    if start in space:
        return start
    loose = dict.fromkeys(("items", "support", "max_value", "max_denominator"), _GREATEST)
    loose |= dict.fromkeys(("identical", "regular", "mhr"), False)
    for option in loose:
        others: dict[str, Any] = {key: bound for key, bound in loose.items() if key != option}
        if start not in replace(space, **others):
            raise InputError(f"the start is outside the class, by --{option.replace('_', '-')}")
    raise InputError("the start is outside the class")
