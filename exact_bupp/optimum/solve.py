"""The optimal pricing: chooses the method and the engine, and says how far the proof got."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from threading import Event
from typing import Literal

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import virtual_pricing
from exact_bupp.model.choice import sales
from exact_bupp.model.dispatch import any_kind
from exact_bupp.model.errors import InputError
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.numbers import Number
from exact_bupp.model.record import Record
from exact_bupp.optimum.bounds import BoundB, bound_a
from exact_bupp.optimum.grid import Grid, Point
from exact_bupp.optimum.local_search import chain_points, climb
from exact_bupp.optimum.search import Engine, ExactEngine, Incumbent, Tree
from exact_bupp.optimum.vertices import vertices
from exact_bupp.optimum.watch import Stopped, Watch

METHODS = ("auto", "exhaustive")

# Loading the kernel takes longer than a search this small does in exact integers.
_TINY_ATOMS = 25
_TINY_NODES = 400
_GRACE_SECONDS = 0.5


@dataclass(frozen=True, repr=False)
class Solution(Record):
    """The best pricing found. It is optimal only if `status` says so."""

    status: Literal["optimal", "stopped"]
    prices: tuple[Fraction, ...]
    revenue: Fraction
    upper_bound: Fraction
    """No pricing earns more. Never above Myerson's revenue."""
    method: str
    engine: str
    """`compiled` or `exact`."""
    nodes: int
    """Boxes bounded after the local search, or vertices scored."""
    instance: Instance = field(repr=False)
    optimal_vertices: tuple[tuple[Fraction, ...], ...] | None = field(default=None, repr=False)
    """Every optimal vertex, from a finished `exhaustive` run."""
    proof: tuple[str, ...] | None = field(default=None, repr=False)


@dataclass(frozen=True, repr=False)
class Progress(Record):
    """A running search."""

    seconds: float
    nodes: int
    revenue: Fraction


@any_kind
def optimal_pricing(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: Number | None = None,
    proof: bool = False,
    kernel: bool | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Solution:
    """The prices that earn most among all real prices.

    `method` is `auto` (branch and bound) or `exhaustive` (every vertex; for small instances).
    After `time_limit` seconds, or once `stop` is set, the status is `stopped` and the result holds
    the best pricing so far. `proof` keeps the steps that a certificate needs. `kernel` forces the
    compiled kernel on, where the numbers fit it, or off; the revenue is the same either way.

    >>> best = optimal_pricing(Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}]))
    >>> best.status, best.prices, best.revenue
    ('optimal', (Fraction(9, 2), Fraction(3, 1)), Fraction(15, 4))
    """
    require_instance(instance)
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    run = Run(instance, Watch(time_limit, stop))
    if progress is not None:
        run.watch.report = lambda: progress(
            Progress(run.watch.seconds, run.nodes, run.grid.revenue(run.best.score))
        )
    return run.solve(method, proof, kernel)


def fits_kernel(grid: Grid, score: int) -> bool:
    """Whether the kernel's error margin is proved for this grid and an incumbent of this score."""
    return (
        max(grid.root.high) < 2**52
        and score << 400 >= grid.total
        and grid.atoms * max(map(len, grid.values)) < 2**40
    )


class Run:
    """One solve under a watch that the caller owns."""

    def __init__(self, instance: Instance, watch: Watch) -> None:
        self.instance, self.watch = instance, watch
        self.grid = Grid(instance)
        self.best = Incumbent(self.grid, self.grid.point(virtual_pricing(instance).prices))
        self._engine: Engine = ExactEngine(self.grid, self.best, watch)
        self._tree = Tree(self.grid.root)
        self._earlier_nodes = 0

    @property
    def nodes(self) -> int:
        """The nodes of all passes."""
        return self._earlier_nodes + self._tree.nodes

    def solve(self, method: str, proof: bool, kernel: bool | None) -> Solution:
        """Search until the optimum is proved or the watch stops."""
        optima = None
        try:
            if method == "exhaustive":
                optima = self._enumerate()
            if proof or optima is None:
                self._branch_and_bound(proof, kernel)
            proved = True
        except Stopped:
            proved = False
        point = optima[0] if optima else self._tidy(self.best.point)
        self.best.offer(point)
        revenue = self.grid.revenue(self.best.score)
        upper_bound = revenue if proved or optima else self._upper_bound()
        steps = self._tree.steps
        return Solution(
            status="optimal" if proved else "stopped",
            prices=self.grid.prices(point),
            revenue=revenue,
            upper_bound=upper_bound,
            method=method,
            engine=self._engine.name,
            nodes=self.nodes,
            instance=self.instance,
            optimal_vertices=None if optima is None else tuple(map(self.grid.prices, optima)),
            proof=tuple(steps) if proved and steps is not None else None,
        )

    def _enumerate(self) -> list[Point]:
        optima: list[Point] = []
        for point in vertices(self.grid, self.watch):
            self._earlier_nodes += 1
            score = self.grid.score(point)
            if score > self.best.score:
                self.best.offer(point, score)
                optima.clear()
            if score == self.best.score:
                optima.append(point)
        return sorted(optima)

    def _branch_and_bound(self, proof: bool, kernel: bool | None) -> None:
        for point in chain_points(self.grid, Chain(self.instance)):
            self.watch.check()
            self.best.offer(point)
        if kernel is None and self.grid.atoms <= _TINY_ATOMS:
            self._new_pass(proof)
            while self._tree.open and self._tree.nodes < _TINY_NODES:
                self._engine.advance(self._tree)
            if not self._tree.open:
                return
        if kernel is not False and fits_kernel(self.grid, self.best.score):
            from exact_bupp.optimum.compiled import CompiledEngine

            self._engine = CompiledEngine(self.grid, self.best, self.watch)
        climb(self.grid, self.best, self._engine)
        wasted = self._pass(proof)
        if proof and 3 * wasted > self._tree.nodes:
            self._shorten_proof()

    def _new_pass(self, proof: bool) -> None:
        self._earlier_nodes = self.nodes
        self._tree = Tree(self.grid.root, record=proof)

    def _pass(self, proof: bool) -> int:
        """Close the root box. Returns the nodes spent before the optimum was known."""
        self._new_pass(proof)
        wasted = 0
        while self._tree.open:
            before = self.best.score
            self._engine.advance(self._tree)
            if self.best.score > before:
                wasted = self._tree.nodes
                climb(self.grid, self.best, self._engine)
        return wasted

    def _shorten_proof(self) -> None:
        """Prove it again from the optimum. A stop now costs nothing: the first proof stands."""
        first = self._tree.steps or []
        try:
            self._pass(proof=True)
        except Stopped:
            self._tree.steps = first
        self._tree.steps = min(first, self._tree.steps or first, key=len)

    def _upper_bound(self) -> Fraction:
        """The greatest exact bound on an open box, if that is quick and beats Myerson's revenue."""
        myerson = myerson_revenue(self.instance)
        grace, score = Watch(_GRACE_SECONDS), self.best.score
        try:
            for box in self._tree.open:
                bound = BoundB(self.grid, box, grace).score
                if bound > score:
                    score = max(score, min(bound, bound_a(self.grid, box, grace, bound)))
                if self.grid.revenue(score) >= myerson:
                    return myerson
        except Stopped:
            return myerson
        return self.grid.revenue(score)

    def _tidy(self, point: Point) -> Point:
        """An equally good point: unsold items at their top values, identical items ascending."""
        sold = sales(self.instance, self.grid.prices(point)).sale_probabilities
        prices = [
            p if s else top for p, s, top in zip(point, sold, self.grid.root.high, strict=True)
        ]
        groups: dict[object, list[int]] = {}
        for item, price in zip(self.instance, prices, strict=True):
            groups.setdefault(item, []).append(price)
        ascending = {item: iter(sorted(group)) for item, group in groups.items()}
        return tuple(next(ascending[item]) for item in self.instance)
