"""How a float answer is judged against an exact one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Any, Literal, NamedTuple

from exact_bupp.arithmetic.numbers import exact, rounded, to_text
from exact_bupp.errors import InputError, quote, shorten
from exact_bupp.model.instance import Instance
from exact_bupp.testing.case import Case
from exact_bupp.testing.precision import near, revenue_noise

REMEMBERED = 1024
"""Exact answers that are kept for each quantity: all those of a default check."""


class Nonsense(Exception):
    """An answer that is not made of numbers."""


class Judgement(NamedTuple):
    """`tie` is another member of an exact tie, and `cost` the revenue lost."""

    status: Literal["right", "tie", "rounding", "wrong-value"]
    message: str = ""
    cost: Fraction | None = None


RIGHT = Judgement("right")


class Checkable(ABC):
    """One thing that an implementation may compute."""

    depth: int
    """0 for a number, 1 for a list, 2 for a list of lists."""
    is_pricing = False
    has_ratio = False
    """Whether an answer is judged by its revenue, which may then be allowed to fall short."""

    @abstractmethod
    def answer(self, case: Case) -> Any:
        """The exact result."""

    @abstractmethod
    def matches(self, case: Case, want: Any, got: Any, tolerance: Fraction) -> bool:
        """Whether `got` is as good as the exact result `want`, under whatever convention."""

    @abstractmethod
    def judge(self, case: Case, got: Any, tolerance: Fraction, ratio: Fraction | None) -> Judgement:
        """The verdict on an answer that `read` accepted."""

    def read(self, answer: object, depth: int | None = None, *, exactly: bool = False) -> Any:
        """The answer as floats in lists; or `exactly`, as fractions, which may come as text."""
        depth = self.depth if depth is None else depth
        answer = answer.tolist() if hasattr(answer, "tolist") else answer
        if depth and hasattr(answer, "__iter__") and not isinstance(answer, str | bytes | Mapping):
            return [self.read(part, depth - 1, exactly=exactly) for part in answer]
        if not depth and self.is_pricing and (answer is None or answer == math.inf):
            return None
        if not depth and exactly:
            with suppress(InputError):
                return exact(answer)
        if not depth and isinstance(answer, Real | Decimal) and not isinstance(answer, bool):
            try:
                return float(answer)
            except OverflowError:
                return math.nan
        raise Nonsense(f"expected {'a list' if depth else 'a number'}, not {quote(repr(answer))}")


def top(instance: Instance) -> Fraction:
    """The greatest value."""
    return max(item.values[-1] for item in instance)


def off(want: Fraction, got: float | Fraction) -> str:
    """How a wrong number is reported."""
    if isinstance(got, Fraction):
        text = f"expected {shorten(to_text(want))}, got {shorten(to_text(got))}"
    else:
        text = f"expected {rounded(want, 15):g}, got {got!r}"
    if want and near(want, got, Fraction(1, 10**6)):
        return f"{text}: within a millionth, so perhaps only imprecise (see the tolerance)"
    return text


class Revenue(Checkable):
    """An expected revenue, which is one number."""

    depth = 0

    def __init__(self, compute: Callable[[Case], Fraction]) -> None:
        self._compute = lru_cache(REMEMBERED)(compute)

    def answer(self, case: Case) -> Fraction:
        return self._compute(case)

    def matches(self, case: Case, want: Fraction, got: float, tolerance: Fraction) -> bool:
        if near(want, got, tolerance):
            return True
        noise = revenue_noise(case.instance.items, tolerance, self._top_payment(case))
        return near(want, got, tolerance, noise)

    def _top_payment(self, case: Case) -> Fraction:
        """The most that a buyer pays."""
        return top(case.instance)

    def judge(
        self, case: Case, got: float, tolerance: Fraction, ratio: Fraction | None
    ) -> Judgement:
        if self.matches(case, want := self.answer(case), got, tolerance):
            return RIGHT
        worst = self._with_ties_lost(case, got)
        if worst is not None and (worst < got < want or self.matches(case, worst, got, tolerance)):
            return Judgement("rounding", off(want, got), want - exact(got))
        return Judgement("wrong-value", off(want, got))

    def _with_ties_lost(self, case: Case, got: float) -> Fraction | None:
        """The answer if rounding sent every tie the wrong way, unless it cannot have."""
        return None
