"""Print the tables of docs/performance.md. Exits 1 if a target is missed."""

import argparse
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import limits, reach, scaling, tiers
from benchmarks.measuring import Targets

SECTIONS = {
    "start": scaling.start,
    "small": partial(tiers.certified, "small"),
    "standard": partial(tiers.certified, "standard"),
    "frontier": partial(tiers.certified, "frontier"),
    "growth": reach.growth,
    "workers": reach.workers,
    "others": reach.others,
    "search": reach.search,
    "limits": limits.limits,
    "loading": scaling.loading,
    "polynomial": scaling.polynomial,
}


def main() -> int:
    """Run the chosen sections."""
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    chosen = parser.parse_args().sections or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen:
            SECTIONS[name](Path(folder), targets)
    print("\n" + ("\n".join(f"MISSED: {what}" for what in targets.missed) or "All targets met."))
    return 1 if targets.missed else 0


if __name__ == "__main__":
    sys.exit(main())
