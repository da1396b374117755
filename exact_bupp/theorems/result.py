"""What `prove` tells its caller, while it runs and at its end."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Literal, NamedTuple

from exact_bupp.arithmetic.expression import Apply, Expression, names_in
from exact_bupp.claims.language import parse_claim, sides_in
from exact_bupp.claims.result import ClaimResult
from exact_bupp.claims.terms import term
from exact_bupp.errors import InputError
from exact_bupp.model.instance import Instance
from exact_bupp.model.record import Record
from exact_bupp.theorems.division import Division


class Theorem(NamedTuple):
    """A claim, the comparison behind each of its inequalities, and the finished proof."""

    claim: str
    comparisons: tuple[str, ...]
    division: Division

    @property
    def divides(self) -> bool:
        """Whether the claim divides by a quantity, and so may be undefined on some instances."""

        def divisors(tree: Expression) -> Iterator[str]:
            if isinstance(tree, Apply):
                yield from names_in(tree.operands[1]) if tree.operation == "/" else ()
                yield from chain.from_iterable(map(divisors, tree.operands))

        names = chain.from_iterable(map(divisors, sides_in(parse_claim(self.claim))))
        return any(term(name).name != "n" for name in names)


@dataclass(frozen=True, repr=False)
class ProofResult(Record):
    """What `prove` found. In an `if` it is true only if the status is `proved`.

    Attributes
    ----------
    status : str
        `proved`, `refuted` or `stopped`. A supremum is `proved` once it is pinned within the gap.
    claim : str
        The claim, or the ratio, as it was given.
    items, support, identical
        The size of the instances.
    instance : Instance or None
        The counterexample, or the instance that reaches `lower`.
    left, right : Fraction or None
        On a counterexample, the sides of the comparison that fails.
    lower, upper : Fraction or None
        For a supremum: a ratio that is reached, and one that is proved never to be passed. A
        stopped run has the last `upper` that it proved, if there is one.
    cases, cases_proved : int
        Into how many cases the instances fall, and how many of those are settled.
    mixtures : int
        The number of regions that are settled, each by one mixture.
    open_regions : int
        The number that are not.
    proved_parts : tuple of str
        The claim's comparisons that are proved, even if the whole is not.
    reason : str or None
        Why it stopped.
    note : str or None
        A caution, if the claim takes `regular` or `mhr` in the discrete sense.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> result = bupp.prove("single >= optimal", items=2, support=2)
    >>> result.status, result.left < result.right
    ('refuted', True)
    """

    status: Literal["proved", "refuted", "stopped"]
    claim: str
    items: int
    support: int
    identical: bool
    instance: Instance | None = None
    left: Fraction | None = None
    right: Fraction | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    cases: int = 0
    cases_proved: int = 0
    mixtures: int = 0
    open_regions: int = 0
    proved_parts: tuple[str, ...] = field(default=(), repr=False)
    reason: str | None = None
    note: str | None = field(default=None, repr=False)
    _theorem: Theorem | None = field(default=None, repr=False, compare=False)
    _violation: ClaimResult | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.status == "proved"


class ProofFailed(InputError):
    """A disk or a cluster failed in mid-proof. `result` has what was done until then."""

    def __init__(self, message: str, result: ProofResult | None = None) -> None:
        super().__init__(message)
        self.result = result


@dataclass(frozen=True, repr=False)
class ProofProgress(Record):
    """The state of a running proof, as `prove` passes it to `progress`.

    Attributes
    ----------
    seconds : float
        The time since the start.
    share : float
        An estimate, from 0 to 1, of how much is settled. The hardest regions count the least.
    mixtures, open_regions, lower, upper
        Those of a `ProofResult`, so far.

    Examples
    --------
    >>> f"{ProofProgress(1.5, 0.25, 30, 7, None, None).share:.0%}"
    '25%'
    """

    seconds: float
    share: float
    mixtures: int
    open_regions: int
    lower: Fraction | None
    upper: Fraction | None
