"""The optimal pricing of any kind of instance."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, Protocol, cast, runtime_checkable

from exact_bupp.arithmetic.numbers import N, Number, nonnegative, whole
from exact_bupp.errors import at
from exact_bupp.model.interface import BaseInstance, checked, require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.run import Run
from exact_bupp.optimum.settings import Settings, Store
from exact_bupp.optimum.solution import Progress, Solution
from exact_bupp.runtime.deadline import Deadline, StopSignal


@runtime_checkable
class HasOptimum(Protocol):
    """A kind of instance that is not discrete, and has its own way to the optimal pricing."""

    def _optimal_pricing(self, deadline: Deadline, settings: Settings) -> Solution[Any]: ...


def optimal_pricing(
    instance: BaseInstance[N],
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
) -> Solution[N]:
    """Find the prices that earn most among all real prices, and prove that they do.

    The problem is NP-hard, so a large instance may need a limit. The result is then the best
    pricing found, with a proved upper bound. Most continuous instances get such a bracket too.

    Parameters
    ----------
    instance : Instance, JointInstance or ContinuousInstance
        The items, and the distribution of the buyer's values.
    method : str
        "auto" is branch and bound. "exhaustive" scores every vertex, and suits small instances.
    time_limit : number, optional
        Stop after this many seconds.
    gap : number
        Stop once no pricing can earn over 1 + `gap` times as much as the best one found.
    proof : bool
        Keep the steps that a certificate needs.
    kernel : bool, optional
        Force the compiled kernel on, where the numbers fit it, or off.
    workers : int, optional
        The number of threads, by default one for each core. It never changes the result.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then share the search.
    checkpoint : Checkpoint, optional
        Where to keep the state of the search, and from where to go on.
    progress : function, optional
        It is called with a `Progress` a few times a second, while prices are searched.
    stop : threading.Event, optional
        Stop once it is set.

    Returns
    -------
    Solution
        Its status is "optimal" only with a proof, and otherwise "stopped".

    Raises
    ------
    InputError
        If an option is bad, or not available for this kind of instance. Also if a disk or a
        cluster fails in mid-run; the error then has the best pricing so far as its `solution`.

    Examples
    --------
    An optimal price need not be one of the item's values.

    >>> import exact_bupp as bupp
    >>> best = bupp.optimal_pricing(bupp.Instance([{1: 0.5, 5: 0.5}, {3: 0.5, 3.5: 0.5}]))
    >>> best.status, best.prices, best.revenue
    ('optimal', (Fraction(9, 2), Fraction(3, 1)), Fraction(15, 4))
    """
    with at("gap"):
        allowed = min(nonnegative(gap, "gap"), Fraction(10**9))
    threads = None if workers is None else whole(workers, "workers", 1, 1024)
    settings = Settings(method, proof, kernel, allowed, threads, scheduler, checkpoint, progress)
    settings.require_support(instance)
    deadline = Deadline(time_limit, stop)
    if not checked(instance).discrete:
        own = require(instance, HasOptimum, "the optimal pricing")
        return own._optimal_pricing(deadline, settings)
    run = Run(require(instance, DiscreteInstance, "the optimal pricing"), deadline, settings)
    if progress is not None:
        deadline.report = lambda: progress(run.progress())
    return cast(Solution[N], run.solve())
