"""Decide a claim for every instance of a size, or pin the supremum of a ratio."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, Protocol

from exact_bupp.arithmetic.numbers import Number, nonnegative, to_text, whole
from exact_bupp.claims.language import parse_claim, premises_in
from exact_bupp.claims.terms import sense_note
from exact_bupp.counterexamples.goal import Judged
from exact_bupp.errors import InputError, at, quote
from exact_bupp.runtime.deadline import Deadline, Stopped, StopSignal
from exact_bupp.runtime.workers import cluster, cores, threads
from exact_bupp.theorems.division import Division
from exact_bupp.theorems.inequalities import Inequality, OutOfScope, Size, inequalities_of, ratio_of
from exact_bupp.theorems.prover import GivenUp, Prover, SupremumProver
from exact_bupp.theorems.question import Question
from exact_bupp.theorems.reach import Hopeless, parts_of
from exact_bupp.theorems.regions import run_task
from exact_bupp.theorems.result import ProofFailed, ProofProgress, ProofResult, Theorem

DEFAULT_GAP = Fraction(1, 100)
_LEAST_GAP = Fraction(1, 10**6)


class ProofStore(Protocol):
    """Keeps a proof's state where a crash cannot reach it. See `Checkpoint`."""

    def _resume_proof(
        self, question: dict[str, Any], restore: Callable[[dict[str, Any]], None]
    ) -> AbstractContextManager[Callable[[dict[str, Any]], None]]:
        """Restore any stored state, and give the function that stores one."""


def prove(
    claim: str | None = None,
    *,
    items: int,
    support: int,
    identical: bool = False,
    supremum: str | None = None,
    gap: Number | None = None,
    time_limit: Number | None = None,
    workers: int | None = None,
    progress: Callable[[ProofProgress], None] | None = None,
    stop: StopSignal | None = None,
    checkpoint: ProofStore | None = None,
    scheduler: str | None = None,
) -> ProofResult:
    """Decide a claim for every instance of a size: any real values, and any probabilities.

    The answer is a theorem or a shrunk counterexample, and `certificate` certifies either.

    Parameters
    ----------
    claim : str, optional
        Inequalities or equations between sums of multiples of quantities, such as
        `myerson <= 5/4 * optimal`. The manual's page on theorems says which it can take.
    items : int
        The number of independent items.
    support : int
        The most values that an item may have.
    identical : bool
        Speak only of identical items.
    supremum : str, optional
        In place of a claim, a ratio such as `myerson / optimal`, to pin between an instance and a
        theorem.
    gap : number, optional
        For a supremum, the theorem's bound is at most 1 + `gap` times the instance's ratio. The
        default is 1/100.
    time_limit : number, optional
        The seconds after which to stop with what is proved.
    workers : int, optional
        The threads, by default one for each core. The result is the same for any number.
    progress : callable, optional
        Called with a `ProofProgress` a few times a second.
    stop : threading.Event, optional
        Setting it acts as the time limit does.
    checkpoint : Checkpoint, optional
        Keep the state in this file, and go on from it.
    scheduler : str, optional
        The address of a trusted Dask scheduler, on whose workers to run.

    Returns
    -------
    ProofResult
        Its status is `stopped` at once if the size is hopeless, and a short search refutes nothing.

    Raises
    ------
    InputError
        If the claim cannot be read, or is not of a kind that can be proved so.

    Examples
    --------
    >>> prove("myerson <= 5/4 * optimal", items=2, support=2).status
    'proved'
    >>> pinned = prove(supremum="myerson / optimal", items=2, support=2)
    >>> pinned.lower < 1.25 <= pinned.upper <= 1.01 * pinned.lower
    True
    """
    deadline, text = Deadline(time_limit, stop), supremum if claim is None else claim
    if text is None or (claim is not None and supremum is not None):
        raise InputError("give exactly one of a claim and --supremum")
    if gap is not None and supremum is None:
        raise InputError("a gap is for --supremum")
    if checkpoint is not None and not hasattr(checkpoint, "_resume_proof"):
        raise InputError("checkpoint must be a Checkpoint(path)")
    with at("gap"):
        if (width := DEFAULT_GAP if gap is None else nonnegative(gap, "number")) < _LEAST_GAP:
            raise InputError("it must be at least 1e-6. To show a bound tight, prove it as a claim")
    size = Size(whole(items, "items", 1, 200), whole(support, "support", 1, 100), bool(identical))
    count = cores() if workers is None else whole(workers, "workers", 1, 1024)
    question = Question(text, size, None if supremum is None else width)
    comparisons, inequalities = _read(question)
    note = None if question.supremum else sense_note(premises_in(parse_claim(text)))
    result = ProofResult("stopped", text, *size, note=note)
    prover: Prover | None = None
    reason, failure = "it was interrupted, or the time ran out", None
    try:
        with ExitStack() as held:
            parts = parts_of(inequalities, size.support, deadline)
            kind = SupremumProver if question.supremum else Prover
            prover = running = kind(question, parts, deadline)
            if checkpoint is not None:
                prover.keep = held.enter_context(
                    checkpoint._resume_proof(question.as_json(), prover.restore)
                )
            if progress is not None:
                deadline.report = lambda: progress(_progress(running, deadline))
            try:
                with (
                    (
                        threads(run_task, count, deadline)
                        if scheduler is None
                        else cluster(run_task, scheduler, deadline)
                    ) as pool,
                    ExitStack() as saving,
                ):
                    saving.callback(prover.save, now=True)
                    prover.run(pool)
            except InputError as error:
                reason = failure = str(error)
    except Hopeless as error:
        return _hopeless(result, question, str(error), deadline)
    except GivenUp as error:
        reason = str(error)
    except Stopped:
        pass
    result = replace(result, reason=reason)
    if isinstance(prover, SupremumProver):
        result = _pinned(result, prover)
    elif prover is not None and prover.found is not None:
        result = _refuted(result, question, prover.found, deadline)
    elif prover is not None:
        result = _counted(result, prover.division, comparisons)
    if failure is not None:
        raise ProofFailed(failure, result)
    return result


def _read(question: Question) -> tuple[tuple[str, ...], list[Inequality]]:
    """The inequalities, after the comparison that each is from."""
    try:
        if question.supremum:
            return (question.text,), [ratio_of(question.text, question.size)]
        found = inequalities_of(question.text, question.size)
    except OutOfScope as error:
        other = "--maximize" if question.supremum else "--refute"
        raise InputError(
            f"prove cannot take {quote(question.text)}: {error}. To try it on many instances, use"
            f" search {other}"
        ) from None
    return tuple(text for text, _ in found), [inequality for _, inequality in found]


def _progress(prover: Prover, deadline: Deadline) -> ProofProgress:
    division, lower, upper = prover.division, None, None
    if isinstance(prover, SupremumProver):
        lower, upper = prover.lower, prover.proved[0] if prover.proved else None
    return ProofProgress(
        deadline.seconds, division.share, division.mixtures, len(division.open), lower, upper
    )


def _counted(result: ProofResult, division: Division, comparisons: tuple[str, ...]) -> ProofResult:
    """With the account of a proof, which may be finished."""
    unproved = {comparisons[division.parts[k].position] for k in division.unproved}
    result = replace(
        result,
        cases=len(division.parts),
        cases_proved=len(division.parts) - len(division.unproved),
        mixtures=division.mixtures,
        open_regions=len(division.open),
        proved_parts=tuple(text for text in dict.fromkeys(comparisons) if text not in unproved),
    )
    if division.open:
        return result
    theorem = Theorem(result.claim, comparisons, division)
    return replace(result, status="proved", reason=None, _theorem=theorem)


def _pinned(result: ProofResult, prover: SupremumProver) -> ProofResult:
    """With the bounds on a supremum."""
    result = replace(result, lower=prover.lower, instance=prover.found and prover.found.instance)
    if prover.proved is None:
        return _counted(result, prover.division, (result.claim,))
    upper, division = prover.proved
    parts = [
        part._replace(inequality=part.inequality.times_right(upper)) for part in division.parts
    ]
    division = Division(parts, division.steps)
    bound = f"{result.claim} <= {_as_decimal(upper)}"
    proved = _counted(replace(result, claim=bound, upper=upper), division, (bound,))
    if not prover.pinned:
        proved = replace(proved, status="stopped", reason=result.reason)
    return replace(proved, claim=result.claim)


def _as_decimal(number: Fraction) -> str:
    """One whose denominator divides a power of 10."""
    places = next(k for k in range(number.denominator) if 10**k % number.denominator == 0)
    before, after = divmod(int(number * 10**places), 10**places)
    return f"{to_text(before)}.{after:0{places}}" if places else to_text(before)


def _refuted(
    result: ProofResult, question: Question, found: Judged, deadline: Deadline
) -> ProofResult:
    best: Any = question.shrunk(found, deadline)
    violation = question.goal.as_claim(best)
    sides = {"instance": best.instance, "left": best.left, "right": best.right}
    return replace(result, status="refuted", reason=None, _violation=violation, **sides)


def _hopeless(result: ProofResult, question: Question, why: str, deadline: Deadline) -> ProofResult:
    """No proof is tried, but a false claim may still be refuted."""
    reason = f"a proof at this size is out of reach, since {why}"
    if not question.supremum:
        with suppress(Stopped):
            if (found := question.searched(reason, deadline)) is not None:
                return _refuted(result, question, found, deadline)
        reason += ". A short search found no counterexample, which is not a proof"
    return replace(result, reason=reason)
