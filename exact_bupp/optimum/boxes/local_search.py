"""A good pricing to start from. The better it is, the smaller the proof.

Each move is a short branch and bound in a small box around the incumbent, so the local search
needs no arithmetic of its own and runs on either engine.
"""

from collections.abc import Iterator

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.optimum.boxes.search import Engine
from exact_bupp.optimum.grid import Box, Grid, Incumbent, Point

_CHAIN_SAMPLES = 12
_LINE_NODES = 60
_BOX_NODES = 100
_MOST_WORK = 10**8
_MOST_ROUNDS = 12
_EXACT_SLOWDOWN = 1000
_BOX_FRACTIONS = (8, 32, 128)


def chain_points(grid: Grid, chain: Chain) -> Iterator[Point]:
    """Pricings spread along the chain. The best on the whole chain earns half of Myerson."""
    for position in sorted({len(chain.links) * k // _CHAIN_SAMPLES for k in range(_CHAIN_SAMPLES)}):
        yield grid.point(chain.prices(position))


def climb(grid: Grid, best: Incumbent, engine: Engine, *, compiled: bool) -> None:
    """Improve the incumbent by moving one price, or all together, while that finds a gain.

    The rounds and their cost are limited, so that small gains never keep the proof waiting.
    """
    low, high = grid.root
    effort = len(low) * grid.atoms if compiled else _EXACT_SLOWDOWN * grid.exact_effort
    for _ in range(_MOST_ROUNDS):
        before = best.score
        # Identical items at one price need one probe between them.
        lines = [
            i
            for i, twin in enumerate(grid.twin)
            if low[i] < high[i] and (twin < 0 or best.point[twin] != best.point[i])
        ]
        if len(lines) * effort > _MOST_WORK:
            return  # at this size the search itself improves prices faster
        for i in lines:
            line = Box(best.point, best.point).with_range(i, low[i], high[i])
            engine.probe(line, _LINE_NODES)
        if best.score > before:
            continue
        # Prices held together by a tie only gain by moving together.
        for fraction in _BOX_FRACTIONS:
            engine.probe(_box_around(best.point, grid.root, fraction), _BOX_NODES)
        if best.score == before:
            return


def _box_around(point: Point, root: Box, fraction: int) -> Box:
    radius = max(point) // fraction + 1
    return Box(
        tuple(max(low, price - radius) for low, price in zip(root.low, point, strict=True)),
        tuple(min(high, price + radius) for high, price in zip(root.high, point, strict=True)),
    )
