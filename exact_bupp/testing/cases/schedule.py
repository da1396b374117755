"""The cases of a check, in the order in which they are sent: ordinary, extreme, and large."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from statistics import median

from exact_bupp.testing.case import Case
from exact_bupp.testing.cases.corpus import corpus, generated
from exact_bupp.testing.cases.extremes import extremes
from exact_bupp.testing.cases.ladders import ladders
from exact_bupp.testing.session import Session, Trial

# Seconds, each beside a multiple of what an ordinary case took.
_SLOW = 0.3
"""An answer that takes longer is the last of its ladder."""
_TOO_SLOW = 3.0
"""A large case is given up."""
_STUCK = 10.0
"""A function fails a small case."""


@lru_cache(maxsize=1)
def ordinary(quantity: str, seed: int, count: int) -> tuple[Case, ...]:
    """The corpus, and the random cases."""
    return (*corpus(), *generated(seed, count, 3 if quantity.startswith("optimal") else 4))


@lru_cache(maxsize=1)
def _extremes(quantity: str, seed: int, tolerance: Fraction) -> tuple[Case, ...]:
    return tuple(dict.fromkeys(extremes(quantity, seed, tolerance)))


def harder(session: Session, passed: list[Trial], seed: int) -> Iterator[Trial]:
    """Go on from the ordinary cases, up to the first failure.

    A ladder that is cut short ends in a trial `too-large`, which says from where and why.
    """
    usual = median([trial.seconds for trial in passed if trial.answered] or [0.0])
    longest = max(trial.seconds for trial in passed[1:])  # the first includes starting up
    session.patience = _STUCK + 10 * longest
    for case in _extremes(session.name, seed, session.tolerance):
        yield (trial := session.run(case))
        if trial.failed:
            return
    session.patience, session.large = _TOO_SLOW + 10 * usual, True
    for ladder in ladders(session.name):
        reason = ""
        for name, cases in ladder.rungs(seed):
            if reason:
                yield Trial(cases[0], "too-large", None, f"{name}, or more: {reason}")
                break
            trials = []
            for trial in map(session.run, cases):
                if trial.status == "too-large":
                    yield trial._replace(message=f"{name}, or more: {trial.message}")
                    break
                yield trial
                if trial.failed:
                    return
                trials.append(trial)
            if len(trials) < len(cases):
                break
            if (seconds := max(trial.seconds for trial in trials)) > _SLOW + 3 * usual:
                reason = f"the size before took {seconds:.1f} s"
