"""Why the prices are what they are: each is held down by a buyer who is about to leave it.

If some set of items that sell had no buyer indifferent between them and something else, all their
prices could rise together. So at an optimum every item that sells has a path of indifferences
to buying nothing, and the shortest such paths form a tree.
"""

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby
from typing import TypeAlias

from exact_bupp.model.adapters.labels import ForEachItem
from exact_bupp.model.choice import Prices, favourite_among, ranked_atoms
from exact_bupp.model.display import Listing
from exact_bupp.model.instance import Instance
from exact_bupp.model.interface import as_prices, require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.model.record import Record

_NOTHING = -1
_Ties: TypeAlias = dict[int, dict[int, Fraction]]
"""For each item: what some buyer of it likes as well, and at what utility."""


@dataclass(frozen=True, repr=False)
class Indifference(Record):
    """An edge of `indifference_tree`: some buyer of `item` likes `parent` just as well.

    The two prices therefore differ by `value - parent_value`.

    Attributes
    ----------
    item : int
        The index of the item that she buys.
    value : Fraction
        Her value for it.
    parent : int or None
        The index of the other item, or `None` for buying nothing.
    parent_value : Fraction
        Her value for that.

    Examples
    --------
    >>> from exact_bupp import Instance
    >>> shop = Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}])
    >>> edge = indifference_tree(shop, [4.5, 3])[1]
    >>> edge.item, edge.parent, edge.value - edge.parent_value
    (0, 1, Fraction(3, 2))
    """

    item: int
    value: Fraction
    parent: int | None
    parent_value: Fraction


def indifference_tree(instance: DiscreteInstance, prices: ForEachItem) -> tuple[Indifference, ...]:
    """Explain prices by the buyers who would leave an item if its price rose.

    At an optimum, every item that sells has a path of such indifferences to buying nothing. The
    shortest paths form a tree, which determines the prices.

    Parameters
    ----------
    instance : Instance or JointInstance
        Discrete items, independent or not.
    prices : list, or dict by name
        A price for each item, or `None` for one that is not offered.

    Returns
    -------
    tuple of Indifference
        The edges, depth first from buying nothing. Items without a path are left out.

    Raises
    ------
    InputError
        If the items are continuous, or a price is missing, negative or not a number.

    Examples
    --------
    >>> tree = indifference_tree(Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}]), [4.5, 3])
    >>> [(edge.item, edge.parent) for edge in tree]
    [(1, None), (0, 1)]
    """
    offered = as_prices(require(instance, DiscreteInstance, "a tree of indifferences"), prices)
    price = {i: p for i, p in enumerate(offered) if p is not None} | {_NOTHING: Fraction(0)}
    if instance.independent:
        ties = _indifferent_buyers(
            require(instance, Instance, "a tree of indifferences"), offered, price
        )
    else:
        ties = _indifferent_types(instance, offered)
    children = defaultdict(list)
    for item, parent in sorted(_parents(ties).items(), reverse=True):
        children[parent].append((item, parent))
    edges, stack = [], children[_NOTHING]
    while stack:
        item, parent = stack.pop()
        level, named = ties[item][parent], None if parent == _NOTHING else parent
        edges.append(Indifference(item, price[item] + level, named, price[parent] + level))
        stack += children[item]
    return Listing(edges)


def _indifferent_buyers(instance: Instance, offered: Prices, price: dict[int, Fraction]) -> _Ties:
    def utility(atom: tuple[int, int]) -> Fraction:
        return instance.items[atom[0]].values[atom[1]] - price[atom[0]]

    ties: _Ties = {}
    for level, group in groupby(ranked_atoms(instance.items, offered), key=utility):
        tied = list(group)
        for rank, (i, k) in enumerate(tied):
            if level == 0:
                ties[i] = {_NOTHING: level}
            elif rank + 1 < len(tied):
                ties.setdefault(i, {}).update((j, level) for j, _ in tied[rank + 1 :])
            if k == 0:  # this item's lowest value beats every later atom
                return ties
    return ties


def _indifferent_types(instance: DiscreteInstance, offered: Prices) -> _Ties:
    ties: _Ties = {}
    rows, _, unit = instance._sparse_profiles()
    free = offered.index(0) if 0 in offered else None
    for items, multiples in rows:
        values = [unit * multiple for multiple in multiples]
        if (i := favourite_among(offered, items, values, free)) is not None:
            offers = zip(items, values, map(offered.__getitem__, items), strict=True)
            rivals = {j: v - p for j, v, p in offers if p is not None} | {_NOTHING: Fraction(0)}
            utility = rivals.pop(i, 0)
            ties[i] = {j: u for j, u in rivals.items() if u == utility} | ties.get(i, {})
    return {i: {_NOTHING: r[_NOTHING]} if _NOTHING in r else r for i, r in ties.items() if r}


def _parents(ties: _Ties) -> dict[int, int]:
    """For each item the tie on a shortest path to buying nothing."""
    if all(len(rivals) == 1 for rivals in ties.values()):
        # Nothing to choose, and importing networkx would double the time of a tiny solve.
        return {item: next(iter(rivals)) for item, rivals in ties.items()}
    import networkx as nx

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_edges_from((rival, item) for item, rivals in ties.items() for rival in rivals)
    graph.add_node(_NOTHING)
    return dict(nx.bfs_predecessors(graph, _NOTHING, sort_neighbors=sorted))
