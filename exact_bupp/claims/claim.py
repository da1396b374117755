"""A claim such as `myerson <= 2 * vickrey`, decided exactly on one instance."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from exact_bupp.arithmetic.numbers import Number, exact
from exact_bupp.claims.language import (
    Comparisons,
    parse_claim,
    premises_in,
    quantities_in,
    with_parameters,
)
from exact_bupp.claims.logic import truth_of
from exact_bupp.claims.quantities import OVERTIME, Evaluation, NotEvaluated, entry_of
from exact_bupp.claims.result import ClaimResult, may_be_undefined, undecided, with_verdict
from exact_bupp.claims.terms import term
from exact_bupp.errors import at
from exact_bupp.model.interface import AnyInstance, checked
from exact_bupp.model.menus.menu import Lottery
from exact_bupp.runtime.deadline import Deadline, Stopped, StopSignal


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

        result = decide_on_densities(text, evaluation, proof=proof)
    else:
        result = decide(text, evaluation)
    shown = {q: how for q, how in evaluation.attained_by.items() if q in result.quantities}
    return replace(result, attained_by=shown or None)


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
            found = truth_of(tree, lambda name, _: evaluation.value(name), premises.__getitem__)
    except Stopped:
        return result
    result = with_verdict(result, found)
    return replace(result, reason=may_be_undefined(result)) if found.doubtful else result
