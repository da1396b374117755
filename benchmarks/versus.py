"""This package and HiGHS on the same instances, as whole processes on one core."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families, markets, surveys
from benchmarks.measuring import Measured, Targets, header, python, row, written
from benchmarks.proofs import COLUMNS, Certified, certify, warm_up

_TOLERANCE = 1e-5
_SHAPES = ((3, 3), (3, 4), (4, 4), (4, 5), (5, 5), (6, 5))


def _peer(path: Path, seconds: float) -> Measured:
    return python("-m", "benchmarks.peer", path, seconds, one_core=True, kill_after=seconds + 10)


def _is_closed(peer: Measured) -> bool:
    return peer.code == 0 and peer.result["closed"]


def _compare(name: str, ours: Certified, peer: Measured, targets: Targets) -> list[str]:
    """The peer's time and gap. Its bracket must meet ours."""
    targets.expect(peer.code <= 0, f"{name}: a result from HiGHS")
    if peer.code:
        return [f"{peer.seconds:.1f}", "no result"]
    (low, high), found, bound = ours.bracket, peer.result["revenue"], peer.result["upper_bound"]
    agree = max(low, found) <= min(high, bound) * (1 + _TOLERANCE)
    targets.expect(agree, f"{name}: HiGHS gives {found} to {bound}, and we {low} to {high}")
    gap = f"{bound / found - 1:.2%}" if found > 0 else "no prices"
    return [f"{peer.seconds:.1f}", "closed" if _is_closed(peer) else gap]


def correlated(
    folder: Path,
    targets: Targets,
    seconds: float = 30,
    sizes: Sequence[int] = (50, 100, 200),
    seeds: int = 1,
    files: Sequence[Path] = (),
) -> None:
    """Markets of our own making, or else the user's files of triples."""
    (folder / "warm.txt").write_text(markets.triples(markets.neighborhood, 30))
    warm_up(folder / "warm.txt", "--triples")
    made = {
        folder / f"{family.__name__} {n} {seed}.txt": markets.triples(family, n, seed)
        for n in (() if files else sizes)
        for family in markets.FAMILIES
        for seed in range(seeds)
    }
    for path, text in made.items():
        path.write_text(text)
    _side_by_side(files or made, folder, targets, seconds)


def dense(folder: Path, targets: Targets, seconds: float = 60, seeds: int = 1) -> None:
    """Surveys of our own making."""
    (folder / "warm.txt").write_text(surveys.triples(surveys.tastes, 20, 14))
    warm_up(folder / "warm.txt", "--triples")
    paths = []
    for family, buyers, items in surveys.SHAPES:
        for seed in range(seeds):
            paths.append(folder / f"{family.__name__} {buyers} {items} {seed}.txt")
            paths[-1].write_text(surveys.triples(family, buyers, items, seed))
    _side_by_side(paths, folder, targets, seconds)


def _side_by_side(paths: Iterable[Path], folder: Path, targets: Targets, seconds: float) -> None:
    """A row for each file of triples."""
    header(f"market, within {seconds:g} s", *COLUMNS, "HiGHS s", "HiGHS gap", "HiGHS s / solve s")
    ratios = []
    for path in paths:
        if ours := certify(path.stem, [path, "--triples"], folder, seconds, targets):
            peer = _peer(path, seconds)
            cells = _compare(path.stem, ours, peer, targets)
            ratios.append(peer.seconds / ours.solve.seconds)
            stopped = ours.solve.code != 0, not _is_closed(peer)
            sign = {(False, True): "over ", (True, False): "under "}.get(stopped, "")
            row(
                [path.stem, *ours.cells, *cells, "-" if all(stopped) else f"{sign}{ratios[-1]:.1f}"]
            )
            targets.expect(stopped != (True, False), f"{path.stem}: proved, as HiGHS closed it")
    if ratios:
        mean = geometric_mean(ratios)
        print(f"\nHiGHS s / solve s, geometric mean, stopped runs at their time: {mean:.1f}.")


def independent(folder: Path, targets: Targets, seconds: float = 15) -> None:
    """Growing instances, until neither integer program closes one."""
    warm_up(written(folder, families.scattered(6, 20)))
    titles = ("profiles", "solve s", "check s", "plain program s", "tight program s", "its gap")
    header(f"instance, within {seconds:g} s", *titles)
    for family in (families.scattered, families.bell):
        for items, support in _SHAPES:
            name = f"{family.__name__} {items} {support}"
            path = written(folder, family(items, support))
            if not (ours := certify(name, [path], folder, seconds, targets)):
                break
            targets.expect(ours.solve.code == 0, f"{name}: proved")
            plain = python("-m", "benchmarks.yardstick", path, one_core=True, kill_after=seconds)
            if plain.code >= 0:
                agree = plain.code == 0 and abs(plain.result / ours.bracket[0] - 1) <= _TOLERANCE
                targets.expect(agree, f"{name}: the same optimum from the plain program")
            tight = _peer(path, seconds)
            row(
                [
                    name,
                    f"{support**items:,}",
                    f"{ours.solve.seconds:.2f}",
                    f"{ours.check.seconds:.2f}",
                    "stopped" if plain.code else f"{plain.seconds:.1f}",
                    *_compare(name, ours, tight, targets),
                ]
            )
            if plain.code and not _is_closed(tight):
                break
