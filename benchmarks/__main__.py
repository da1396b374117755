"""Print the manual's measurements. Exits 1 if a target is missed."""

import argparse
import sys
import tempfile
from functools import partial
from inspect import signature
from pathlib import Path

from benchmarks import limits, mutation, reach, scaling, theorems, tiers, versus
from benchmarks.measuring import Targets

SECTIONS = {
    "start": scaling.start,
    "small": partial(tiers.certified, "small"),
    "standard": partial(tiers.certified, "standard"),
    "frontier": partial(tiers.certified, "frontier"),
    "everyday": reach.everyday,
    "independent": versus.independent,
    "correlated": versus.correlated,
    "surveys": versus.dense,
    "records": reach.records,
    "growth": reach.growth,
    "workers": reach.workers,
    "others": reach.others,
    "lotteries": reach.lotteries,
    "search": reach.search,
    "theorems": theorems.theorems,
    "limits": limits.limits,
    "loading": scaling.loading,
    "polynomial": scaling.polynomial,
    "mutation": mutation.mutation,
}


def main() -> int:
    """Run the chosen sections."""
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument("--seconds", type=float, help="the time limit of each run")
    parser.add_argument("--seeds", type=int, help="instances of each family and size")
    parser.add_argument("--sizes", type=int, nargs="+", help="numbers of buyers")
    parser.add_argument("--files", type=Path, nargs="+", help="files of triples, or their folders")
    given = {key: value for key, value in vars(parser.parse_args()).items() if value is not None}
    chosen = given.pop("sections") or list(SECTIONS)
    if unknown := set(chosen) - set(SECTIONS):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")
    taken = {name: given.keys() & signature(SECTIONS[name]).parameters for name in chosen}
    if unused := set(given).difference(*taken.values()):
        parser.error(f"none of these sections takes --{min(unused)}")
    if "files" in given:
        found = {p: sorted(p.glob("*.txt")) if p.is_dir() else [p] for p in given["files"]}
        for path, files in found.items():
            if not (files and path.exists()):
                parser.error(f"{path}: expected a file of triples, or a folder with .txt files")
        given["files"] = [file for files in found.values() for file in files]
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen:
            SECTIONS[name](Path(folder), targets, **{key: given[key] for key in taken[name]})
    print("\n" + ("\n".join(f"MISSED: {what}" for what in targets.missed) or "All targets met."))
    return 1 if targets.missed else 0


if __name__ == "__main__":
    sys.exit(main())
