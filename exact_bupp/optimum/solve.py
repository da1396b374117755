"""The optimal pricing: chooses the method and the engine, and says how far the proof got."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import chain
from math import floor
from typing import Literal, Protocol, cast

from exact_bupp.mechanisms.chain import Chain
from exact_bupp.mechanisms.maximum import welfare
from exact_bupp.mechanisms.myerson import myerson_revenue
from exact_bupp.mechanisms.rules import Pricing, virtual_pricing
from exact_bupp.model.dispatch import any_kind
from exact_bupp.model.errors import InputError, at
from exact_bupp.model.instance import Instance, require_instance
from exact_bupp.model.joint import JointInstance
from exact_bupp.model.numbers import Number, nonnegative, rounded, whole
from exact_bupp.model.record import Record
from exact_bupp.optimum.boxes.local_search import chain_points, climb
from exact_bupp.optimum.boxes.search import Incumbent
from exact_bupp.optimum.deadline import GRACE, Deadline, Stopped, StopSignal
from exact_bupp.optimum.exhaustive.vertices import vertices
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Grid, Point, ProductGrid, grid_of
from exact_bupp.optimum.proof import MYERSON, TWO_VALUES, Proof
from exact_bupp.optimum.tasks import engine_for, fits_kernel
from exact_bupp.optimum.two_values.candidates import two_value_optimum
from exact_bupp.optimum.workers import Workers, cores, dask_workers, local_workers

METHODS = ("auto", "exhaustive")

# Loading the kernel takes longer than one task this small does in exact integers.
_TINY_ATOMS = 25


@dataclass(frozen=True, repr=False)
class Solution(Record):
    """The best pricing found. It is optimal only if `status` says so."""

    status: Literal["optimal", "stopped"]
    prices: tuple[Fraction, ...]
    revenue: Fraction
    upper_bound: Fraction
    """No pricing earns more. For independent items it is never above Myerson's revenue."""
    method: str
    engine: str
    """`compiled` or `exact`."""
    nodes: int
    """Boxes bounded outside the local search, or vertices scored."""
    instance: Instance | JointInstance = field(repr=False)
    optimal_vertices: tuple[tuple[Fraction, ...], ...] | None = field(default=None, repr=False)
    """Every optimal vertex, from a finished `exhaustive` run."""
    _steps: Callable[[], Iterator[str]] | None = field(default=None, repr=False, compare=False)
    _myerson: Fraction | None = field(default=None, repr=False, compare=False)
    _virtual: Pricing | None = field(default=None, repr=False, compare=False)


class SolveFailed(InputError):
    """A disk or a cluster failed in mid-run. `solution` has the best pricing, without its proof."""

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution


@dataclass(frozen=True, repr=False)
class Progress(Record):
    """A running search."""

    seconds: float
    nodes: int
    revenue: Fraction
    upper_bound: Fraction


class Store(Protocol):
    """Keeps a search's state where a crash cannot reach it. See `Checkpoint`."""

    def _resume(self, run: "Run") -> AbstractContextManager[Frontier]:
        """The stored frontier or a new one, for this run alone. Offers the stored incumbent."""

    def _keep(self, run: "Run", *, now: bool) -> None:
        """Store the state, `now` or if it is time."""


@dataclass(frozen=True)
class Settings:
    """How to solve; `optimal_pricing` describes each."""

    method: str = "auto"
    proof: bool = False
    kernel: bool | None = None
    gap: Fraction = Fraction(0)
    workers: int | None = None
    scheduler: str | None = None
    checkpoint: Store | None = None


def checked_settings(
    method: str,
    proof: bool,
    kernel: bool | None,
    gap: Number,
    workers: int | None,
    scheduler: str | None,
    checkpoint: Store | None,
) -> Settings:
    """The caller's options, of which a bad one is refused for every kind of instance."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    with at("gap"):
        allowed = min(nonnegative(gap, "gap"), Fraction(10**9))
    if method == "exhaustive" and (allowed or scheduler or checkpoint):
        raise InputError("a gap, a scheduler and a checkpoint are for the method auto")
    if checkpoint is not None and not hasattr(checkpoint, "_resume"):
        raise InputError("checkpoint must be a Checkpoint(path)")
    threads = None if workers is None else whole(workers, "workers", 1, 1024)
    return Settings(method, proof, kernel, allowed, threads, scheduler, checkpoint)


@any_kind
def optimal_pricing(
    instance: Instance | JointInstance,
    *,
    method: str = "auto",
    time_limit: Number | None = None,
    gap: Number = 0,
    proof: bool = False,
    kernel: bool | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: Store | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: StopSignal | None = None,
) -> Solution:
    """The prices that earn most among all real prices.

    `method` is `auto` (branch and bound) or `exhaustive` (every vertex; for small instances).
    The status is `stopped`, with the best pricing so far, after `time_limit` seconds, once `stop`
    is set, or once no pricing can earn over 1 + `gap` times as much. `proof` keeps the steps that a
    certificate needs. `kernel` forces the compiled kernel on, where the numbers fit it, or off.
    `workers` threads, by default one a core, or the Dask `scheduler` at an address share the work,
    and never change the result. `checkpoint` is a `Checkpoint`. If a disk or a cluster fails in
    mid-run, the `InputError` has the best pricing so far as its `solution`.

    >>> best = optimal_pricing(Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}]))
    >>> best.status, best.prices, best.revenue
    ('optimal', (Fraction(9, 2), Fraction(3, 1)), Fraction(15, 4))
    """
    settings = checked_settings(method, proof, kernel, gap, workers, scheduler, checkpoint)
    run = Run(instance, Deadline(time_limit, stop), settings)
    if progress is not None:
        run.deadline.report = lambda: progress(
            Progress(
                run.deadline.seconds, run.nodes, run.grid.revenue(run.best.score), run.upper_bound
            )
        )
    return run.solve()


class Run:
    """One solve under a deadline that the caller owns."""

    def __init__(
        self, instance: Instance | JointInstance, deadline: Deadline, settings: Settings
    ) -> None:
        if not isinstance(instance, JointInstance):
            require_instance(instance)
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
        self.frontier = Frontier.at_root(
            self.grid, self._ceiling, Proof() if settings.proof else None
        )
        self._compiled, self._scored, self._under_way = False, 0, False

    def _start(self) -> None:
        """A first pricing and a first bound. On a huge instance even these may not come in time."""
        if isinstance(self.instance, JointInstance):
            self.best.start_from(self.grid.root.high)
            self._limit = welfare(cast(Instance, self.instance))
        else:
            self._virtual = virtual_pricing(self.instance)
            self.best.start_from(self.grid.point(self._virtual.prices))
            self._limit = self._myerson = myerson_revenue(self.instance)

    @property
    def _ceiling(self) -> int:
        return floor(self._limit / self.grid.revenue(1))

    @property
    def nodes(self) -> int:
        """Of both methods."""
        return self._scored + self.frontier.nodes

    @property
    def upper_bound(self) -> Fraction:
        """As far as the search has got."""
        closed, still_open = self.best.score * (1 + self.frontier.gap), self.frontier.ceiling
        if still_open > closed:  # rounded up, since a ceiling's digits mean nothing
            return min(
                -Fraction(rounded(-self.grid.revenue(still_open), 9, down=True)), self._limit
            )
        return min(self.grid.revenue(closed), self._limit)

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
            _steps=self._steps(upper_bound),
            _myerson=self._myerson,
            _virtual=self._virtual,
        )

    def _steps(self, upper_bound: Fraction) -> Callable[[], Iterator[str]] | None:
        """What lists the proof of that bound. Unlike a closure, it can be pickled."""
        frontier = self.frontier
        if frontier.proof is None:
            return None
        if upper_bound < self._limit or not (frontier.shelf or frontier.gap):
            return partial(chain, frontier.proof, tuple(frontier.closing_steps()))
        # Bound C is never above the welfare.
        return partial(chain, [MYERSON] if isinstance(self.instance, Instance) else ["take 0", "C"])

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
        if fresh and isinstance(self.instance, Instance) and self._settled_without_search():
            return
        if settings.kernel is None and grid.atoms <= _TINY_ATOMS and not settings.scheduler:
            self._under_way = True
            with local_workers(grid, 1, self.deadline) as pool:
                next(self.frontier.work(grid, best, pool, compiled=False), None)
        if not self.frontier.shelf:
            return
        self._compiled = settings.kernel is not False and fits_kernel(grid, best.score)
        with self._workers() as pool:
            self._under_way = True
            engine = engine_for(grid, best, self.deadline, self._compiled)
            if fresh:
                climb(grid, best, engine, compiled=self._compiled)
            for _ in self.frontier.work(grid, best, pool, self._compiled):
                if settings.checkpoint is not None:
                    settings.checkpoint._keep(self, now=False)

    def _settled_without_search(self) -> bool:
        """Try the chain's pricings. Then, unless the instance is tiny, take any short cut."""
        grid, best = cast(ProductGrid, self.grid), self.best
        with self.deadline.interruptible():
            for point in chain_points(grid, Chain(cast(Instance, self.instance))):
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
