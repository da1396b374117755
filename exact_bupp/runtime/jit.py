"""numba's compiler with this project's settings, as a decorator that keeps types."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
from numba.core.cpu import CPUTargetOptions
from numba.extending import register_jitable

from exact_bupp.runtime.code_cache import CodeCache, announce

F = TypeVar("F", bound=Callable[..., object])

_SETTINGS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# No compiled function allocates, so reference counts can go, which speeds compiling and running.
if hasattr(CPUTargetOptions, "_nrt"):
    _SETTINGS["_nrt"] = False


def compiled(function: F) -> F:
    """Compile on first use. The machine code is cached wherever numba can write."""
    dispatcher = numba.njit(**_SETTINGS)(function)
    try:
        dispatcher._cache = CodeCache(function)
    except RuntimeError:
        announce(
            "no folder can keep the compiled solver, so each run compiles it for about ten"
            " seconds; set NUMBA_CACHE_DIR to one that can"
        )
    return cast(F, dispatcher)


def helper(function: F) -> F:
    """For a function that only compiled code calls. Python must not: it has no way in."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_SETTINGS)(function))


def inlined(function: F) -> F:
    """A `helper` whose code goes into each caller, whose loops can then use vector instructions."""
    return cast(F, numba.njit(no_cpython_wrapper=True, forceinline=True, **_SETTINGS)(function))


def portable(function: F) -> F:
    """A `helper` that Python can call too, when it runs the source of a compiled function."""
    return cast(F, register_jitable(**_SETTINGS)(function))


def is_loaded(function: Callable[..., object]) -> bool:
    """Whether a `compiled` function would run at once."""
    return bool(getattr(function, "signatures", True))
