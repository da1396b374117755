"""How long each command takes when it is given a time limit."""

from pathlib import Path

from benchmarks import families
from benchmarks.measuring import Targets, command, header, row, written
from benchmarks.tiers import yardstick

_LIMIT, _ALLOWED = 3, 5


def limits(folder: Path, targets: Targets) -> None:
    """Each command on inputs that it cannot finish in time. A dash is a kind that it refuses."""
    yardstick(folder)
    jobs = {
        "solve": [],
        "solve --certificate": [folder / "proof.json"],
        "solve --explain": [],
        "audit": [],
        "claim": ["best_virtual + vickrey <= optimal + myerson"],
        "lottery": [],
        "plot --kind landscape --output": [folder / "picture.png"],
    }
    inputs = {
        "10,000 items of 10 values": families.scattered(10_000, 10),
        "20 near substitutes of 40 values": families.substitutes(20, 40),
        "1,000 types of 8 items": families.buyer_types(8, 1000),
        "`two-humps`": None,
    }
    seconds: dict[str, list[str]] = {job: [] for job in jobs}
    for name, document in inputs.items():
        source = "two-humps" if document is None else written(folder, document)
        for job, more in jobs.items():
            verb, *flags = job.split()
            if verb == "plot" and document is not None:
                more = [*more, "--item", "item 1", "--item", "item 2"]
            run = command(verb, source, *flags, *more, "--time-limit", _LIMIT)
            seconds[job].append("-" if run.code == 2 else f"{run.seconds:.1f}")
            targets.expect(run.seconds <= _ALLOWED, f"{job} on {name} within {_ALLOWED} s")
    hunt = ["--maximize", "myerson / optimal", "--items", 20, "--support", 20]
    run = command("search", *hunt, "--time-limit", _LIMIT)
    targets.expect(run.seconds <= _ALLOWED, f"search within {_ALLOWED} s")
    header(f"seconds with --time-limit {_LIMIT}", *inputs)
    for job, cells in seconds.items():
        row([f"`{job.split(' --kind')[0]}`", *cells])
    print(f"\n`search` among 20 items of 20 values: {run.seconds:.1f} s")
