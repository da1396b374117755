"""The commands that take polynomial time, and the start of a tiny job."""

import random
from pathlib import Path

from benchmarks.measuring import Targets, command, header, python, row, written


def polynomial(folder: Path, targets: Targets) -> None:
    """1,000 items with 100 values each, then with ten times as many."""
    jobs = {"iron": [], "price": [], "revenue": ["--prices", ",".join(["500000"] * 1000)]}
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for support in (100, 1000):
        rng = random.Random(support)
        items = [
            {
                "values": rng.sample(range(1, 10**6), support),
                "weights": rng.choices(range(1, 21), k=support),
            }
            for _ in range(1000)
        ]
        path = written(folder, {"items": items})
        for name, arguments in jobs.items():
            run = command(name, path, *arguments)
            targets.expect(run.code == 0, f"{name} on {support} values")
            seconds[name].append(run.seconds)
    header("1,000 items", "100 values, s", "1,000 values, s", "ratio")
    for name, (small, large) in seconds.items():
        row([name, f"{small:.2f}", f"{large:.2f}", f"{large / small:.1f}"])
        targets.expect(large <= 15 * small, f"{name}: growth with the values")


def start(_: Path, targets: Targets) -> None:
    """A two-item case as a whole process, best of five."""
    bare = min(python("-c", "pass").seconds for _ in range(5))
    header("tiny case", "s", "of a bare interpreter")
    for flags in (["--json"], []):
        arguments = ["-m", "exact_bupp", "solve", "price-outside-the-support", *flags]
        seconds = min(python(*arguments).seconds for _ in range(5))
        row([" ".join(["solve", *flags]), f"{seconds:.2f}", f"{seconds / bare:.0f}"])
        targets.expect(seconds < 0.3, "a tiny case in 0.3 s")
