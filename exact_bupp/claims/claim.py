"""A claim such as `myerson <= 2 * vickrey`, decided exactly on one instance."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.arithmetic.real import Scalar
from exact_bupp.claims.language import (
    Comparisons,
    links,
    parse_claim as parse_claim,
    premises_in,
    quantities_in,
    with_parameters,
)
from exact_bupp.claims.logic import Outcome, outcome
from exact_bupp.claims.quantities import OVERTIME, Evaluation, Evidence, NotEvaluated, entry_of
from exact_bupp.claims.terms import sense_note, term
from exact_bupp.claims.typesetting import claim_formula
from exact_bupp.errors import at
from exact_bupp.model.display import Math
from exact_bupp.model.interface import AnyInstance, checked
from exact_bupp.model.menus.menu import Lottery
from exact_bupp.model.record import Record
from exact_bupp.runtime.deadline import Deadline, Stopped, StopSignal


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

    Examples
    --------
    >>> from exact_bupp import Instance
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


def claim(
    instance: AnyInstance,
    text: str,
    *,
    menu: Iterable[Lottery] | None = None,
    proof: bool = False,
    time_limit: Number | None = None,
    stop: StopSignal | None = None,
    settings: Mapping[str, Number] | None = None,
) -> ClaimResult:
    """Decide a claim about named quantities on one instance, exactly.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items. If they are continuous, each quantity is enclosed until the sides separate.
    text : str
        A claim such as `myerson <= 2 * vickrey`. It is parsed, and never run as code. The
        manual's page on claims lists the names and the operators.
    menu : iterable of Lottery, optional
        The menu whose revenue the name `menu` stands for.
    proof : bool
        Keep the proof of `optimal`, so that `certificate` need not search again.
    time_limit : number, optional
        The seconds after which to leave the claim undecided. Without it, enclosures on continuous
        items are narrowed for at most a minute.
    stop : threading.Event, optional
        Setting it has the same effect.
    settings : mapping, optional
        The value of each parameter that the claim uses, as for the family that the instance is
        from. A parameter called `e` or `pi` hides that constant.

    Returns
    -------
    ClaimResult
        The verdict, both sides, and the value of each name.

    Raises
    ------
    InputError
        If the text is no claim, names a quantity that the instance does not have, or divides by
        zero on it; or if a quantity is too large to compute.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> result = claim(Instance([{1: "9/10", 9: "1/10"}] * 3), "myerson <= 2 * vickrey")
    >>> result.holds, result.left, result.right
    (False, Fraction(63, 25), Fraction(306, 125))
    >>> claim(result.instance, "optimal[1, 1] >= (1 - 1/e) * ex_ante[1, 1]").holds
    True
    """
    checked(instance)
    text = with_parameters(text, {name: exact(x) for name, x in (settings or {}).items()})
    evaluation = Evaluation(instance, Deadline(time_limit, stop), proof=proof, menu=menu)
    if all(term(name).name != "menu" for name in quantities_in(parse_claim(text))):
        _ = evaluation.menu  # one that does not fit is a mistake, used or not
    if not instance.discrete:
        from exact_bupp.claims.densities import decide_on_densities

        return decide_on_densities(text, evaluation, proof=proof)
    return decide(text, evaluation)


def decide(text: str, evaluation: Evaluation) -> ClaimResult:
    """`claim`, on an evaluation that the caller set up."""
    tree = parse_claim(text)
    names, assumed = quantities_in(tree), premises_in(tree)
    for name in (*assumed, *names):
        evaluation.admit(name)
    premises = {premise: evaluation.premise(premise) for premise in assumed}
    # Searches go last, since one may take all the time that is left.
    for name in sorted(names, key=lambda name: entry_of(name).searched):
        with suppress(NotEvaluated):
            evaluation.in_time(name)
    relation = tree.relations[0] if isinstance(tree, Comparisons) else ""
    result = replace(undecided(text, names, relation, evaluation), premises=premises)
    if len(result.quantities) < len(names):
        return result
    try:
        with at("claim"), evaluation.deadline.interruptible(2 * OVERTIME):
            found = outcome(tree, lambda name, _: evaluation.value(name), premises.__getitem__)
    except Stopped:
        return result
    if found.doubtful:
        result = replace(result, reason=may_be_undefined(text, found))
    return settled(result, found)


def may_be_undefined(text: str, found: Outcome) -> str:
    """Why a doubtful outcome is no verdict."""
    return (
        f"{links(text)[found.part]} may be undefined: a divisor, or the argument of sqrt or log,"
        " could not be told from 0."
    )


def settled(result: ClaimResult, found: Outcome) -> ClaimResult:
    """The result with its verdict."""
    result = replace(result, left=found.left, relation=found.relation, right=found.right)
    result = replace(result, holds=found.holds, link=found.part)
    return replace(result, vacuous=found.vacuous, inseparable=found.holds is None)


def undecided(text: str, names: list[str], relation: str, evaluation: Evaluation) -> ClaimResult:
    """A result with no verdict yet, and with what the evaluation knows of these names."""
    known = {name: evaluation.values[name] for name in names if name in evaluation.values}
    evidence = {name: evaluation.evidence[name] for name in names if name in evaluation.evidence}
    instance, lost = evaluation.instance, evaluation.lost_proof
    return ClaimResult(text, None, None, relation, None, known, instance, 0, evidence, lost)
