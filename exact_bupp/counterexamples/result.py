"""What a search tells its caller, while it runs and at its end."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.real import Scalar
from exact_bupp.claims.result import ClaimResult
from exact_bupp.errors import InputError
from exact_bupp.model.record import Record
from exact_bupp.paper.audit import Finding


@dataclass(frozen=True, repr=False)
class SearchResult(Record):
    """What a search found. In an `if` it is true if an instance was `found`.

    Unless the search is `complete`, finding nothing proves nothing.

    Attributes
    ----------
    found : bool
        Whether there is an `instance`.
    instance : Instance, ContinuousInstance or None
        The counterexample, or the best instance for the quantity that was maximised.
    left, right : Fraction or None
        On a counterexample, the sides of the comparison that fails. A number that need not be
        rational is an enclosure, as in a `ClaimResult`.
    value : Fraction or None
        On the best instance, the quantity that was maximised. On curves it is a proved lower bound.
    complete : bool
        Whether the claim applies somewhere in the class, and was decided exactly wherever it does.
    evaluations : int
        How many instances the exhaustive engine went through, or how many moves the stochastic
        engine tried. A move may repeat an instance, or leave the class.
    exact_evaluations : int
        How many times an instance was decided exactly. The stochastic engine also decides the
        start and rounded copies of close calls, which take no move, and may decide one twice.
    engine : str
        `stochastic` or `exhaustive`.
    searched : str
        The class of instances, in words.
    skipped : int
        How many instances exact scoring passed over, as for a division by zero. None was decided.
    skips : dict
        The same count for each reason.
    symmetries : tuple of str
        Instances that differ only in these were counted once.
    rounded : bool
        Whether rounding the best instance's numbers lost some of its value, at most 1/100,000.
    claim : ClaimResult or None
        What `certificate` certifies about `instance`: that the claim fails, or that the value is
        reached. It is `None` if nothing was found, or if the objective was a function, or a
        statement that is not written as a claim.
        A violated claim is false in an `if`, so test for one with `is not None`.
    met_premise : int or None
        How many of the instances decided met the claim's premise, if it has one. For a statement,
        how many it applied to. If that is 0, the search says nothing.
    finding : Finding or None
        For a statement, what `audit` finds on the counterexample. If the statement applied to no
        instance, it is the finding on one of them, with the `reason`.
    note : str or None
        A caution, if the class or the claim takes `regular` or `mhr` in the discrete sense, or if
        no instance met the premise or the hypotheses.

    Examples
    --------
    >>> import exact_bupp as bupp
    >>> claim = "optimal <= myerson"
    >>> result = bupp.search(refute=claim, items=1, support=2, engine="exhaustive")
    >>> result.found, result.complete
    (False, True)
    """

    found: bool
    instance: Any
    left: Scalar | None
    right: Scalar | None
    value: Scalar | None
    complete: bool
    evaluations: int
    exact_evaluations: int
    engine: str
    searched: str
    skipped: int = 0
    skips: dict[str, int] = field(default_factory=dict, repr=False, compare=False)
    symmetries: tuple[str, ...] = field(default=(), repr=False, compare=False)
    rounded: bool = field(default=False, repr=False, compare=False)
    claim: ClaimResult | None = field(default=None, repr=False, compare=False)
    met_premise: int | None = field(default=None, repr=False, compare=False)
    finding: Finding | None = field(default=None, repr=False, compare=False)
    note: str | None = field(default=None, repr=False, compare=False)

    def __repr__(self) -> str:
        shown = super().__repr__()
        return shown if self.note is None else f"{shown[:-1]}, note={self.note!r})"

    def _facts(self) -> dict[str, object]:
        trial = self.finding and self.finding.tightest
        return super()._facts() | {"violated trial": trial, "note": self.note}

    def __bool__(self) -> bool:
        return self.found


class SearchFailed(InputError):
    """A disk or a cluster failed in mid-search. `result` has what was found until then."""

    def __init__(self, message: str, result: SearchResult | None = None) -> None:
        super().__init__(message)
        self.result = result


@dataclass(frozen=True, repr=False)
class SearchProgress(Record):
    """The state of a running search, as `search` passes it to `progress`.

    Attributes
    ----------
    seconds : float
        The time since the start.
    evaluations : int
        The `evaluations` of a `SearchResult`, so far.
    best : Fraction or None
        The greatest value so far. For a claim `left <= right` it is the greatest
        `(left - right) / (|left| + |right|)`, which is positive once the claim fails.

    Examples
    --------
    >>> def show(now):
    ...     print(f"{now.evaluations} tried in {now.seconds:.1f} s")
    >>> show(SearchProgress(seconds=1.5, evaluations=300, best=None))
    300 tried in 1.5 s
    """

    seconds: float
    evaluations: int
    best: Fraction | None
