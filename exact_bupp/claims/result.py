"""The verdict on a claim, and how one is put together."""

from dataclasses import dataclass, field, replace
from typing import Any

from exact_bupp.arithmetic.real import Scalar
from exact_bupp.claims.language import (
    links,
)
from exact_bupp.claims.logic import Truth
from exact_bupp.claims.quantities import Evaluation, Evidence
from exact_bupp.claims.terms import sense_note
from exact_bupp.claims.typesetting import claim_formula
from exact_bupp.model.display import Math
from exact_bupp.model.interface import AnyInstance
from exact_bupp.model.record import Record


@dataclass(frozen=True, repr=False)
class ClaimResult(Record):
    """The verdict on a claim. In an `if` it is true only if the claim was decided and holds.

    The result shows the part of the claim that settled it. Of a chain of comparisons, that is the
    first that fails, or else the last.

    Attributes
    ----------
    claim : str
        The claim as it was given, with a number in place of each parameter.
    holds : bool or None
        `None` if a stop came first, or if the sides of a comparison could not be separated.
    left, right : Fraction, enclosure or None
        The two sides of the comparison shown. One that is not known to be rational lies between
        its attributes `lower` and `upper`. They are `None` after a stop, or if a premise is shown.
    relation : str
        The sign between them, such as `<=`. It is empty if a premise is shown.
    quantities : dict
        The value of each quantity in the claim, except those that a stop left unknown. On
        continuous items it may be an enclosure, like a side.
    instance : Instance, JointInstance or ContinuousInstance
        What the claim was decided on.
    link : int
        The position of the part shown among the claim's comparisons and premises, from 0.
    evidence : dict
        What a certificate rests on: the `Solution` for `optimal`, the `MenuSolution` for
        `lottery`, and the lotteries for `menu`, where the claim names them.
    lost_proof : str or None
        Why there can be no certificate, if the proof could not be stored.
    premises : dict
        Whether each premise in the claim, such as `regular(1)`, is true.
    vacuous : bool
        Whether the claim holds only because what stands before `implies` is false.
    inseparable : bool
        Whether it is undecided because enclosures could not separate two sides, as when they are
        equal and irrational.
    reason : str or None
        Why a claim is undecided, if it is on continuous items or may be undefined. It is `None` if
        a stop left a quantity unknown.
    certified : ClaimResult or None
        On continuous items with `proof=True`, the same verdict from the enclosures that its
        certificate has, which may be wider.
    attained_by : dict or None
        For `anonymous_reserve`, its `reserve`. For `sequential`, the `order` of the items,
        counting from 1, and their `prices` in that order. It is `None` if there is neither.

    Examples
    --------
    >>> from exact_bupp import Instance, claim
    >>> result = claim(Instance([{1: "2/3", 2: "1/3"}] * 2), "optimal <= single")
    >>> bool(result), result.quantities["optimal"]
    (False, Fraction(11, 9))
    """

    claim: str
    holds: bool | None
    left: Scalar | None
    relation: str
    right: Scalar | None
    quantities: dict[str, Any]
    instance: AnyInstance = field(repr=False)
    link: int = field(default=0, repr=False, compare=False)
    evidence: dict[str, Evidence] = field(default_factory=dict, repr=False, compare=False)
    lost_proof: str | None = field(default=None, repr=False, compare=False)
    premises: dict[str, bool] = field(default_factory=dict, repr=False, compare=False)
    vacuous: bool = field(default=False, repr=False, compare=False)
    inseparable: bool = field(default=False, repr=False, compare=False)
    reason: str | None = field(default=None, repr=False, compare=False)
    certified: "ClaimResult | None" = field(default=None, repr=False, compare=False)
    attained_by: dict[str, dict[str, Any]] | None = field(default=None, repr=False, compare=False)

    @property
    def note(self) -> str | None:
        """A caution, if a premise takes `regular` or `mhr` in the discrete sense."""
        return sense_note(self.premises, self.instance)

    def _facts(self) -> dict[str, object]:
        verdict = {True: "holds", False: "violated", None: "undecided"}[self.holds]
        verdict += ", only because its premise fails" * self.vacuous
        known = self.quantities | self.premises
        parts = {Math(claim_formula(text)): value for text, value in known.items()}
        sides = {"left": self.left, "right": self.right}
        return {
            "claim": Math(claim_formula(self.claim)),
            "verdict": verdict,
            **sides,
            "where": parts,
            "note": self.note,
        }

    def __bool__(self) -> bool:
        return bool(self.holds)


def with_verdict(result: ClaimResult, found: Truth) -> ClaimResult:
    """The result with the verdict and the sides that were found."""
    result = replace(result, left=found.left, relation=found.relation, right=found.right)
    result = replace(result, holds=found.holds, link=found.part)
    return replace(result, vacuous=found.vacuous, inseparable=found.holds is None)


def may_be_undefined(result: ClaimResult) -> str:
    """Why there is no verdict, if the comparison shown was not seen to be defined."""
    return (
        f"{links(result.claim)[result.link]} may be undefined: a divisor, or the argument of sqrt"
        " or log, could not be told from 0."
    )


def undecided(text: str, names: list[str], relation: str, evaluation: Evaluation) -> ClaimResult:
    """A result with no verdict yet, and with what the evaluation knows of these names."""
    known = {name: evaluation.values[name] for name in names if name in evaluation.values}
    evidence = {name: evaluation.evidence[name] for name in names if name in evaluation.evidence}
    instance, lost = evaluation.instance, evaluation.lost_proof
    return ClaimResult(text, None, None, relation, None, known, instance, 0, evidence, lost)
