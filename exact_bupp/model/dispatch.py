"""Functions that take more than one kind of instance.

A later layer adds its own version with `@also(function, Kind)`. It does so when it is imported,
which has happened by the time such an instance exists. So discrete work never loads the others.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

_VERSIONS: dict[tuple[Callable[..., Any], type], Callable[..., Any]] = {}


def any_kind(function: F) -> F:
    """Let other layers add versions of a function whose first argument is `instance`."""

    @wraps(function)
    def chosen(instance: object, *arguments: Any, **options: Any) -> Any:
        return _VERSIONS.get((chosen, type(instance)), function)(instance, *arguments, **options)

    return cast(F, chosen)


def also(function: Callable[..., Any], kind: type) -> Callable[[F], F]:
    """Make the decorated function the version of `function` for instances of `kind`."""

    def register(version: F) -> F:
        _VERSIONS[function, kind] = version
        return version

    return register


def is_continuous(instance: object) -> bool:
    """Whether its items have densities. Asking imports nothing."""
    return type(instance).__name__ == "ContinuousInstance"
