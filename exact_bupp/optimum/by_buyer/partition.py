"""Groups of buyers between which little is at stake, by spectral bisection."""

import numpy as np

from exact_bupp.optimum.by_buyer.arrays import Floats, Ints
from exact_bupp.optimum.by_buyer.relaxation import Relaxation

_MOST_BUYERS_PER_REGION = 80
_MOST_SHARED = 0.5
"""With a greater part of the items on a border, the regions are not worth trying."""
_MOST_BUYERS = 2000
"""The matrices here are dense."""


def partition(node: Relaxation) -> list[Ints]:
    """At least two groups of the buyers who have cells to pick from, or none."""
    market = node.problem.market
    buyers, row = np.unique(market.buyer[node.free], return_inverse=True)
    items, column = np.unique(market.item[node.free], return_inverse=True)
    if len(buyers) < _MOST_BUYERS_PER_REGION // 3 or max(len(buyers), len(items)) > _MOST_BUYERS:
        return []
    # A pair's stake is how much its multiplier varies over the cells that are not hopeless.
    pairs, say = node.slot_pair, np.sqrt(node.chance[node.slot_cell])
    say /= np.bincount(pairs, say)[pairs]
    mean = np.bincount(pairs, say * node.multiplier)[pairs]
    varies = np.bincount(pairs, say * abs(node.multiplier - mean), len(node.free))[node.free]
    stakes = np.zeros((len(buyers), len(items)))
    stakes[row, column] = varies / (varies.max() or 1) + 1e-6
    links = (stakes / stakes.sum(0)) @ stakes.T
    np.fill_diagonal(links, 0)
    groups, waiting = [], _halves(links, np.arange(len(buyers)))
    while waiting:
        node.problem.effort.spend(len(waiting[-1]) ** 3 // 100)
        if len(group := waiting.pop()) > _MOST_BUYERS_PER_REGION:
            waiting += _halves(links, group)
        else:
            groups.append(group)
    shared = sum((stakes[group].any(0) for group in groups), np.zeros(len(items))) > 1
    return [buyers[group] for group in groups] if shared.mean() <= _MOST_SHARED else []


def _halves(all_links: Floats, group: Ints) -> list[Ints]:
    """The lightest cut near the middle, along any of several mixes of the two slowest modes."""
    links = all_links[np.ix_(group, group)] + 1e-12
    root = np.sqrt(links.sum(1))
    modes = np.linalg.eigh(links / np.outer(root, root))[1][:, -3:-1] / root[:, None]
    least, found = np.inf, [group, group]
    for angle in np.linspace(0, np.pi, 8, endpoint=False):
        order = np.argsort(modes @ [np.sin(angle), np.cos(angle)], kind="stable")
        ordered = links[np.ix_(order, order)]
        cuts = np.cumsum(np.triu(ordered, 1).sum(1) - np.tril(ordered, -1).sum(1))
        first = len(group) * 35 // 100
        size = first + 1 + int(np.argmin(cuts[first : len(group) - first]))
        if cuts[size - 1] < least:
            least, found = cuts[size - 1], [group[order[:size]], group[order[size:]]]
    return found
