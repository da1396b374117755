"""A report that a time limit covers."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from exact_bupp.arithmetic.real import algebra_timer
from exact_bupp.reports.report import Report
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

T = TypeVar("T")

_CLOSED_FORM_GRACE = 0.1
"""An enclosure serves nearly as well as a closed form, so little is allowed past a stop."""


@dataclass(frozen=True)
class TimedParts:
    """The time left for a report, and the names of the parts that there was none for."""

    deadline: Deadline = field(default_factory=Deadline)
    missed: list[str] = field(default_factory=list)

    def attempt(self, name: str, part: Callable[[], T], grace: float = GRACE) -> T | None:
        """The part, or `None` if it does not come in time."""
        try:
            with self.deadline.interruptible(grace):
                return part()
        except Stopped:
            self.missed.append(name)
            return None


@contextmanager
def closed_forms_within(deadline: Deadline) -> Iterator[list[str]]:
    """A block in which closed forms are given up after a stop. Its list has an entry for each."""
    parts = TimedParts(deadline)
    token = algebra_timer.set(partial(parts.attempt, "closed form", grace=_CLOSED_FORM_GRACE))
    try:
        yield parts.missed
    finally:
        algebra_timer.reset(token)


@dataclass(frozen=True)
class AlgebraicReport(Report):
    """Of continuous items. A closed form that does not come in time gives way to an enclosure."""

    deadline: Deadline = field(default_factory=Deadline)

    def render(self, form: str) -> str:
        with closed_forms_within(self.deadline) as missed:
            text = super().render(form)
        if missed:
            logging.getLogger("exact_bupp").info(
                "some closed forms were not reached in time, so those numbers are enclosed"
            )
        return text
