"""The precision of flint, which is one setting for the whole process. Threads take turns at it.

`Stopped` may be raised between any two calls. A decorator can give the turn back whenever that
happens, which a context manager written in Python cannot.
"""

import functools
import os
import threading
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

__all__ = ["at_precision", "cached_property"]

P = ParamSpec("P")
T = TypeVar("T")

_POLL_SECONDS = 0.05
"""A thread that waits for its turn wakes this often, so that a time limit can stop it."""


class _PrecisionLock:
    """Whose turn it is to set flint's precision."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # which only its holder can release
        self.holder: int | None = None


_TURN = _PrecisionLock()
if hasattr(os, "register_at_fork"):  # the thread that holds it is not copied
    os.register_at_fork(after_in_child=functools.partial(_PrecisionLock.__init__, _TURN))


def at_precision(bits: int, terms: int = 10) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Run a function with this precision and length of series, and then restore the caller's."""
    from flint import ctx

    def decorate(function: Callable[P, T]) -> Callable[P, T]:
        @functools.wraps(function)
        def in_turn(*args: P.args, **kwargs: P.kwargs) -> T:
            me, lock, before = threading.get_ident(), _TURN.lock, None
            outermost = _TURN.holder != me
            try:
                while outermost and not lock.acquire(timeout=_POLL_SECONDS):
                    pass
                _TURN.holder, before = me, (ctx.prec, ctx.cap)
                ctx.prec, ctx.cap = bits, terms
                return function(*args, **kwargs)
            finally:
                if before is not None:
                    ctx.prec, ctx.cap = before
                    _TURN.holder = None if outermost else me
                if outermost:
                    try:  # noqa: SIM105, since a stop could land inside `suppress`
                        lock.release()
                    except RuntimeError:  # it was stopped while it waited
                        pass

        return in_turn

    return decorate


if TYPE_CHECKING:
    from functools import cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11 locks a property for all objects, which could deadlock with the turn."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            super().__init__(function)
            self.lock = nullcontext()
