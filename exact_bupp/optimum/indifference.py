"""Why the prices are what they are: each is held down by a buyer who is about to leave it.

If some set of items that sell had no buyer indifferent between them and something else, all their
prices could rise together. So at an optimum every item that sells has a path of indifferences
to buying nothing, and the shortest such paths form a tree.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby

from exact_bupp.model.choice import ranked_atoms
from exact_bupp.model.instance import Instance, as_prices
from exact_bupp.model.numbers import Number
from exact_bupp.model.record import Record

_NOTHING = -1


@dataclass(frozen=True, repr=False)
class Indifference(Record):
    """Some buyer of `item`, who values it at `value`, likes `parent` just as well.

    A `parent` of `None` is buying nothing. The two prices differ by `value - parent_value`.
    """

    item: int
    value: Fraction
    parent: int | None
    parent_value: Fraction


def indifference_tree(
    instance: Instance, prices: Iterable[Number | None]
) -> tuple[Indifference, ...]:
    """The tree's edges, depth first from buying nothing. Items without a path are left out."""
    import networkx as nx

    offered = as_prices(instance, prices)
    price = {i: p for i, p in enumerate(offered) if p is not None} | {_NOTHING: Fraction(0)}

    def utility(atom: tuple[int, int]) -> Fraction:
        return instance.items[atom[0]].values[atom[1]] - price[atom[0]]

    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_node(_NOTHING)
    for level, group in groupby(ranked_atoms(instance, offered), key=utility):
        tied = list(group)
        # Once an item's lowest value is passed, no later atom is ever the buyer's choice.
        last = next((r for r, (_, k) in enumerate(tied) if k == 0), None)
        for rank, (i, _) in enumerate(tied if last is None else tied[: last + 1]):
            parents = [j for j, _ in tied[rank + 1 :]] if level else [_NOTHING]
            graph.add_edges_from(((j, i) for j in parents), utility=level)
        if last is not None:
            break
    edges = []
    for parent, item in nx.dfs_edges(nx.bfs_tree(graph, _NOTHING, sort_neighbors=sorted)):
        level = graph.edges[parent, item]["utility"]
        named = None if parent == _NOTHING else parent
        edges.append(Indifference(item, price[item] + level, named, price[parent] + level))
    return tuple(edges)
