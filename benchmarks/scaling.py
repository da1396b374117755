"""The commands that take polynomial time, and the start of a tiny job."""

import random
from pathlib import Path

from benchmarks import families
from benchmarks.measuring import Targets, command, header, python, row, written


def polynomial(folder: Path, targets: Targets) -> None:
    """1,000 items with 100 values each, then with ten times as many."""
    jobs = {"iron": [], "price": [], "revenue": ["--prices", ",".join(["500000"] * 1000)]}
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for support in (100, 1000):
        path = written(folder, families.scattered(1000, support, 10**6))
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


def loading(folder: Path, targets: Targets) -> None:
    """Observations of three items, in cents up to 1,000 or up to 10^7."""
    header("observations", "10^5 rows, s", "10^6 rows, s", "ratio", "MB", "ratio")
    for name, top in (("repeating", 10**3), ("all different", 10**7)):
        runs = []
        for rows in (10**5, 10**6):
            rng = random.Random(rows)
            with (folder / "bids.csv").open("w") as table:
                table.write("item,value\n")
                table.writelines(
                    f"{rng.choice('abc')},{rng.uniform(0, top):.2f}\n" for _ in range(rows)
                )
            runs.append(
                python("-c", "import exact_bupp, sys; exact_bupp.load(sys.argv[1])", table.name)
            )
        small, large = runs
        time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
        row(
            [
                name,
                *(f"{x:.1f}" for x in (small.seconds, large.seconds, time)),
                f"{large.megabytes:.0f}",
                f"{memory:.1f}",
            ]
        )
        targets.expect(large.code == 0 and max(time, memory) <= 12, f"loading {name} observations")
