"""One solve of a discrete instance: chooses the method and the engine, and keeps the bounds."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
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
from exact_bupp.optimum.by_buyer.method import WELFARE_STEP, BuyerSearch, suits
from exact_bupp.optimum.corridors.method import CorridorSearch, share_of_boxes, takes_over
from exact_bupp.optimum.exhaustive.vertices import vertices
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Grid, Incumbent, Point, ProductGrid, grid_of
from exact_bupp.optimum.proof import CELLS, CORRIDORS, MYERSON, TWO_VALUES, Proof, version_of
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
        by_buyer = settings.kernel is not False and not self._is_tiny and suits(self.grid)
        self._root = Ceiling(self._ceiling, WELFARE_STEP if by_buyer else "")
        self.frontier = Frontier.at_root(self.grid, self._root, Proof() if settings.proof else None)
        self._boxes: Frontier | None = None
        """Of the box search, while it takes turns with the search by corridors."""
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

    @property
    def _ceiling(self) -> int:
        """The bound that needs no search, as a score on the grid."""
        return floor(self._limit / self.grid.revenue(1))

    @property
    def nodes(self) -> int:
        """Of both methods."""
        return self._scored + sum(frontier.nodes for frontier in self._frontiers)

    @property
    def _frontiers(self) -> list[Frontier]:
        return [self.frontier, self._boxes] if self._boxes else [self.frontier]

    @property
    def upper_bound(self) -> Fraction:
        """As far as the search has got."""
        return min(map(self._bound, self._frontiers))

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
            self.frontier.proof = None
            raise SolveFailed(str(error), self._solution(optima)) from None
        return self._solution(optima)

    def _solution(self, optima: list[Point] | None) -> Solution:
        revenue = self.grid.revenue(self.best.score)
        upper_bound = revenue if optima and self.frontier.proof is None else self.upper_bound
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
        frontier = min(self._frontiers, key=self._bound)
        if self.frontier.proof is None or frontier.proof is None:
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
        with store._resume(self) as self.frontier:
            store._keep(self, now=True)
            try:
                self._search(fresh=not self.frontier.nodes)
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
            self._under_way = True
            with local_workers(grid, 1, self.deadline) as pool:
                next(self.frontier.work(grid, best, pool, BoxSearch(compiled=False)), None)
        if not self.frontier.shelf:
            return
        method = self._method()
        self._compiled = method.compiled
        with self._workers() as pool:
            self._under_way = True
            method.prepare(grid, best, self.deadline, fresh=fresh)
            while self.frontier.shelf:
                for _ in self._work(pool):
                    if settings.checkpoint is not None:
                        settings.checkpoint._keep(self, now=False)

    def _work(self, pool: Workers) -> Iterator[None]:
        """Search by the shelf's method until that changes, pausing after each merged result."""
        method = self._method()
        tasks = self.frontier.work(self.grid, self.best, pool, method)
        if isinstance(method, CorridorSearch):
            tasks = self._in_turns(tasks, pool, method.boxes)
        for _ in tasks:
            yield
            if isinstance(method, BoxSearch) and self._turned_to_corridors():
                return

    def _in_turns(
        self, corridors: Iterator[None], pool: Workers, method: BoxSearch
    ) -> Iterator[None]:
        """After each task by corridors the box search has its share, until either is done."""
        grid, best, frontier = self.grid, self.best, self.frontier
        if self._boxes is None:  # a checkpoint keeps only the corridors
            self._boxes = Frontier.at_root(grid, self._root, frontier.proof and Proof())
        boxes, due = self._boxes, self._boxes.nodes
        tasks = boxes.work(grid, best, pool, method)
        for _ in corridors:
            yield
            due += share_of_boxes(grid, boxes.ceiling, frontier.ceiling, best.target)
            while frontier.shelf and boxes.shelf and boxes.nodes < due:
                next(tasks)
            if not boxes.shelf:
                frontier.adopt(boxes)
                self._boxes = None
                return

    def _method(self) -> Method:
        """The method whose boxes are on the shelf."""
        if self.frontier.began_with(CELLS):
            return BuyerSearch()
        compiled = self.settings.kernel is not False
        boxes = BoxSearch(compiled and fits_kernel(self.grid, self.best.score))
        return CorridorSearch(boxes) if self.frontier.began_with(CORRIDORS) else boxes

    def _turned_to_corridors(self) -> bool:
        """Begin by corridors too, if the box search is far from done."""
        frontier = self.frontier
        if self.settings.kernel is False or not frontier.shelf:
            return False
        scores = (ceiling.score for ceiling in frontier.ceilings())
        if not takes_over(self.grid, frontier.nodes, scores, self.best.target):
            return False
        self._boxes = replace(frontier, nodes=0, proof=frontier.proof and Proof())
        if self._boxes.proof and frontier.proof:
            self._boxes.proof.extend(frontier.proof)
        frontier.begin_again(self.grid, Ceiling(self._ceiling, CORRIDORS))
        return True

    def _settled_without_search(self) -> bool:
        """Try the chain's pricings. Then, unless the instance is tiny, take any short cut."""
        grid, best = cast(ProductGrid, self.grid), self.best
        with self.deadline.interruptible():
            for point in chain_points(grid, Chain(self.instance)):
                best.offer(point)
        if self.settings.kernel is not None or grid.atoms <= _TINY_ATOMS:
            return False
        if best.score == self._ceiling:
            self.frontier.close_by(MYERSON)
        elif max(map(len, grid.values)) <= 2:
            best.offer(two_value_optimum(grid, self.deadline))
            self.frontier.close_by(TWO_VALUES)
        return not self.frontier.shelf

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
