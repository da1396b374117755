"""What a solve returns, and what it reports on the way."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Generic, Literal

from exact_bupp.arithmetic.numbers import N
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.rules import Pricing
from exact_bupp.model.display import Rows
from exact_bupp.model.interface import BaseInstance
from exact_bupp.model.record import Record


@dataclass(frozen=True)
class ProofSteps:
    """The steps of a proof, which can be listed any number of times. Long ones stay on disk."""

    searched: Iterable[str]
    closing: tuple[str, ...]
    version: int = 1
    """Of the certificate format."""

    def __iter__(self) -> Iterator[str]:
        return chain(self.searched, self.closing)


@dataclass(frozen=True, repr=False)
class Solution(Record, Generic[N]):
    """The best pricing that `optimal_pricing` found. It is optimal only if `status` says so.

    For continuous items each number may be a `Real` in place of a `Fraction`.

    Attributes
    ----------
    status : str
        "optimal" if that is proved, and otherwise "stopped".
    prices : tuple of Fraction
        A price for each item.
    revenue : Fraction
        What those prices earn.
    upper_bound : Fraction
        No pricing earns more. For independent discrete items it is never above Myerson's revenue.
    method : str
        "auto" or "exhaustive"; for continuous items "cells", "myerson" or "bracket".
    engine : str
        "compiled" or "exact".
    nodes : int
        The number of boxes bounded outside the local search, or of vertices scored.
    instance : Instance, JointInstance or ContinuousInstance
        The instance that was solved.
    optimal_vertices : tuple or None
        Every optimal vertex, from a finished run of the method "exhaustive".
    proof : iterable of str, or None
        The steps that prove the upper bound, if they were kept.
    myerson : Fraction or None
        Myerson's revenue, if it was computed on the way.
    virtual : Pricing or None
        The paper's pricing, if it was computed on the way.

    Examples
    --------
    >>> from exact_bupp import Instance, optimal_pricing
    >>> best = optimal_pricing(Instance([{1: "1/2", 3: "1/2"}]))
    >>> best.status, best.prices, best.revenue
    ('optimal', (Fraction(3, 1),), Fraction(3, 2))
    """

    status: Literal["optimal", "stopped"]
    prices: tuple[N, ...]
    revenue: N
    upper_bound: N
    method: str
    engine: str
    nodes: int
    instance: BaseInstance[N] = field(repr=False)
    optimal_vertices: tuple[tuple[N, ...], ...] | None = field(default=None, repr=False)
    proof: ProofSteps | None = field(default=None, repr=False, compare=False)
    myerson: N | None = field(default=None, repr=False, compare=False)
    virtual: Pricing[N] | None = field(default=None, repr=False, compare=False)

    def _facts(self) -> dict[str, object]:
        prices = ("not offered" if price is None else price for price in self.prices)
        return super()._facts() | {"prices": Rows(zip(self.instance.names, prices, strict=True))}


class SolveFailed(InputError):
    """A disk or a cluster failed in mid-run. `solution` has the best pricing, without its proof."""

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution


@dataclass(frozen=True, repr=False)
class Progress(Record):
    """A running search, as `optimal_pricing` reports it to its `progress` function.

    Attributes
    ----------
    seconds : float
        The time since the start.
    nodes : int
        The number of boxes bounded, or of vertices scored.
    revenue : Fraction
        What the best pricing so far earns.
    upper_bound : Fraction
        No pricing earns more.

    Examples
    --------
    >>> from exact_bupp import Instance, optimal_pricing
    >>> gaps = []
    >>> def note(progress):  # a quick search may end before its first report
    ...     gaps.append(progress.upper_bound - progress.revenue)
    >>> optimal_pricing(Instance([{1: "1/2", 3: "1/2"}] * 2), progress=note).revenue
    Fraction(9, 4)
    """

    seconds: float
    nodes: int
    revenue: Fraction
    upper_bound: Fraction
