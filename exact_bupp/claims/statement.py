"""How a statement is declared: its words, its hypotheses, and the comparisons it asserts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from exact_bupp.model.errors import InputError
from exact_bupp.model.expression import RELATIONS
from exact_bupp.model.numbers import exact
from exact_bupp.model.record import Record


@dataclass(frozen=True, repr=False)
class Comparison(Record):
    """`left relation right`, at some parameters."""

    left: Fraction
    relation: str
    right: Fraction
    parameters: Mapping[str, object] = field(default_factory=dict)
    chain: tuple["Comparison", ...] = ()
    """The proof's steps. If one fails, so does the statement."""
    outside: str | None = None
    """Why these parameters miss the statement's hypotheses, if they do."""

    def __post_init__(self) -> None:
        if self.relation not in RELATIONS:
            raise InputError(f"the relation must be one of {' '.join(RELATIONS)}")
        for side in ("left", "right"):
            if not isinstance(getattr(self, side), Rational):
                raise InputError(f"the {side} side must be an int or a Fraction, to be exact")
            object.__setattr__(self, side, exact(getattr(self, side)))

    @property
    def holds(self) -> bool:
        """Whether it is true, and each step of its chain."""
        true = RELATIONS[self.relation](self.left, self.right)
        return bool(true) and all(step.holds for step in self.chain)

    @property
    def slack(self) -> Fraction:
        """How far it is from failing; negative once it is past that."""
        gap = self.right - self.left
        return {"<": gap, ">": -gap, "=": -abs(gap), "!": abs(gap)}[self.relation[0]]


class Hypothesis(NamedTuple):
    """A condition on the instance, in words and as a test of its `Quantities`."""

    text: str
    test: Callable[[Any], bool]


@dataclass(frozen=True)
class Statement:
    """`check` takes the instance's `Quantities` and yields comparisons.

    Without a `check`, the text is read as a claim.
    """

    id: str
    text: str
    check: Callable[[Any], Iterable[Comparison]] | None = None
    hypotheses: tuple[Hypothesis, ...] = ()
    repair: str | None = None
    """The id of a true statement to show beside this false one."""


def statement(
    id: str, text: str, *hypotheses: Hypothesis, repair: str | None = None
) -> Callable[[Callable[[Any], Iterable[Comparison]]], Statement]:
    """Declare a `Statement` by decorating its check."""
    return lambda check: Statement(id, text, check, hypotheses, repair)
