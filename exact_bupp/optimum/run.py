"""One solve of a discrete instance: chooses the engine, and keeps the bounds."""

from contextlib import AbstractContextManager, suppress
from fractions import Fraction
from math import floor
from typing import cast

from exact_bupp.arithmetic.numbers import rounded
from exact_bupp.errors import InputError
from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import Pricing, virtual_pricing
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.boxes.local_search import chain_points
from exact_bupp.optimum.boxes.method import BoxSearch, fits_kernel
from exact_bupp.optimum.exhaustive.vertices import vertices
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Grid, Incumbent, Point, ProductGrid, grid_of
from exact_bupp.optimum.proof import MYERSON, TWO_VALUES, Proof, version_of
from exact_bupp.optimum.scheduler import entries, method_of, take_turns
from exact_bupp.optimum.settings import Settings
from exact_bupp.optimum.solution import Progress, ProofSteps, Solution, SolveFailed
from exact_bupp.optimum.tasks import Ceiling, Method, Workers, dask_workers, local_workers
from exact_bupp.optimum.two_values.candidates import two_value_optimum
from exact_bupp.runtime.deadline import GRACE, Deadline, Stopped
from exact_bupp.runtime.workers import cores

# Loading the kernel takes longer than one task this small does in exact integers.
_TINY_ATOMS = 25


class Run:
    """One solve under a deadline that the caller owns."""

    def __init__(self, instance: DiscreteInstance, deadline: Deadline, settings: Settings) -> None:
        self.instance, self.deadline, self.settings = instance, deadline, settings
        self.grid: Grid = grid_of(instance)
        self.best = Incumbent(
            self.grid, tuple(top + 1 for top in self.grid.root.high), settings.gap
        )
        self._virtual: Pricing | None = None
        self._myerson: Fraction | None = None
        self._limit = self.grid.unit * max(self.grid.root.high)
        """The bound that needs no search."""
        with suppress(Stopped), deadline.interruptible(GRACE):
            self._start()
        if self._virtual is not None and self._myerson is None:  # it may have stopped in between
            self.best.offer(self.grid.point(self._virtual.prices))
        first = next(iter(self._entries(BoxSearch(compiled=False))))
        self._root = Ceiling(self._ceiling, first.root_step)
        proof = Proof() if settings.proof else None
        self.frontiers = [Frontier.at_root(self.grid, self._root, proof)]
        """One for each method that has begun."""
        self._compiled, self._scored, self._under_way = False, 0, False

    def _start(self) -> None:
        """A first pricing and a first bound. On a huge instance even these may not come in time."""
        if not self.instance.independent:
            self.best.start_from(self.grid.root.high)
            self._limit = welfare(self.instance)
        else:
            self._virtual = virtual_pricing(self.instance)
            self.best.start_from(self.grid.point(self._virtual.prices))
            self._limit = self._myerson = myerson_revenue(self.instance)

    @property
    def _is_tiny(self) -> bool:
        return self.settings.kernel is None and self.grid.atoms <= _TINY_ATOMS

    def _entries(self, boxes: BoxSearch) -> dict[Method, int]:
        return entries(self.grid, boxes, alone=self.settings.kernel is False, tiny=self._is_tiny)

    @property
    def _ceiling(self) -> int:
        """The bound that needs no search, as a score on the grid."""
        return floor(self._limit / self.grid.revenue(1))

    @property
    def nodes(self) -> int:
        """Of all methods."""
        return self._scored + sum(frontier.nodes for frontier in self.frontiers)

    @property
    def upper_bound(self) -> Fraction:
        """As far as the search has got."""
        return min(map(self._bound, self.frontiers))

    def _bound(self, frontier: Frontier) -> Fraction:
        """What a search has proved that no pricing exceeds."""
        closed, still_open = self.best.score * (1 + frontier.gap), frontier.ceiling
        if still_open > closed:  # rounded up, since a ceiling's digits mean nothing
            return min(
                -Fraction(rounded(-self.grid.revenue(still_open), 9, down=True)), self._limit
            )
        return min(self.grid.revenue(closed), self._limit)

    def progress(self) -> Progress:
        """Where it stands."""
        revenue = self.grid.revenue(self.best.score)
        return Progress(self.deadline.seconds, self.nodes, revenue, self.upper_bound)

    def solve(self) -> Solution:
        """Search until the optimum is proved, the gap is reached, or the deadline stops."""
        settings, optima = self.settings, None
        try:
            if settings.method == "exhaustive":
                optima = self._enumerate()
            if settings.proof or optima is None:
                self._branch_and_bound()
        except Stopped:
            pass
        except InputError as error:
            if not self._under_way:
                raise
            self.frontiers[0].proof = None
            raise SolveFailed(str(error), self._solution(optima)) from None
        return self._solution(optima)

    def _solution(self, optima: list[Point] | None) -> Solution:
        revenue = self.grid.revenue(self.best.score)
        upper_bound = revenue if optima and not self.frontiers[0].proof else self.upper_bound
        return Solution(
            status="optimal" if upper_bound == revenue else "stopped",
            prices=self.grid.prices(optima[0] if optima else self._tidy(self.best.point)),
            revenue=revenue,
            upper_bound=upper_bound,
            method=self.settings.method,
            engine="compiled" if self._compiled else "exact",
            nodes=self.nodes,
            instance=self.instance,
            optimal_vertices=None if optima is None else tuple(map(self.grid.prices, optima)),
            proof=self._steps(upper_bound),
            myerson=self._myerson,
            virtual=self._virtual,
        )

    def _steps(self, upper_bound: Fraction) -> ProofSteps | None:
        """The steps that prove the upper bound."""
        frontier = min(self.frontiers, key=lambda f: (self._bound(f), bool(f.shelf)))
        if self.frontiers[0].proof is None or frontier.proof is None:
            return None
        if upper_bound < self._limit or not (frontier.shelf or frontier.gap):
            return ProofSteps(frontier.proof, tuple(frontier.closing_steps()), frontier.version)
        if self.instance.independent:
            return ProofSteps((), (MYERSON,))
        steps = "take 0", self._root.bound or "C"  # neither is above the welfare
        return ProofSteps((), steps, version_of(steps))

    def _enumerate(self) -> list[Point]:
        optima: list[Point] = []
        for point in vertices(self.grid, self.deadline):
            self._scored += 1
            score = self.grid.score(point)
            if score > self.best.score:
                self.best.offer(point, score)
                optima.clear()
            if score == self.best.score:
                optima.append(point)
        return sorted(optima)

    def _branch_and_bound(self) -> None:
        store = self.settings.checkpoint
        if store is None:
            return self._search(fresh=True)
        with store._resume(self) as self.frontiers:
            store._keep(self, now=True)
            try:
                self._search(fresh=not self.nodes)
            except Stopped:
                pass
            except InputError:  # anything else may have come halfway through a merge
                with suppress(InputError):
                    store._keep(self, now=True)
                raise
            store._keep(self, now=True)

    def _search(self, *, fresh: bool) -> None:
        settings, grid, best = self.settings, self.grid, self.best
        self.deadline.check()
        if fresh and self.instance.independent and self._settled_without_search():
            return
        if self._is_tiny and not settings.scheduler:
            self._under_way, exact = True, BoxSearch(compiled=False)
            if method_of(self.frontiers[0], exact) is exact:
                with local_workers(grid, 1, self.deadline) as pool:
                    next(self.frontiers[0].work(grid, best, pool, exact), None)
        if not all(frontier.shelf for frontier in self.frontiers):
            return
        boxes = BoxSearch(settings.kernel is not False and fits_kernel(grid, best.score))
        begun = {method_of(frontier, boxes): frontier for frontier in self.frontiers}
        self._compiled = any(method.compiled for method in begun)
        with self._workers() as pool:
            self._under_way = True
            for method in begun:
                method.prepare(grid, best, self.deadline, fresh=fresh)
            entry = self._entries(boxes)
            for _ in take_turns(grid, best, pool, begun, entry, self._begin, self._ceiling):
                if settings.checkpoint is not None:
                    settings.checkpoint._keep(self, now=False)

    def _begin(self, method: Method) -> Frontier:
        """The root box, for a method that joins the search."""
        method.prepare(self.grid, self.best, self.deadline, fresh=False)
        store, proof = self.settings.checkpoint, None
        if self.frontiers[0].proof:
            proof = store._new_proof(len(self.frontiers)) if store else Proof()
        root = Ceiling(self._ceiling, method.root_step)
        self.frontiers.append(Frontier.at_root(self.grid, root, proof))
        self._compiled |= method.compiled
        return self.frontiers[-1]

    def _settled_without_search(self) -> bool:
        """Try the chain's pricings. Then, unless the instance is tiny, take any short cut."""
        grid, best = cast(ProductGrid, self.grid), self.best
        with self.deadline.interruptible():
            for point in chain_points(grid, Chain(self.instance)):
                best.offer(point)
        if self.settings.kernel is not None or grid.atoms <= _TINY_ATOMS:
            return False
        if best.score == self._ceiling:
            self.frontiers[0].close_by(MYERSON)
        elif max(map(len, grid.values)) <= 2:
            best.offer(two_value_optimum(grid, self.deadline))
            self.frontiers[0].close_by(TWO_VALUES)
        return not self.frontiers[0].shelf

    def _workers(self) -> AbstractContextManager[Workers]:
        if self.settings.scheduler is not None:
            return dask_workers(self.instance, self.settings.scheduler, self.deadline)
        # Exact integers hold the interpreter's lock, so more threads would only wait.
        return local_workers(
            self.grid, self.settings.workers or cores() if self._compiled else 1, self.deadline
        )

    def _tidy(self, point: Point) -> Point:
        """An equally good point: unsold items at their top values, identical items ascending."""
        sold, tops = self.grid.sold(point), self.grid.root.high
        prices = [p if i in sold else max(p, tops[i]) for i, p in enumerate(point)]
        firsts: list[int] = []
        for i, before in enumerate(self.grid.twin):
            firsts.append(i if before < 0 else firsts[before])
        places = sorted(range(len(prices)), key=firsts.__getitem__)
        placed = sorted(zip(places, sorted(zip(firsts, prices, strict=True)), strict=True))
        return tuple(price for _, (_, price) in placed)
