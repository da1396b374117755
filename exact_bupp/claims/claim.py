"""A claim such as `myerson <= 2 * vickrey`, decided exactly on one instance."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction

from exact_bupp.claims.quantities import OVERTIME, Evaluation, Evidence, NotEvaluated, entries
from exact_bupp.model.errors import at
from exact_bupp.model.expression import (
    RELATIONS,
    Comparisons,
    evaluate,
    names_in,
    parse_comparisons,
)
from exact_bupp.model.interface import require
from exact_bupp.model.menu import Lottery
from exact_bupp.model.numbers import Number
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.model.record import Record
from exact_bupp.optimum.deadline import Deadline, Stopped, StopSignal


@dataclass(frozen=True, repr=False)
class ClaimResult(Record):
    """The verdict on a claim. In an `if` it is true only if the claim was decided and holds.

    A claim may chain several comparisons. The result shows the first that fails, or else the last.

    Attributes
    ----------
    claim : str
        The claim as it was given.
    holds : bool or None
        `None` if a stop came before the claim was decided.
    left, right : Fraction or None
        The two sides of the comparison shown, or `None` if the claim is undecided.
    relation : str
        The sign between them, such as `<=`.
    quantities : dict
        The value of each name in the claim, except those that a stop left unknown.
    instance : Instance or JointInstance
        What the claim was decided on.
    link : int
        The position in the chain, from 0, of the comparison shown.
    evidence : dict
        What a certificate rests on: the `Solution` for `optimal`, the `MenuSolution` for
        `lottery`, and the lotteries for `menu`, where the claim names them.
    lost_proof : str or None
        Why there can be no certificate, if the proof could not be stored.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> result = claim(Instance([{1: "2/3", 2: "1/3"}] * 2), "optimal <= single")
    >>> bool(result), result.quantities["optimal"]
    (False, Fraction(11, 9))
    """

    claim: str
    holds: bool | None
    left: Fraction | None
    relation: str
    right: Fraction | None
    quantities: dict[str, Fraction]
    instance: DiscreteInstance = field(repr=False)
    link: int = field(default=0, repr=False, compare=False)
    evidence: dict[str, Evidence] = field(default_factory=dict, repr=False, compare=False)
    lost_proof: str | None = field(default=None, repr=False, compare=False)

    def __bool__(self) -> bool:
        return bool(self.holds)


def claim(
    instance: DiscreteInstance,
    text: str,
    *,
    menu: Iterable[Lottery] | None = None,
    proof: bool = False,
    time_limit: Number | None = None,
    stop: StopSignal | None = None,
) -> ClaimResult:
    """Decide a comparison of named quantities on one instance, exactly.

    Parameters
    ----------
    instance : Instance or JointInstance
        Discrete items.
    text : str
        A claim such as `myerson <= 2 * vickrey`. It is parsed, and never run as code. The
        manual's page on claims lists the names and the operators.
    menu : iterable of Lottery, optional
        The menu whose revenue the name `menu` stands for.
    proof : bool
        Keep the proof of `optimal`, so that `certificate` need not search again.
    time_limit : number, optional
        The seconds after which to leave the claim undecided.
    stop : threading.Event, optional
        Setting it has the same effect.

    Returns
    -------
    ClaimResult
        The verdict, both sides, and the value of each name.

    Raises
    ------
    InputError
        If the text is no claim, names a quantity that the instance does not have, or divides by
        zero on it.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> result = claim(Instance([{1: "9/10", 9: "1/10"}] * 3), "myerson <= 2 * vickrey")
    >>> result.holds, result.left, result.right
    (False, Fraction(63, 25), Fraction(306, 125))
    """
    require(instance, DiscreteInstance, "a claim")
    return decide(text, Evaluation(instance, Deadline(time_limit, stop), proof=proof, menu=menu))


def parse_claim(text: str) -> Comparisons:
    """The claim's tree."""
    with at("claim"):
        return parse_comparisons(text, entries())


def decide(text: str, evaluation: Evaluation) -> ClaimResult:
    """`claim`, on an evaluation that the caller set up."""
    parsed = parse_claim(text)
    names = names_in(*parsed.sides)
    # Searches go last, since one may take all the time that is left.
    for name in sorted(names, key=lambda name: entries()[name].searched):
        with suppress(NotEvaluated):
            evaluation.in_time(name)
    result = undecided(text, names, parsed.relations[0], evaluation)
    if len(result.quantities) < len(names):
        return result
    try:
        with at("claim"), evaluation.deadline.interruptible(2 * OVERTIME):
            sides = [evaluate(side, evaluation.value) for side in parsed.sides]
    except Stopped:
        return result
    for link, relation in enumerate(parsed.relations):
        left, right = sides[link : link + 2]
        if not (holds := RELATIONS[relation](left, right)):
            break
    return replace(result, holds=holds, left=left, relation=relation, right=right, link=link)


def undecided(text: str, names: list[str], relation: str, evaluation: Evaluation) -> ClaimResult:
    """A result with no verdict yet, and with what the evaluation knows of these names."""
    known = {name: evaluation.values[name] for name in names if name in evaluation.values}
    evidence = {name: evaluation.evidence[name] for name in names if name in evaluation.evidence}
    instance, lost = evaluation.instance, evaluation.lost_proof
    return ClaimResult(text, None, None, relation, None, known, instance, 0, evidence, lost)
