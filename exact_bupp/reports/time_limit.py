"""A report that a time limit covers."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from exact_bupp.reports.report import Report
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped

T = TypeVar("T")


@dataclass(frozen=True)
class TimedParts:
    """The time left for a report, and the names of the parts that there was none for."""

    deadline: Deadline = field(default_factory=Deadline)
    missed: list[str] = field(default_factory=list)

    def attempt(self, name: str, part: Callable[[], T]) -> T | None:
        """The part, or `None` if it does not come in time."""
        try:
            with self.deadline.interruptible(GRACE):
                return part()
        except Stopped:
            self.missed.append(name)
            return None


@dataclass(frozen=True)
class AlgebraicReport(Report):
    """Of continuous items. A closed form that does not come in time gives way to an enclosure."""

    deadline: Deadline = field(default_factory=Deadline)

    def render(self, form: str) -> str:
        from exact_bupp.arithmetic.real import closed_forms_within

        with closed_forms_within(self.deadline) as missed:
            text = super().render(form)
        if missed:
            logging.getLogger("exact_bupp").info(
                "some closed forms were not reached in time, so those numbers are enclosed"
            )
        return text
