"""What the stochastic engines share: tasks that run in generations, here or on a cluster."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from typing import Any, Protocol, TypeAlias

from exact_bupp.counterexamples.scoreboard import Scoreboard
from exact_bupp.errors import InputError
from exact_bupp.runtime.deadline import Deadline
from exact_bupp.runtime.workers import cluster, threads


class Runnable(Protocol):
    """A task, which keeps its own result."""

    def run(self, deadline: Deadline) -> None:
        """Do it."""


State: TypeAlias = dict[str, Any]
Pool: TypeAlias = Callable[[Runnable], Callable[[], Runnable]]


class SearchStore(Protocol):
    """Keeps a search's state where a crash cannot reach it. See `Checkpoint`."""

    def _resume_search(
        self, question: State, restore: Callable[[State], None]
    ) -> AbstractContextManager[Callable[[State], None]]:
        """`restore` any stored state, and give this search alone the means to store the next."""


class ResourceFailed(InputError):
    """A disk or a cluster failed in mid-search. The scoreboard has what was found."""


def run_task(task: Runnable, deadline: Deadline | None = None) -> Runnable:
    """Do a task, here or on a worker."""
    task.run(deadline or Deadline())
    return task


def using_resource(action: Callable[..., Any], *arguments: object) -> Any:
    """Call something that fails if a disk or a cluster does."""
    try:
        return action(*arguments)
    except InputError as error:
        raise ResourceFailed(str(error)) from None


class Engine(ABC):
    """Runs one generation after another, until the claim is refuted or the budget is spent."""

    _board: Scoreboard

    def run(
        self, workers: int = 1, scheduler: str | None = None, store: SearchStore | None = None
    ) -> None:
        """On so many threads, or on a cluster."""
        board = self._board
        with ExitStack() as stack:
            keep = (
                None
                if store is None
                else stack.enter_context(store._resume_search(self._settings(), self._restore))
            )
            pool: Pool = stack.enter_context(
                threads(run_task, workers, board.deadline, leave=True)
                if scheduler is None
                else cluster(run_task, scheduler, board.deadline)
            )
            self._begin()
            while not board.refuted and board.left(1):
                try:
                    self._next_generation(pool)
                finally:
                    if keep is not None:
                        using_resource(keep, self._checkpoint_state())

    def _begin(self) -> None:  # noqa: B027
        """Any work before the first generation."""

    @abstractmethod
    def _next_generation(self, pool: Pool) -> None: ...

    @abstractmethod
    def _settings(self) -> State:
        """The question, which a checkpoint must share."""

    @abstractmethod
    def _checkpoint_state(self) -> State: ...

    @abstractmethod
    def _restore(self, state: State) -> None: ...
