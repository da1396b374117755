"""How a statement is declared: its words, its hypotheses, and the comparisons it asserts."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isclose
from numbers import Rational
from typing import Any, Generic, NamedTuple, cast

from exact_bupp.arithmetic.expression import RELATIONS
from exact_bupp.arithmetic.numbers import N, exact
from exact_bupp.arithmetic.real import Real, is_estimate
from exact_bupp.errors import InputError, Undecided
from exact_bupp.model.display import Shown, html_facts
from exact_bupp.model.record import Record

_ESTIMATES_AGREE = 1e-6


@dataclass(frozen=True, repr=False)
class Comparison(Record, Generic[N]):
    """One trial of a statement: `left relation right`.

    In an `if` it is true when it `holds`, unless its sides are too close to be told apart. To ask
    whether there is a comparison at all, write `is not None`.

    Attributes
    ----------
    left, right : int, Fraction or Real
        The two sides. A float is refused.
    relation : str
        One of `<=`, `<`, `>=`, `>`, `==` and `!=`.
    parameters : mapping
        What was tried, such as a virtual price, for the report.
    chain : tuple of Comparison
        The steps of its proof. If one fails, so does the comparison.
    outside : str or None
        Why these parameters miss the statement's hypotheses, if they do. Such a trial refutes
        nothing.

    Raises
    ------
    InputError
        If a side is not exact, the relation is unknown, or a step is no `Comparison`.

    Examples
    --------
    >>> from fractions import Fraction
    >>> trial = Comparison(Fraction(4, 3), "<=", 2)
    >>> trial.holds, trial.slack
    (True, Fraction(2, 3))
    """

    left: N
    relation: str
    right: N
    parameters: Mapping[str, object] = field(default_factory=dict)
    chain: tuple["Comparison[N]", ...] = ()
    outside: str | None = None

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
            if isinstance(getattr(self, side), Real):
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
        estimate = is_estimate(self.left) or is_estimate(self.right)
        if estimate and not true and admits_equality:
            true = isclose(
                cast(float, self.left), cast(float, self.right), rel_tol=_ESTIMATES_AGREE
            )
        return true, estimate

    @property
    def slack(self) -> N:
        """How far it is from failing; negative once it is past that."""
        gap = cast(Any, self.right) - self.left
        gap = abs(gap) if self.relation in ("==", "!=") else gap
        return cast(N, -gap if self.relation[0] in ">=" else gap)


class Hypothesis(NamedTuple):
    """A condition that an instance must meet for a statement to apply.

    Attributes
    ----------
    text : str
        The condition in words that can follow "it assumes that".
    test : callable
        Takes the instance's `Quantities`, and returns whether the condition is met.

    Examples
    --------
    >>> from exact_bupp import Instance, Quantities
    >>> several = Hypothesis("there are several items", lambda q: q.n > 1)
    >>> several.test(Quantities(Instance([{1: 1}])))
    False
    """

    text: str
    test: Callable[[Any], bool]

    def _repr_html_(self) -> str:
        return html_facts({"assumes": self.text})


@dataclass(frozen=True)
class Statement(Shown):
    """Something that `audit` can check on an instance.

    Attributes
    ----------
    id : str
        The key of its finding.
    text : str
        The statement in words. If there is no `check`, the text is read as a claim.
    check : callable or None
        Takes the instance's `Quantities`, and yields a `Comparison` for each trial.
    hypotheses : tuple of Hypothesis
        Where one is not met, the statement is not applicable.
    repair : str or None
        The id of a true statement of the paper, to show wherever this one is violated.

    Examples
    --------
    >>> from exact_bupp import Instance, audit
    >>> mine = Statement("mine", "optimal == single")
    >>> audit(Instance([{1: "2/3", 2: "1/3"}] * 2), [mine])["mine"].status
    'violated'
    """

    id: str
    text: str
    check: Callable[[Any], Iterable[Comparison[Any]]] | None = None
    hypotheses: tuple[Hypothesis, ...] = ()
    repair: str | None = None

    def _facts(self) -> dict[str, object]:
        assumed = "; ".join(hypothesis.text for hypothesis in self.hypotheses)
        return {"id": self.id, "text": self.text, "assumes": assumed, "repaired by": self.repair}


def statement(
    id: str, text: str, *hypotheses: Hypothesis, repair: str | None = None
) -> Callable[[Callable[[Any], Iterable[Comparison[Any]]]], Statement]:
    """Declare a `Statement` by decorating its check.

    Parameters
    ----------
    id : str
        The key of its finding.
    text : str
        The statement in words.
    *hypotheses : Hypothesis
        What it assumes of the instance.
    repair : str, optional
        The id of a true statement of the paper, to show wherever this one is violated.

    Returns
    -------
    callable
        A decorator, which turns a function of `Quantities` that yields comparisons into a
        `Statement`.

    Examples
    --------
    >>> from exact_bupp import Instance, audit
    >>> @statement("welfare", "No pricing earns more than the welfare.")
    ... def bounded(q):
    ...     yield Comparison(q.optimal, "<=", q.welfare)
    >>> audit(Instance([{1: "2/3", 2: "1/3"}] * 2), [bounded])["welfare"].slack
    Fraction(1, 3)
    """
    return lambda check: Statement(id, text, check, hypotheses, repair)
