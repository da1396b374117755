"""The outcome of a check."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_bupp.model.numbers import rounded, to_text
from exact_bupp.model.record import Record
from exact_bupp.testing.case import Case, source


@dataclass(frozen=True, repr=False)
class Failure(Record):
    """`kind` is `wrong-value`, `convention`, `rounding`, `crash` or `timeout`."""

    kind: str
    case: Case
    expected: Any
    got: Any
    message: str
    cost: Fraction | None
    """The revenue lost, where there is such a thing."""
    convention: str | None
    test: str = field(repr=False)
    """A pytest function that fails until this is fixed."""


@dataclass(frozen=True, repr=False)
class CheckReport(Record):
    """True if the implementation passed. `str` gives an account for a person."""

    quantity: str
    passed: bool
    failures: tuple[Failure, ...]
    """The smallest few of each kind, shrunk."""
    rounding: tuple[Failure, ...]
    """Ties that rounding flipped. Under `strict` they are failures instead."""
    cases: int
    failed: int
    ties: int
    """Answers that were another member of an exact tie."""
    seed: int
    tolerance: Fraction

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        verdict = "passed all" if self.passed else f"FAILED {self.failed} of"
        ties = f"; {self.ties} with another member of an exact tie" if self.ties else ""
        settings = f"seed {self.seed}, tolerance {rounded(self.tolerance):g}"
        yield f"{self.quantity}: {verdict} {self.cases} cases ({settings}){ties}."
        for failure in (*self.failures, *self.rounding):
            excused = " (not a failure unless strict)" if failure in self.rounding else ""
            yield ""
            yield f"{failure.kind}{excused}: {failure.message}"
            if failure.convention:
                yield f"  every failure is explained by the convention: {failure.convention}"
            yield f"  case      {source(failure.case, with_prices=self.quantity == 'revenue')}"
            yield f"  expected  {_exactly(failure.expected)}"
            yield f"  got       {failure.got}"
            if failure.cost is not None:
                yield f"  costs     ~ {rounded(failure.cost):g} of revenue"
            if not excused:
                yield ""
                yield from failure.test.splitlines()


def _exactly(answer: object) -> str:
    if isinstance(answer, list | tuple):
        return f"[{', '.join(map(_exactly, answer))}]"
    return to_text(answer) if isinstance(answer, Fraction) else str(answer)
