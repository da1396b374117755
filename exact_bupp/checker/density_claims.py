"""The quantities and premises of a claim on continuous items."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

from .brackets import prove_lower, prove_upper
from .densities import Density, welfare
from .density_quantities import dominates, greatest, menu_revenue, myerson, never_falls
from .intervals import Interval
from .lottery import read_menu
from .reading import fields, number, require

PROVED = ("optimal", "single", "myerson", "menu")
PREMISES: dict[str, Callable[..., bool]] = {
    "dominates": dominates,
    "regular": partial(never_falls, factor=2),
    "mhr": partial(never_falls, factor=1),
}


def confirmed(items: list[Density], name: str, stated: Any, proof: Any, workers: int) -> Interval:
    """The stated number or enclosure, once it is seen to hold the quantity."""
    ends = [stated] * 2 if isinstance(stated, str) else fields(stated, name, "lower", "upper")
    low, high = (number(end, f"an end of {name}") for end in ends)
    if name in ("optimal", "single"):
        items = items if name == "optimal" else [greatest(items)]
        prices, steps = fields(proof, f"proof.{name}", "prices", "proof")
        least, most = prove_lower(items, prices), high
        prove_upper(items, high, steps, workers)
    elif name == "myerson":
        tolerance = number(fields(proof, "proof.myerson", "tolerance")[0], "the tolerance")
        least, most = myerson(items, tolerance)
    elif name == "menu":
        least = most = menu_revenue(items, read_menu(proof, len(items)))
    else:
        require(name in ("welfare", "n"), f"{name} is not checked on continuous items")
        least = most = Fraction(len(items)) if name == "n" else welfare(items)
    require(low <= least <= most <= high, f"{name} is not seen to be as stated")
    return low, high
