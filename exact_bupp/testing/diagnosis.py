"""Which other convention an implementation follows, if that can be shown."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from exact_bupp.testing.case import Case, survives_floats, values_and_prices
from exact_bupp.testing.cases.corpus import fresh
from exact_bupp.testing.conventions import Convention, conventions
from exact_bupp.testing.session import Session, Trial

_CANDIDATES = 2000
_WANTED, _NEEDED = 25, 8
"""Fresh cases on which the convention's answer is not the right one."""
_WANTED_OF_OTHERS = 10


def fits(session: Session, convention: Convention, case: Case, got: Any) -> bool:
    """Whether the convention allows this answer."""
    allowed = _allowed_answers(convention, case)
    return any(session.quantity.matches(case, a, got, session.tolerance) for a in allowed)


def diagnose(session: Session, trials: list[Trial], seed: int) -> tuple[Convention, int] | None:
    """The one convention that fits the answers so far, and how many fresh ones it predicted."""
    if not any(trial.status == "wrong-value" for trial in trials):
        return None
    # A right answer counts against a convention that would have given another, rounding aside.
    evidence = [t for t in trials if t.status == "wrong-value"]
    evidence += [t for t in trials if t.status in ("right", "tie") and _is_exact_in_binary(t.case)]
    seen, found = {trial.case for trial in trials}, []
    for convention in conventions(session.name):
        if all(fits(session, convention, t.case, t.got) for t in evidence) and (
            predicted := _predictions(session, convention, seen, seed)
        ):
            found.append((convention, predicted))
    return found[0] if len({name for (name, _), _ in found}) == 1 else None


def _allowed_answers(convention: Convention, case: Case) -> Iterator[Any]:
    answer = convention[1](case)
    return answer if isinstance(answer, Iterator) else iter([answer])


def _is_exact_in_binary(case: Case) -> bool:
    masses = [mass for item in case.instance for mass in item.probabilities]
    return survives_floats(values_and_prices(case), 20) and survives_floats(masses, 10)


def _predictions(session: Session, convention: Convention, seen: set[Case], seed: int) -> int:
    """How many fresh answers it predicted; 0 if it missed one, or too few could tell it apart.

    Cases are picked on which it differs from the right answer, from each other convention, and
    from neither.
    """
    rivals = [rival for rival in conventions(session.name) if rival[0] != convention[0]]
    counts: Counter[object] = Counter()
    asked: set[Case] = set()
    for case in fresh(seed, _CANDIDATES, small=session.name == "optimal_pricing"):
        if counts["wrong"] >= _WANTED and len(asked) >= _WANTED + _WANTED_OF_OTHERS:
            break
        if case in seen or case in asked or not session.form.fits(case):
            continue
        is_right = fits(session, convention, case, session.quantity.answer(case))
        marks: list[object] = ["right" if is_right else "wrong"]
        for rival in rivals:
            if counts[rival] < _WANTED_OF_OTHERS and not fits(
                session, convention, case, next(_allowed_answers(rival, case))
            ):
                marks.append(rival)
        if is_right and all(counts[mark] >= _WANTED_OF_OTHERS for mark in marks):
            continue
        trial = session.run(case)
        if trial.status == "skipped":
            continue
        if not trial.answered or not fits(session, convention, case, trial.got):
            return 0
        asked.add(case)
        counts.update(marks)
    return len(asked) if counts["wrong"] >= _NEEDED else 0
