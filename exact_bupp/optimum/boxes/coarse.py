"""The grid on which the kernel works: values in cells of 2^shift units, rounded up.

Lemma V16 of docs/lemmas/boxes.md carries a bound from the cells to the prices in them. If the
values fit the kernel's integers, the shift is 0 and each cell is one price.
"""

from collections.abc import Sequence

from exact_bupp.optimum import proof
from exact_bupp.optimum.grid import Box, Grid, Point

_KERNEL_BITS = 60


class CoarseGrid:
    """Translates between prices and cells."""

    def __init__(self, grid: Grid) -> None:
        self._root = grid.root
        self.shift = max(max(grid.root.high).bit_length() - _KERNEL_BITS, 0)

    def cells(self, prices: Point) -> Point:
        """The cell of each price or value."""
        return tuple(-(-price >> self.shift) for price in prices) if self.shift else prices

    def covering(self, box: Box) -> Box:
        """The cells that meet a box."""
        return Box(self.cells(box.low), self.cells(box.high))

    def prices(self, low: Sequence[int], high: Sequence[int]) -> Box:
        """The prices of the root box that lie in a box of cells."""
        if not self.shift:
            return Box(tuple(low), tuple(high))
        return Box(
            tuple(map(max, self._root.low, (((cell - 1) << self.shift) + 1 for cell in low))),
            tuple(map(min, self._root.high, (cell << self.shift for cell in high))),
        )

    def is_whole(self, box: Box) -> bool:
        """Whether a box is made of whole cells. Only the exact engine cuts through one."""
        return not self.shift or self.prices(*self.covering(box)) == box

    def repaired(self, cells: Sequence[int]) -> Point:
        """Prices in the root box that earn what these cells do, less at most two cells an item.

        A dearer item gets a deeper discount, which outweighs the rounding. So no buyer moves to a
        cheaper item, or to none. The steps of Lemma V1 then lead into the root box at no loss.
        """
        if not self.shift:
            return tuple(cells)
        discount = {cell: 1 + 2 * rank for rank, cell in enumerate(sorted(set(cells)))}
        prices = [(cell - discount[cell]) << self.shift for cell in cells]
        rise = max(0, *(low - price for low, price in zip(self._root.low, prices, strict=True)))
        return tuple(map(min, self._root.high, (price + rise for price in prices)))

    def bound_step(self, rule: str) -> str:
        """The words with which a step of bound B or C begins."""
        return f"{proof.COARSE} {self.shift} {rule}" if self.shift else rule
