"""How far proofs reach: by size, by cores, and for lotteries and types."""

from itertools import product
from pathlib import Path

import exact_bupp as bupp
from benchmarks import families
from benchmarks.measuring import Targets, command, header, references, row, written
from benchmarks.proofs import COLUMNS, certify, warm_up
from benchmarks.tiers import yardstick

_LIMIT = 10
_EVERYDAY = (  # the family, its items and values, and the widest gap that meets the target
    ("bell", families.bell, 10, 50, 0),
    ("doubles", families.doubles, 5, 200, 0),
    ("bell", families.bell, 20, 20, 0.01),
    ("bell", families.bell, 40, 30, 0.01),
    ("close", families.substitutes, 20, 20, 0.01),
    ("decay", families.decay, 10, 50, 0.05),
    ("cents", families.cents, 10, 50, 0.05),
)


def everyday(folder: Path, targets: Targets, seconds: float = 30, seeds: int = 1) -> None:
    """Curves, observed prices and doubles, on one core."""
    unit = yardstick(folder)
    for family in (families.bell, families.doubles):
        warm_up(written(folder, family(4, 12)))
    header(f"instance, within {seconds:g} s", *COLUMNS, "clock")
    for (word, family, items, support, widest), seed in product(_EVERYDAY, range(seeds)):
        name = f"{word} {items} {support}" + f", seed {seed}" * (seeds > 1)
        path = written(folder, family(items, support, seed))
        if run := certify(name, [path], folder, seconds, targets):
            row([name, *run.cells, f"{run.solve.seconds / unit:.1f}"])
            wanted = f"a gap under {widest:.0%}" if widest else "proved"
            targets.expect(run.solve.code == 0 or run.gap < widest, f"{name}: {wanted}")


def growth(folder: Path, _: Targets) -> None:
    """Near substitutes on every core. Past the time limit, the proven gap."""
    yardstick(folder)
    supports = (5, 10, 20, 40)
    header(f"items, within {_LIMIT} s", *(f"{k} values" for k in supports))
    for items in (5, 10, 15, 20, 40):
        cells = []
        for support in supports:
            path = written(folder, families.substitutes(items, support))
            run = command("solve", path, "--time-limit", _LIMIT)
            gap = bupp.exact(run.result["upper_bound"]) / bupp.exact(run.result["revenue"]) - 1
            cells.append(f"gap {float(gap):.1%}" if run.code else f"{run.seconds:.1f} s")
        row([items, *cells])


def workers(folder: Path, targets: Targets) -> None:
    """One long proof, written to disk, on one core and on two."""
    yardstick(folder)
    path, runs = written(folder, families.substitutes(13, 28)), []
    header("13 items, 28 values", "nodes", "s", "speed-up", "MB", "proof MB")
    for count in (1, 2):
        runs.append(
            run := command("solve", path, "--workers", count, "--certificate", folder / "p")
        )
        size, gain = (folder / "p").stat().st_size / 1e6, runs[0].seconds / run.seconds
        nodes = f"{run.result['nodes']:,}"
        row(
            [
                f"--workers {count}",
                nodes,
                f"{run.seconds:.1f}",
                f"{gain:.2f}",
                f"{run.megabytes:.0f}",
                f"{size:.0f}",
            ]
        )
    targets.expect(runs[0].result == runs[1].result, "the same result on two workers")
    targets.expect(runs[0].seconds >= 1.6 * runs[1].seconds, "two workers 1.6 times as fast")


def others(folder: Path, targets: Targets) -> None:
    """The other kinds of proof."""
    unit = yardstick(folder)
    jobs = {
        "lottery, uniform 4 4 (256 profiles)": ("lottery", references()["uniform 4 4"]["instance"]),
        "lottery, tail 4 4 (256 profiles)": ("lottery", references()["tail 4 4"]["instance"]),
        "lottery, 256 types of 4 items": ("lottery", families.buyer_types(4, 256)),
        "pricing, 1,000 types of 5 items": ("solve", families.buyer_types(5, 1000)),
        "pricing, 1,000 items of 2 values": ("solve", families.scattered(1000, 2)),
    }
    header("job", "solve s", "clock", "MB", "check s")
    for name, (verb, document) in jobs.items():
        run = command(verb, written(folder, document), "--certificate", folder / "p")
        check = command("verify", folder / "p")
        targets.expect(run.code == check.code == 0 and run.seconds < 60, name)
        row(
            [
                name,
                f"{run.seconds:.1f}",
                f"{run.seconds / unit:.1f}",
                f"{run.megabytes:.0f}",
                f"{check.seconds:.1f}",
            ]
        )


_COPIES = (
    "{1: 49/50, 3: 1/50}^50",
    "{3: 1/2, 4: 9/20, 20: 1/20}^15",
    "{1: 2/5, 2: 3/10, 5: 1/5, 12: 1/10}^8",
)


def lotteries(folder: Path, targets: Targets) -> None:
    """Optimal menus on many copies, and on the usual grid of two items of 100 values."""
    header("lottery", "solve s", "MB", "proof MB", "check s")
    for name in (*_COPIES, "bell", "scattered"):
        items = name if name in _COPIES else written(folder, getattr(families, name)(2, 100))
        run = command("lottery", items, "--certificate", proof := folder / "p")
        check = command("verify", proof)
        proved = run.code == check.code == 0
        targets.expect(proved and run.seconds < 300 and run.megabytes < 4000, f"lottery, {name}")
        figures = run.seconds, run.megabytes, proof.stat().st_size / 1e6, check.seconds
        row([f"`{name}`", *(f"{figure:.1f}" for figure in figures)])


def search(_: Path, targets: Targets) -> None:
    """Candidates scored by `search --maximize "myerson / optimal"` in 5 s on one core."""
    header("search", "instances a second", "best ratio")
    for size in (2, 3):
        options = ["--items", size, "--support", size, "--workers", 1, "--time-limit", 5]
        result = command("search", "--maximize", "myerson / optimal", *options).result
        value = float(bupp.exact(result["value"]))
        row([f"{size} items, {size} values", f"{result['evaluations'] // 5:,}", f"{value:.4f}"])
        targets.expect(value >= 1.22, "a ratio of 1.22")


def records(_: Path, targets: Targets) -> None:
    """The shipped records of myerson / optimal, on one core."""
    warm_up("myerson-record-5x7")
    header("case", "nodes", "solve s")
    cases = (case["name"] for case in command("cases").result["cases"])
    for name in (name for name in cases if name.startswith("myerson-record")):
        run = command("solve", name, "--workers", 1, "--time-limit", 30, one_core=True)
        row([name, f"{run.result['nodes']:,}", f"{run.seconds:.1f}"])
        targets.expect(run.code == 0, f"{name}: proved in 30 s")
