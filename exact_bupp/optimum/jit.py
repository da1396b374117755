"""numba's compiler with this project's settings, as a decorator that keeps types."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def compiled(function: F) -> F:
    """Compile on first use. The machine code is cached wherever numba can write."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # no writable cache folder
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


def is_loaded(function: Callable[..., object]) -> bool:
    """Whether a `compiled` function would run at once."""
    return bool(getattr(function, "signatures", True))
