"""A claim such as `myerson <= 2 * vickrey`, decided exactly on one instance."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import pairwise

from exact_bupp.claims.quantities import NAMES, OVERTIME, SEARCHED, NotEvaluated, Quantities
from exact_bupp.model.errors import at
from exact_bupp.model.expression import (
    RELATIONS,
    Comparisons,
    evaluate,
    names_in,
    parse_comparisons,
)
from exact_bupp.model.instance import Instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import Number
from exact_bupp.model.record import Record
from exact_bupp.optimum.deadline import Deadline, Stopped, StopSignal


@dataclass(frozen=True, repr=False)
class ClaimResult(Record):
    """`holds`, `left` and `right` are `None` if a stop came before they were known.

    Of a chain of comparisons, the first that fails is shown, or else the last. In an `if`, the
    result is true only if the claim was decided and holds.
    """

    claim: str
    holds: bool | None
    left: Fraction | None
    relation: str
    right: Fraction | None
    quantities: dict[str, Fraction]
    instance: Instance | JointInstance = field(repr=False)
    _source: Quantities = field(repr=False, compare=False)
    _link: int = field(default=0, repr=False, compare=False)
    """The position in the chain, from 0, of the comparison shown."""

    def __bool__(self) -> bool:
        return bool(self.holds)


def claim(
    instance: Instance | JointInstance,
    text: str,
    *,
    menu: Iterable[Lottery] | None = None,
    proof: bool = False,
    time_limit: Number | None = None,
    stop: StopSignal | None = None,
) -> ClaimResult:
    """Decide a claim. docs/claims.md gives the language; `proof` keeps what a certificate needs.

    >>> result = claim(Instance([{1: "9/10", 9: "1/10"}] * 3), "myerson <= 2 * vickrey")
    >>> result.holds, result.left, result.right
    (False, Fraction(63, 25), Fraction(306, 125))
    """
    return decide(text, Quantities(instance, Deadline(time_limit, stop), proof, menu))


def parse_claim(text: str) -> Comparisons:
    """The claim's tree."""
    with at("claim"):
        return parse_comparisons(text, NAMES)


def decide(text: str, quantities: Quantities) -> ClaimResult:
    """`claim`, on quantities that the caller set up."""
    parsed = parse_claim(text)
    result = partial(ClaimResult, text, instance=quantities.instance, _source=quantities)
    names, found = names_in(*parsed.sides), {}
    for name in sorted(names, key=SEARCHED.__contains__):  # a search may take all the time left
        with suppress(NotEvaluated):
            found[name] = quantities._in_time(name)
    known = {name: found[name] for name in names if name in found}
    undecided = result(None, None, parsed.relations[0], None, known)
    if len(known) < len(names):
        return undecided
    try:
        with at("claim"), quantities._deadline.interruptible(2 * OVERTIME):
            sides = [evaluate(side, known.__getitem__) for side in parsed.sides]
    except Stopped:
        return undecided
    for link, ((left, right), relation) in enumerate(
        zip(pairwise(sides), parsed.relations, strict=True)
    ):
        if not RELATIONS[relation](left, right):
            return result(False, left, relation, right, known, _link=link)
    return result(True, left, relation, right, known, _link=link)
