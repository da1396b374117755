"""How many faulty programs `check` catches, for docs/checking-floats.md."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks.measuring import Targets, header, row
from benchmarks.mutation import arrays, cdfs, plain
from benchmarks.mutation.mutants import sample
from benchmarks.mutation.probes import Probes
from exact_bupp.testing import QUANTITIES, check
from exact_bupp.testing.case import Form
from exact_bupp.testing.cases.schedule import harder, ordinary
from exact_bupp.testing.running import TOLERANCE
from exact_bupp.testing.session import Session

_OF_EACH_KIND = 12
_PROFILES = {"optimal_pricing": 24, "optimal_menu": 24}
"""The most in a probe, for a program that lists them. For the other quantities it is 512."""


def styles(quantity: str) -> list[ModuleType]:
    """The modules that have a right program for it."""
    return [style for style in (plain, cdfs, arrays) if hasattr(style, quantity)]


def caught(function: Callable[..., Any], quantity: str) -> bool:
    """Whether a default `check` fails. This stops at the first failure, and does not shrink it."""
    session = Session(function, quantity, Form(), Fraction(TOLERANCE), None)
    session.patience, trials = 3, []
    for trial in map(session.run, ordinary(quantity, 0, 200)):
        if trial.failed:
            return True
        trials.append(trial)
    return any(trial.failed for trial in harder(session, trials, 0))


def outcomes(
    style: ModuleType, quantity: str, count: int, seed: int
) -> Iterator[tuple[str, bool, bool]]:
    """Each mutant's name, whether it differs, and whether it is caught."""
    lists = style is plain or (style is arrays and quantity != "myerson_revenue")
    lists &= not quantity.endswith(("values", "prices"))
    most = _PROFILES.get(quantity, 512 if lists else 2**1000)
    probes = Probes(getattr(style, quantity), quantity, most)
    for name, build in sample(style, quantity, count, seed):
        with warnings.catch_warnings(action="ignore"):
            outcome = name, probes.differs(build()), caught(build(), quantity)
        yield outcome


def timed_check(function: Callable[..., Any], quantity: str) -> tuple[bool, float]:
    """Whether a default `check` passes, and its CPU seconds outside the function."""
    inside = 0.0

    def timed(*arguments: Any) -> Any:
        nonlocal inside
        called = time.process_time()
        try:
            return function(*arguments)
        finally:
            inside += time.process_time() - called

    started = time.process_time()
    return check(timed, quantity).passed, time.process_time() - started - inside


def mutation(folder: Path, targets: Targets, seeds: int = 1) -> None:
    """Check the right programs, and then their mutants."""
    titles = "right programs", "false alarms", "mutants", "differ", "of these, caught"
    header("quantity", *titles, "others caught", "CPU seconds outside the program")
    total: Counter[str] = Counter()
    notes = []
    for quantity in QUANTITIES:
        tally, seconds = Counter[str](), []
        for style in styles(quantity):
            passed, spent = timed_check(getattr(style, quantity), quantity)
            seconds.append(spent)
            tally.update({"right programs": 1, "false alarms": int(not passed)})
            for seed in range(seeds):
                for name, differs, failed in outcomes(style, quantity, _OF_EACH_KIND, seed):
                    counts = 1, differs, differs and failed, failed and not differs
                    tally.update(dict(zip([*titles[2:], "others"], map(int, counts), strict=True)))
                    if differs != failed:
                        what = "survived" if differs else "caught, though no probe differs"
                        notes.append(f"{what}: {quantity}, {style.__name__}, {name}")
        row([quantity, *(tally[key] for key in (*titles, "others")), f"{max(seconds):.1f}"])
        targets.expect(max(seconds) < 10, f"a check of {quantity} in under 10 s")
        total.update(tally)
    row(["all", *(total[key] for key in (*titles, "others")), ""])
    print("", *notes, sep="\n")
    targets.expect(not total["false alarms"], "no false alarm")
    targets.expect(total["of these, caught"] >= 0.95 * total["differ"], "95% of mutants caught")
