"""What other libraries call a distribution, as (value, mass) pairs. None of them is imported."""

import warnings
from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import isinf
from typing import Any

from exact_bupp.model.errors import InputError, InputWarning
from exact_bupp.model.numbers import exact

_MAX_SUPPORT = 10**6
_EITHER = "say which with Distribution.from_samples(...), or Distribution({value: probability})"


def warn_missing(count: int, what: str = "missing observation") -> None:
    """Nothing is dropped in silence."""
    if count:
        warnings.warn(f"{count:,} {what}{'s' * (count > 1)} left out", InputWarning, stacklevel=3)


def observations(samples: Any) -> list[tuple[Any, int]]:
    """Each observation with weight 1, less the missing ones."""
    samples = samples.to_numpy() if hasattr(samples, "to_numpy") else samples
    if isinstance(samples, str | bytes | Mapping) or not isinstance(samples, Iterable):
        raise InputError(f"expected observations, not {type(samples).__name__}")
    given = list(samples)
    kept = [
        x
        for x in given
        if x is not None and (type(x) in (int, str) or str(x) not in ("nan", "NaN", "<NA>", "--"))
    ]
    warn_missing(len(given) - len(kept))
    return [(x, 1) for x in kept]


def masses_of(thing: Any) -> tuple[list[Any], bool]:
    """The pairs, and whether their masses are counts."""
    if hasattr(thing, "pmf"):
        return _from_scipy(thing), False
    if hasattr(thing, "columns"):
        raise InputError("a data frame is a table: pass it to load, or pass one of its columns")
    if hasattr(thing, "to_numpy") and hasattr(thing, "index"):
        if thing.name in ("count", "proportion"):  # from value_counts
            return list(
                zip(thing.index.to_numpy(), thing.to_numpy(), strict=True)
            ), thing.name == "count"
        if thing.name is None and list(thing.index) != list(range(len(thing))):
            raise InputError(f"this series may be observations or probabilities; {_EITHER}")
        thing = thing.to_numpy()
    if isinstance(thing, Mapping):
        return list(thing.items()), False
    if isinstance(thing, str | bytes) or not isinstance(thing, Iterable):
        raise InputError(
            f"expected {{value: probability}}, pairs or observations, not {type(thing).__name__}"
        )
    entries = list(thing)
    if entries and not any(
        hasattr(entry, "__len__") and not isinstance(entry, str) for entry in entries
    ):
        pairs = observations(entries)
        few = [exact(x) for x, _ in pairs] if 1 < len(pairs) < 1000 else []
        if any(x % 1 for x in few) and abs(sum(few, Fraction(-1))) * 10**9 < 1:
            raise InputError(f"these numbers sum to 1, and may be probabilities; {_EITHER}")
        return pairs, True
    if any(
        isinstance(entry, str) or not hasattr(entry, "__len__") or len(entry) != 2
        for entry in entries
    ):
        raise InputError("expected (value, probability) pairs; zip two lists to make them")
    return entries, False


def _from_scipy(random: Any) -> list[tuple[Any, Any]]:
    table = getattr(random, "dist", random)
    low, high = random.support()
    if hasattr(table, "xk"):
        shift = exact(low) - exact(table.xk[0])
        return [
            (exact(value) + shift, mass) for value, mass in zip(table.xk, table.pk, strict=True)
        ]
    if isinf(high) or high - low > _MAX_SUPPORT:
        raise InputError(f"its support must be finite, with at most {_MAX_SUPPORT:,} values")
    values = [low + k for k in range(int(high - low) + 1)]
    # Its probabilities are computed in floats; the simplest fractions that near are what it means.
    return [(v, _simplest(mass)) for v, mass in zip(values, random.pmf(values), strict=True)]


def _simplest(mass: float) -> Any:
    near = exact(mass).limit_denominator(10**6)
    return near if abs(near - exact(mass)) * 10**14 <= exact(mass) else mass
