"""What a check may cost. Whatever can outgrow the certificate is counted here before it is made.

A count only ends a check with no verdict, so no proof depends on its being right.
"""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from pathlib import Path

from .reading import Unchecked

MAX_BYTES = 1_400 * 10**6
"""What the counts may add up to. It leaves room below 2 GB for the interpreter and small things."""


class TooLarge(Unchecked):
    """The counts have passed the memory that was allowed."""


class Budget:
    """The bytes that are left, the fewest that ever were, and those set aside for each purpose."""

    def __init__(self, allowed: int) -> None:
        self.allowed = self.left = self.least = allowed
        self.held: dict[str, int] = {}


BUDGET: ContextVar[Budget] = ContextVar("budget")  # each thread has its own


@contextmanager
def allowing(size: int) -> Iterator[None]:
    """Count against so many bytes."""
    token = BUDGET.set(Budget(size))
    try:
        yield
    finally:
        BUDGET.reset(token)


@contextmanager
def capped(size: int) -> Iterator[None]:
    """On Linux, a net under the counts: the process may grow by 5/4 of `size` bytes."""
    if sys.platform != "linux" or not (usage := Path("/proc/self/statm")).exists():
        yield
        return
    import resource

    old = resource.getrlimit(resource.RLIMIT_DATA)
    most = int(usage.read_text().split()[5]) * resource.getpagesize() + min(size * 5 // 4, 2**62)
    resource.setrlimit(resource.RLIMIT_DATA, (min(most, old[0]) if old[0] > 0 else most, old[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, old)


def afford(what: str, count: int, bits: int = 0, each: int = 40, *, more: bool = False) -> None:
    """Set memory aside for `count` numbers of so many bits, and `each` bytes with each.

    This replaces what was set aside for the same purpose, unless it is `more`.
    """
    budget = BUDGET.get(None) or Budget(MAX_BYTES)
    before = budget.held.get(what, 0)
    budget.held[what] = size = count * (each + bits // 7) + before * more
    budget.left += before - size
    budget.least = min(budget.least, budget.left)
    if budget.left < 0:
        raise TooLarge(
            f"{max(budget.held, key=budget.held.__getitem__)} would take the check past"
            f" {budget.allowed // 10**6:,} MB of memory; --max-megabytes raises that in proportion"
        )


def length(numbers: Iterable[Fraction | int]) -> int:
    """The bits in their numerators and denominators."""
    return sum(x.numerator.bit_length() + x.denominator.bit_length() for x in numbers)
