"""Whether a claim holds, given the values of its quantities.

Connectives are read from left to right, and only as far as is needed. A chain is read whole. A
comparison whose sides cannot be separated is open, and so is a claim whose truth turns on it. If a
comparison that is read may be undefined, the claim is open whatever its other parts say.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from exact_bupp.arithmetic.enclosures import Leaves, separate
from exact_bupp.arithmetic.expression import Expression
from exact_bupp.arithmetic.real import Scalar, middle
from exact_bupp.claims.language import Claim, Comparisons, Premise

TINY = Fraction(1, 10**12)
LONG = 20_000  # bits

Separate: TypeAlias = Callable[
    [Expression, str, Expression, Leaves], tuple[bool | None, Scalar | None, Scalar | None]
]
"""How a comparison is decided, in the manner of `separate`."""


class Truth(NamedTuple):
    """A claim's truth, and the part that settled it. A premise has no sides."""

    holds: bool | None
    violation: Fraction
    """From -1 to 1: how near it is to failing, which is positive once it does. It only steers."""
    part: int = 0
    left: Scalar | None = None
    relation: str = ""
    right: Scalar | None = None
    vacuous: bool = False
    """Whether it holds only because the premise of an `implies` fails."""

    @property
    def doubtful(self) -> bool:
        """Whether the part is a comparison that was not seen to be defined."""
        return self.holds is None and self.left is None


def violation(left: Fraction, relation: str, right: Fraction) -> Fraction:
    """The relative amount by which a comparison fails."""
    gap, size = left - right, abs(left) + abs(right) + TINY
    if size.numerator.bit_length() > LONG:  # lowest terms would take seconds
        scale = 2 ** (64 + max(_binary_exponent(size) - _binary_exponent(gap), 0))
        excess = Fraction(gap * scale // size, scale)
    else:
        excess = gap / size
    excess = abs(excess) if relation in ("==", "!=") else excess
    return excess if relation in ("<", "<=", "==") else -excess


def _binary_exponent(x: Fraction) -> int:
    return x.numerator.bit_length() - x.denominator.bit_length()


def truth_of(
    tree: Claim, value_of: Leaves, premise: Callable[[str], bool], decide: Separate = separate
) -> Truth:
    """The truth of a claim."""
    if isinstance(tree, Comparisons):
        return _truth_of_chain(tree, value_of, decide)
    if isinstance(tree, Premise):
        holds = premise(tree.text)
        return Truth(holds, Fraction(-1 if holds else 1), tree.part)
    first = truth_of(tree.operands[0], value_of, premise, decide)
    if tree.word in ("not", "implies"):
        negated = None if first.holds is None else not first.holds
        vacuous = tree.word == "implies" and negated is True
        first = first._replace(holds=negated, violation=-first.violation, vacuous=vacuous)
    decisive = tree.word != "and"
    if tree.word == "not" or first.holds is decisive or first.doubtful:
        return first
    second = truth_of(tree.operands[1], value_of, premise, decide)
    if second.doubtful:
        return second
    result = first if first.holds is None and second.holds is not decisive else second
    if tree.word == "and":
        vacuous = first.vacuous and second.vacuous
        return result._replace(violation=max(first.violation, second.violation), vacuous=vacuous)
    if tree.word == "or":
        return result._replace(violation=min(first.violation, second.violation))
    return result


def _truth_of_chain(tree: Comparisons, value_of: Leaves, decide: Separate) -> Truth:
    """The first comparison that is doubtful, or else fails, or else is open, or else the last."""
    found = []
    for part, (pair, relation) in enumerate(
        zip(pairwise(tree.sides), tree.relations, strict=True), tree.part
    ):
        holds, left, right = decide(pair[0], relation, pair[1], value_of)
        near = Fraction(0)
        if left is not None and right is not None:
            near = violation(middle(left), relation, middle(right))
        found.append(Truth(holds, near, part, left, relation, right))
    shown = [o for o in found if o.doubtful] or [o for o in found if o.holds is False]
    shown = shown or [o for o in found if o.holds is None]
    return (shown or found[-1:])[0]._replace(violation=max(o.violation for o in found))
