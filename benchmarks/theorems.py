"""Claims about every instance of a size, beside z3 if that is installed."""

from importlib.util import find_spec
from pathlib import Path

from benchmarks.measuring import Targets, command, header, python, row

_CLAIMS = (  # left <= constant * right; items, values and identical; the status; its target
    ("myerson", "5/4", "optimal", 2, 2, False, "proved", 5),
    ("myerson", "1.2499", "optimal", 2, 2, False, "refuted", 30),
    ("myerson", "1.26", "optimal", 3, 2, False, "proved", 60),
    ("myerson", "1.26", "optimal", 4, 2, False, "proved", 120),
    ("myerson", "3", "virtual", 2, 2, False, "proved", 5),
    ("myerson", "3", "virtual", 3, 2, False, "proved", 120),
    ("myerson", "3", "virtual", 2, 3, False, "proved", 120),
    ("optimal", "1", "myerson", 2, 3, False, "proved", 10),
    ("optimal", "1", "myerson", 3, 2, False, "proved", 10),
    ("optimal", "1", "myerson", 3, 3, False, "proved", 120),
    ("myerson", "2", "single", 4, 3, True, "proved", 60),
    ("myerson", "2", "single", 10, 4, True, "proved", 120),
)


def theorems(folder: Path, targets: Targets, seconds: float = 60) -> None:
    """Each certificate must check in at most three times as long. z3 gets `seconds`."""
    proof, has_z3 = folder / "theorem.json", find_spec("z3") is not None

    def timed(name: str, asked: list[object], status: str, target: float) -> list[str]:
        run = command("prove", *asked, "--time-limit", target, "--certificate", proof)
        check = command("verify", proof)
        targets.expect(run.result["status"] == status, f"{name}: {status} in {target} s")
        targets.expect(check.code == 0 and check.seconds <= 3 * run.seconds, f"{name}: checked")
        figures = f"{run.result['mixtures']:,}", f"{run.seconds:.1f}", f"{check.seconds:.1f}"
        return [name, run.result["status"], *figures]

    header("claim", "status", "mixtures", "prove s", "check s", "z3", "z3 s")
    for left, constant, right, items, support, identical, status, target in _CLAIMS:
        claim, flags = f"{left} <= {constant} * {right}", ["identical"] * identical
        size = ["--items", items, "--support", support, *(f"--{flag}" for flag in flags)]
        name = ", ".join([claim, f"{items} x {support}", *flags])
        cells, peer = timed(name, [claim, *size], status, target), ["not installed", ""]
        if has_z3:
            asked = left, constant, right, items, support, seconds, *flags
            run = python("-m", "benchmarks.z3_peer", *asked, kill_after=seconds + 10)
            peer = [run.result if run.code == 0 else "stopped", f"{run.seconds:.1f}"]
            targets.expect(peer[0] in (status, "stopped"), f"{name}: z3 agrees")
        row([*cells, *peer])
    asked = ["--supremum", "myerson / optimal", "--gap", "0.015", "--items", 2, "--support", 3]
    row([*timed("myerson / optimal to 1.5%, 2 x 3", asked, "proved", 300), "", ""])
