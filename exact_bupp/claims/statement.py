"""How a statement is declared: its words, its hypotheses, and the comparisons it asserts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import isclose
from numbers import Rational
from typing import Any, NamedTuple

from exact_bupp.model.errors import InputError, Undecided
from exact_bupp.model.expression import RELATIONS
from exact_bupp.model.numbers import exact
from exact_bupp.model.record import Record

_ESTIMATES_AGREE = 1e-6


@dataclass(frozen=True, repr=False)
class Comparison(Record):
    """`left relation right`, at some parameters.

    In an `if` it is true when it `holds`, unless two sides were too close to be told apart.
    """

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
        # A generator would be spent by its first use, and then pass as an empty chain.
        object.__setattr__(
            self, "chain", tuple(self.chain) if isinstance(self.chain, Iterable) else (self.chain,)
        )
        if not all(isinstance(step, Comparison) for step in self.chain):
            raise InputError("each step of a chain must be a Comparison")
        for side in ("left", "right"):
            if hasattr(getattr(self, side), "estimate"):  # a Real, from continuous items
                continue
            if not isinstance(getattr(self, side), Rational):
                raise InputError(f"the {side} side must be an int or a Fraction, to be exact")
            object.__setattr__(self, side, exact(getattr(self, side)))

    def __bool__(self) -> bool:
        try:
            return bool(RELATIONS[self.relation](self.left, self.right)) and all(self.chain)
        except Undecided:
            return False

    @property
    def holds(self) -> bool:
        """Whether it is true, and each step of its chain."""
        return self._verdict[0] and all(step.holds for step in self.chain)

    @property
    def estimate(self) -> bool:
        """Whether `holds` rests on an oracle, or on two enclosures that overlap."""
        return self._verdict[1] or any(step.estimate for step in self.chain)

    @cached_property
    def _verdict(self) -> tuple[bool, bool]:
        admits_equality = self.relation in ("<=", ">=", "==")
        try:
            true = bool(RELATIONS[self.relation](self.left, self.right))
        except Undecided:
            return admits_equality, True
        estimate = any(getattr(side, "estimate", False) for side in (self.left, self.right))
        if estimate and not true and admits_equality:
            true = isclose(self.left, self.right, rel_tol=_ESTIMATES_AGREE)
        return true, estimate

    @property
    def slack(self) -> Fraction:
        """How far it is from failing; negative once it is past that."""
        gap = self.right - self.left
        gap = abs(gap) if self.relation in ("==", "!=") else gap
        return -gap if self.relation[0] in ">=" else gap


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
