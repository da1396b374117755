"""One certified solve and its check, within a time limit."""

from pathlib import Path
from typing import NamedTuple

import exact_bupp as bupp
from benchmarks.measuring import Measured, Targets, command

COLUMNS = ("solve s", "gap", "MB", "proof kB", "check s")


class Certified(NamedTuple):
    """The two processes, and the size of the certificate."""

    solve: Measured
    check: Measured
    kilobytes: float

    @property
    def bracket(self) -> tuple[float, float]:
        """The revenue and its upper bound."""
        result = self.solve.result
        return float(bupp.exact(result["revenue"])), float(bupp.exact(result["upper_bound"]))

    @property
    def gap(self) -> float:
        """Their relative difference."""
        low, high = self.bracket
        return high / low - 1 if high > low else 0

    @property
    def cells(self) -> list[str]:
        """Under `COLUMNS`."""
        return [
            f"{self.solve.seconds:.1f}",
            f"{self.gap:.2%}" if self.solve.code else "proved",
            f"{self.solve.megabytes:.0f}",
            f"{self.kilobytes:,.0f}",
            f"{self.check.seconds:.1f}" if self.check.code == 0 else "not checked",
        ]


def certify(
    name: str, source: list[object], folder: Path, seconds: float, targets: Targets
) -> Certified | None:
    """Solve and check on one core. `source` is a file with its options."""
    proof, alone = folder / "proof.json", ["--workers", 1]
    limited = ["--time-limit", seconds, "--certificate", proof]
    solve = command("solve", *source, *alone, *limited, one_core=True, kill_after=2 * seconds + 10)
    if solve.code not in (0, 3):
        targets.expect(False, f"{name}: a result")
        return None
    check = command(
        "verify", proof, "--instance", *source, *alone, one_core=True, kill_after=4 * seconds
    )
    targets.expect(check.code == 0, f"{name}: the certificate accepted within {4 * seconds:g} s")
    return Certified(solve, check, proof.stat().st_size / 1000)


def warm_up(*source: object) -> None:
    """Fill the cache of compiled code for instances of this kind."""
    command("solve", *source, "--workers", 1, "--gap", "0.01", kill_after=300)
