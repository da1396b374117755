"""The optimal revenue as the greatest of smooth pieces, in floats. It steers, and decides nothing.

Fix the order in which the buyer prefers the atoms. The best prices for that order hang from the
values by a tree of indifferences, so the revenue is a polynomial in the values and the tails. That
is one piece. The solver's kernel finds the pieces that matter.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from exact_bupp.counterexamples.climbing.coordinates import Coordinates, Useful
from exact_bupp.optimum.boxes import kernel
from exact_bupp.optimum.boxes.kernel import Floats, Ints, Market, Walk
from exact_bupp.runtime.deadline import Deadline

_MARGIN = 1e-9
_SLICE, _MOST_NODES = 24, 300_000
_NEW_PIECES, _RETRIED = 24, 4
_PIECES_PER_ATOM, _MOST_ENTRIES = 12, 2**22


class RevenuePiece(NamedTuple):
    """A way to price, for any values."""

    order: Ints  # the atoms, the buyer's favourite first
    buying: int  # so many of them are bought
    anchors: Floats  # the prices are `anchors @ value`


def piece_at(atoms: Coordinates, prices: Floats) -> RevenuePiece:
    """The piece that keeps the buyer's choices at these prices, and raises them all it can."""
    owner = atoms.owner
    utility = atoms.value - prices[owner]
    order = np.lexsort((-prices[owner], -utility))
    lowest = np.flatnonzero(atoms.tail[order] == 1)[0]  # nothing after it is ever bought
    buying = min(int((utility >= 0).sum()), int(lowest) + 1)
    # As in Dijkstra's method, the price that can rise least is the next to be tied down.
    anchors = np.zeros((atoms.items, len(owner)))
    ties: dict[tuple[int, int], tuple[float, int, int]] = {}  # the least slack, and its atoms
    ranked = list(zip(order.tolist(), owner[order].tolist(), utility[order].tolist(), strict=True))
    last: dict[int, tuple[int, float]] = {}
    for rank, (b, j, worse) in enumerate(ranked):
        for i, (a, better) in last.items():
            if i != j and worse >= 0 and better - worse < ties.get((i, j), (np.inf,))[0]:
                ties[i, j] = better - worse, a, b
        if rank < buying:
            last[j] = b, worse
    room = {i: (spare, a, -1) for i, (a, spare) in last.items()}
    for i in range(atoms.items):
        if i not in last:  # unsold, and so priced out
            anchors[i, atoms.start[i + 1] - 1] = 1
    while room:
        j = min(room, key=room.__getitem__)
        risen, a, b = room.pop(j)
        if b >= 0:
            anchors[j] = anchors[owner[b]]
            anchors[j, b] -= 1
        anchors[j, a] += 1
        for i in room:
            if (i, j) in ties and risen + ties[i, j][0] < room[i][0]:
                room[i] = risen + ties[i, j][0], *ties[i, j][1:]
    return RevenuePiece(order, buying, anchors)


def revenues(atoms: Coordinates, pieces: Sequence[RevenuePiece]) -> tuple[Floats, Floats]:
    """What each piece earns, and its gradient."""
    order, buying, anchors = map(np.array, zip(*pieces, strict=True))
    hit, miss = atoms.chances()
    bought, item = np.arange(len(hit)) < buying[:, None], atoms.owner[order]
    price = np.take_along_axis(anchors @ atoms.value, item, 1) * bought
    after = np.cumprod(miss[order], axis=1)
    win = np.hstack([np.ones((len(order), 1)), after[:, :-1]]) * hit[order] * bought
    earned = np.cumsum((win * price)[:, ::-1], axis=1)[:, ::-1]
    wins, by_miss = np.zeros((2, *order.shape))
    np.put_along_axis(wins, order, win, 1)
    np.put_along_axis(by_miss, order, earned - (win + after) * price, 1)  # by its logarithm
    sold = np.add.reduceat(wins, atoms.start[:-1], axis=1)
    by_tail = (atoms.below(by_miss) - by_miss) / np.where(atoms.tail < 1, 1 - atoms.tail, np.inf)
    return earned[:, 0], np.hstack([np.einsum("pi,pia->pa", sold, anchors), by_tail])


class OptimalRevenue:
    """The quantity `optimal`. It remembers the pieces that have been near the top."""

    def __init__(self, atoms: Coordinates, twins: Sequence[int], deadline: Deadline) -> None:
        size, items = len(atoms.value), atoms.items
        self._twins, self._deadline = np.array(twins, np.int64), deadline
        self._scratch = kernel.new_scratch(items, size)
        self._pieces: dict[bytes, RevenuePiece] = {}
        self._capacity = min(_PIECES_PER_ATOM * size, _MOST_ENTRIES // (size * items)) + 1
        self._remember_piece(atoms, atoms.value[atoms.start[1:] - 1])

    def _remember_piece(self, atoms: Coordinates, prices: Floats) -> RevenuePiece:
        piece = piece_at(atoms, prices)
        key = piece.order[: piece.buying].tobytes() + piece.anchors.tobytes()
        self._pieces.pop(key, None)  # the newest come last
        self._pieces[key] = piece
        return piece

    def measure(self, atoms: Coordinates, precision: float, useful: Useful) -> float:
        """The optimum, or less once that is too much to be `useful`; nan if it is out of reach."""
        pieces = list(self._pieces.values())
        leaders = np.argsort(-revenues(atoms, pieces)[0], kind="stable")[:_RETRIED]
        retried = [self._remember_piece(atoms, pieces[k].anchors @ atoms.value) for k in leaders]
        level = best = float(revenues(atoms, retried)[0].max())
        market, walk = self._root_search(atoms)
        walk.levels[kernel.ALLOWANCE], found = 1 + precision, 0
        while walk.counters[kernel.DEPTH]:
            self._deadline.check()
            if walk.counters[kernel.NODES] > _MOST_NODES:
                return np.nan
            if found >= _NEW_PIECES and not useful(best):
                break
            # Forgetting the best pricing makes the kernel meet more of those that beat the pieces.
            known = walk.levels[kernel.KNOWN] = level if found < _NEW_PIECES else best
            nodes = int(walk.counters[kernel.NODES])
            limit = nodes + _SLICE + nodes // 16
            kernel.explore(market, walk, self._scratch, limit, np.int64(kernel.PROPOSE))
            if walk.counters[kernel.DEPTH] == len(walk.stack):
                return np.nan
            if walk.levels[kernel.KNOWN] > known:
                self._remember_piece(atoms, walk.best.astype(float))
                best, found = max(best, float(walk.levels[kernel.KNOWN])), found + 1
        return max(best, 0.0)

    def _root_search(self, atoms: Coordinates) -> tuple[Market, Walk]:
        value, none = atoms.value.astype(np.int64), np.zeros((0, 0), np.int64)
        market = Market(atoms.start, value, *atoms.chances(), none, self._twins, _MARGIN)
        walk = kernel.new_walk(atoms.items, 1024)
        walk.stack[0] = value[atoms.start[:-1]], value[atoms.start[1:] - 1]
        walk.counters[kernel.DEPTH] = 1
        return market, walk

    def pieces(self, atoms: Coordinates, value: float, *, moved: bool) -> tuple[Floats, Floats]:
        """The heights and gradients of the pieces, at a point where the optimum is `value`."""
        heights, gradients = revenues(atoms, list(self._pieces.values()))
        # A piece above the optimum has an order that no prices give here. It still warns of what
        # lies in the direction where it was met, until the point moves.
        stale = heights > value * (1 + 1e-3) if moved else np.zeros(len(heights), bool)
        kept = np.sort(
            np.argsort(np.where(stale, np.inf, -heights), kind="stable")[: self._capacity]
        )
        kept = kept[~stale[kept]] if not stale.all() else kept
        entries = list(self._pieces.items())
        self._pieces = dict(entries[k] for k in kept)
        return np.minimum(heights[kept], value), gradients[kept]
