"""A report that a time limit covers."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from exact_bupp.formats.report import Report
from exact_bupp.optimum.watch import GRACE, Stopped, Watch

T = TypeVar("T")


@dataclass(frozen=True)
class Deadline:
    """The time left for a report, and the names of the parts that there was none for."""

    watch: Watch = field(default_factory=Watch)
    missed: list[str] = field(default_factory=list)

    def attempt(self, name: str, part: Callable[[], T]) -> T | None:
        """The part, or `None` if it does not come in time."""
        try:
            with self.watch.interruptible(GRACE):
                return part()
        except Stopped:
            self.missed.append(name)
            return None


@dataclass(frozen=True)
class AlgebraicReport(Report):
    """Of continuous items. A closed form that does not come in time gives way to an enclosure."""

    watch: Watch = field(default_factory=Watch)

    def render(self, form: str) -> str:
        from exact_bupp.continuous.real import closed_forms_within

        with closed_forms_within(self.watch) as missed:
            text = super().render(form)
        if missed:
            logging.getLogger("exact_bupp").info(
                "some closed forms were not reached in time, so those numbers are enclosed"
            )
        return text
