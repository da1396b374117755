"""Solving and checking the reference instances, beside the yardstick."""

from functools import cache
from pathlib import Path
from statistics import geometric_mean

import exact_bupp as bupp
from benchmarks.measuring import Targets, command, header, python, references, row, written


@cache
def yardstick(folder: Path) -> float:
    """The seconds that HiGHS takes on `uniform 4 4`. Also fills the kernel's cache."""
    entry = references()["uniform 4 4"]
    run = python("-m", "benchmarks.yardstick", written(folder, entry["instance"]))
    if abs(run.result / bupp.exact(entry["reference"]) - 1) > 1e-6:
        raise SystemExit(f"the yardstick found {run.result}, not the optimum")
    print(f"\nClock: the yardstick job takes {run.seconds:.1f} s, {run.megabytes:.0f} MB.")
    command("solve", written(folder, references()["uniform 6 20"]["instance"]))
    return run.seconds


def certified(tier: str, folder: Path, targets: Targets) -> None:
    """Solve each instance of a tier with a certificate, and check that."""
    unit = yardstick(folder)
    allowed, megabytes = (6 * unit, 2048) if tier == "frontier" else (unit, 1024)
    savings = []
    header(tier, "nodes", "solve s", "clock", "MB", "proof kB", "check s")
    for name, entry in references().items():
        if entry["tier"] != tier:
            continue
        path, proof = written(folder, entry["instance"]), folder / "proof.json"
        run = command("solve", path, "--certificate", proof)
        check = command("verify", proof, "--instance", path)
        enough = bupp.exact(run.result["revenue"]) >= bupp.exact(entry["reference"])
        targets.expect(run.code == check.code == 0 and enough, f"{name}: proved and checked")
        targets.expect(
            run.seconds < allowed and run.megabytes < megabytes, f"{name}: time and memory"
        )
        targets.expect(tier == "frontier" or check.seconds < 20, f"{name}: time to check")
        if entry["prototype_nodes"]:
            savings.append(run.result["nodes"] / entry["prototype_nodes"])
        row(
            [
                name,
                f"{run.result['nodes']:,}",
                f"{run.seconds:.2f}",
                f"{run.seconds / unit:.3f}",
                f"{run.megabytes:.0f}",
                f"{proof.stat().st_size / 1000:,.1f}",
                f"{check.seconds:.2f}",
            ]
        )
    print(f"\nNodes over the plain search's, geometric mean: {geometric_mean(savings):.3f}.")
    targets.expect(tier == "small" or geometric_mean(savings) <= 1 / 3, f"{tier}: nodes")
