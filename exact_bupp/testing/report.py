"""The outcome of a check."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from exact_bupp.arithmetic.numbers import rounded, to_text
from exact_bupp.errors import shorten
from exact_bupp.model.record import Record
from exact_bupp.testing.case import MAX_SAMPLES, PRICED, Case, source


@dataclass(frozen=True, repr=False)
class Failure(Record):
    """One case that an implementation got wrong.

    Examples
    --------
    >>> from exact_bupp.testing import check
    >>> case = Case([{2: "1/2", 6: "1/2"}], prices=[6])
    >>> failure = check(lambda items, prices: 5.0, "revenue", replay=[case]).failures[0]
    >>> failure.kind, failure.expected, failure.got
    ('wrong-value', Fraction(3, 1), 5.0)
    """

    kind: str
    """`wrong-value`, `convention`, `rounding`, `crash` or `timeout`."""
    case: Case
    """The input, shrunk where that was possible."""
    expected: Any
    """The exact answer."""
    got: Any
    """The implementation's answer, or None if it gave none."""
    message: str
    """What is wrong, in words."""
    cost: Fraction | None
    """The revenue lost, where there is such a thing."""
    convention: str | None
    """The known convention that explains the answer, if one does."""
    test: str = field(repr=False)
    """A pytest function that fails until this is fixed."""


@dataclass(frozen=True, repr=False)
class CheckReport(Record):
    """The outcome of `check`. It is true if the check passed, and prints as an account.

    Examples
    --------
    >>> from exact_bupp.testing import check
    >>> print(check(lambda items: 2.0, "myerson_revenue", replay=[Case([[2]])]))
    myerson_revenue: passed all 1 cases (seed 0, tolerance 1e-9).
      covered: items up to 1, values per item up to 1, profiles up to 1,
        probabilities down to 1, positive values from 2 to 2
    """

    quantity: str
    """What was checked."""
    passed: bool
    """Whether some case was judged, and none failed."""
    failures: tuple[Failure, ...]
    """The smallest few of each kind, shrunk."""
    rounding: tuple[Failure, ...]
    """Ties that rounding flipped. Under `strict` they are failures instead."""
    cases: int
    """Those that were judged: not skipped, left out or unsent."""
    failed: int
    """How many of the judged cases failed."""
    ties: int
    """Answers that were another member of an exact tie."""
    seed: int
    """The seed of the random cases."""
    tolerance: Fraction
    """The relative error that was allowed."""
    flipped: int = 0
    """Answers that were wrong, but excused as rounding."""
    skipped: int = 0
    """Cases that the implementation passed over."""
    skip_reasons: dict[str, int] = field(default_factory=dict, hash=False)
    """How often the implementation gave each reason."""
    left_out: int = 0
    """Cases that need too many samples."""
    unsent: int = 0
    """Cases that remained when a program broke down."""
    predicted: int = 0
    """The fresh cases on which the named convention predicted the answer."""
    ratio: Fraction | None = None
    """The factor by which the revenue was allowed to fall short, if any."""
    covered: dict[str, int | Fraction] = field(default_factory=dict, hash=False)
    """The extremes among the answered cases: the most `items`, `values` of an item and `profiles`,
    and the `least_probability`, `least_value` and `greatest_value`."""
    not_covered: tuple[str, ...] = ()
    """The kinds of large case that took too much time or memory, each with its reason."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"skip_reasons": {}, "covered": {}} | state)  # older pickles lack these

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _summary(self) -> Iterator[str]:
        unjudged = self.skipped + self.left_out + self.unsent
        if not self.cases:
            verdict = f"NOT CHECKED: no answer to any of {unjudged}"
        elif not self.passed:
            verdict = f"FAILED {self.failed} of {self.cases}"
        elif unjudged or self.flipped or self.not_covered:
            verdict = f"no failure in {self.cases}"
        else:
            verdict = f"passed all {self.cases}"
        ties = f"; {self.ties} with another member of an exact tie" if self.ties else ""
        settings = f"seed {self.seed}, tolerance {rounded(self.tolerance):g}"
        if self.ratio is not None:
            settings += f", revenue within a factor of {to_text(self.ratio)}"
        yield f"{self.quantity}: {verdict} cases ({settings}){ties}."
        if self.passed and self.covered:
            most = {key: f"{rounded(Fraction(x), 4):g}" for key, x in self.covered.items()}
            yield (
                f"  covered: items up to {most['items']}, values per item up to {most['values']},"
                f" profiles up to {most['profiles']},"
            )
            yield (
                f"    probabilities down to {most['least_probability']},"
                f" positive values from {most['least_value']} to {most['greatest_value']}"
            )
        yield from (f"  not covered: {what}" for what in self.not_covered)
        if self.flipped:
            yield f"  wrong, but excused as rounding: {self.flipped} of these"
        more = " more" * bool(self.cases)
        if self.skipped:
            yield f"  skipped by the implementation: {self.skipped}{more}"
            for reason, count in list(self.skip_reasons.items())[:3]:
                yield f"    {count}: {reason or 'no reason given'}"
        if self.left_out:
            yield f"  left out, for needing over {MAX_SAMPLES:,} samples: {self.left_out}{more}"
        if self.unsent:
            yield f"  not sent, as the program had broken down: {self.unsent}{more}"

    def _lines(self) -> Iterator[str]:
        yield from self._summary()
        for failure in (*self.failures, *self.rounding):
            excused = " (not a failure unless strict)" if failure in self.rounding else ""
            yield ""
            first, *rest = failure.message.split("\n")
            yield f"{failure.kind}{excused}: {first}"
            yield from (f"    {line}" for line in rest)
            if failure.convention:
                yield (
                    f"  every wrong value, and the answers to {self.predicted} fresh cases,"
                    f" fit the convention: {failure.convention}"
                )
            case = source(failure.case, with_prices=self.quantity in PRICED)
            yield f"  case      {shorten(case, 1000)}"
            if self.quantity == "menu_revenue":
                menu = [(entry.allocation, entry.price) for entry in failure.case.menu]
                yield f"  menu      {shorten(_as_text(menu), 1000)}"
            yield f"  expected  {shorten(_as_text(failure.expected), 1000)}"
            if failure.got is not None:
                yield f"  got       {shorten(_as_text(failure.got), 1000)}"
            if failure.cost is not None:
                change = "gains" if failure.cost < 0 else "costs"
                yield f"  {change}     ~ {rounded(abs(failure.cost)):g} of revenue"
            if not excused:
                yield ""
                yield from failure.test.splitlines()


def coverage(cases: Sequence[Case]) -> dict[str, int | Fraction]:
    """A report's `covered`."""
    if not cases:
        return {}
    items = {item for case in cases for item in case.instance}
    return {
        "items": max(len(case.instance) for case in cases),
        "values": max(len(item.values) for item in items),
        "profiles": Fraction(max(case.instance._profile_count() for case in cases)),
        "least_probability": min(Fraction(min(d.weights), sum(d.weights)) for d in items),
        "least_value": min((v for d in items for v in d.values[:2] if v), default=Fraction(0)),
        "greatest_value": max(item.values[-1] for item in items),
    }


def _as_text(answer: object) -> str:
    if isinstance(answer, list | tuple):
        return f"[{', '.join(map(_as_text, answer))}]"
    return to_text(answer) if isinstance(answer, Fraction) else str(answer)
