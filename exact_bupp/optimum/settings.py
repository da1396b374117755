"""The options of a solve, checked once for every kind of instance."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from exact_bupp.errors import InputError
from exact_bupp.model.interface import AnyInstance, require
from exact_bupp.model.profiles import DiscreteInstance
from exact_bupp.optimum.frontier import Frontier
from exact_bupp.optimum.grid import Incumbent
from exact_bupp.optimum.proof import Proof
from exact_bupp.optimum.solution import Progress

METHODS = ("auto", "exhaustive")


class Resumable(Protocol):
    """What a checkpoint stores of a `Run`."""

    instance: DiscreteInstance
    settings: "Settings"
    best: Incumbent
    frontiers: list[Frontier]


class Store(Protocol):
    """Keeps a search's state where a crash cannot reach it. See `Checkpoint`."""

    def _resume(self, run: Resumable) -> AbstractContextManager[list[Frontier]]:
        """The stored frontiers or new ones, for this run alone. Offers the stored incumbent."""

    def _new_proof(self, place: int) -> Proof:
        """An empty proof, for the frontier at this place in the list."""

    def _keep(self, run: Resumable, *, now: bool) -> None:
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
    progress: Callable[[Progress], None] | None = None

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f"the method must be one of {', '.join(METHODS)}, not {self.method!r}")
        if self.method == "exhaustive" and (self.gap or self.scheduler or self.checkpoint):
            raise InputError("a gap, a scheduler and a checkpoint are for the method auto")
        if self.checkpoint is not None and not hasattr(self.checkpoint, "_resume"):
            raise InputError("checkpoint must be a Checkpoint(path)")

    def require_support(self, instance: AnyInstance) -> None:
        """Refuse an option that this kind of instance lacks."""
        for option, given in (
            ("the method exhaustive", self.method == "exhaustive"),
            ("a scheduler", self.scheduler),
            ("a checkpoint", self.checkpoint),
        ):
            if given:
                require(instance, DiscreteInstance, option)
