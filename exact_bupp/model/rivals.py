"""Which of several independent items shows the best atom, without enumerating profiles.

List the atoms best first. One of them wins when its item takes that value and every other item
takes a value not yet passed, so its probability is its own mass times a running product.
"""

from collections.abc import Iterable, Iterator, Sequence
from math import prod


def rival_weights(totals: Sequence[int], atoms: Iterable[tuple[int, int]]) -> Iterator[int]:
    """For each (item, weight), best first, the weight of the other items' unpassed atoms.

    `totals` holds each item's whole weight. An atom wins with probability
    weight x yielded number / product of totals. The list ends when an item runs out of atoms,
    since no later atom can win.
    """
    left = list(totals)
    product = prod(left)
    for item, weight in atoms:
        others = product // left[item]
        yield others
        left[item] -= weight
        if not left[item]:
            return
        product = others * left[item]
